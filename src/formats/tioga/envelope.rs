//! Tells plain text from a framed document, and names what happened to framing that is not whole.

use memchr::{memchr, memmem, memrchr, memrchr_iter};

use super::frame::{
    CONTROL_ID, FILE_LEN_AT, HEADER_SIZE, Headers, Length, TRAILER_ID, TRAILER_SIZE, report_id,
};
use super::plain;
use crate::catalogue::tioga as rules;
use crate::finding::{Findings, Span};
use crate::reader::array_at;

/// How far from the end a trailer is looked for once a conversion has changed its size.
const TRAILER_SEARCH: usize = 32;
/// The trailer's id and a `propsLen` of 0, as written and as recoded to UTF-8.
const TRAILER_STARTS: [&[u8]; 2] = [b"\x85\x97\0\0\0\0", b"\x85\xc2\x97\0\0\0\0"];

/// What the ids and lengths of a file say that it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Envelope {
    Plain,
    /// No framing, but a NUL.
    StrayNul {
        at: u64,
    },
    /// A trailer records its own `end`. Any bytes after that are trailing data.
    Framed {
        end: u64,
    },
    /// The trailer is last, but records another length.
    FileLength {
        recorded: Length,
    },
    /// A trailer starts near the end, but not 14 bytes before it.
    ShiftedTrailer {
        at: u64,
    },
    Truncated(Headers),
    /// The headers lead to the end of the file, where the trailer's id is wrong.
    TrailerId(Headers),
    /// No trailer, and a likely comment header that leads to no control id.
    ControlId(Headers),
}

impl Envelope {
    pub(super) fn of(bytes: &[u8]) -> Self {
        // Searching from the end finds a framed file's NUL at once.
        if memrchr(0, bytes).is_none() {
            return Self::Plain;
        }
        if let Some(end) = last_trailer_end(bytes, 0) {
            return Self::Framed { end };
        }
        if let Some(recorded) =
            bytes.len().checked_sub(TRAILER_SIZE as usize).and_then(|at| file_len(bytes, at))
        {
            return Self::FileLength { recorded };
        }
        Self::without_trailer(bytes)
            .unwrap_or_else(|| Self::StrayNul { at: memchr(0, bytes).unwrap_or_default() as u64 })
    }

    fn without_trailer(bytes: &[u8]) -> Option<Self> {
        let size = bytes.len() as u64;
        let pair = first_nul_pair(bytes)?;
        let candidates = Headers::candidates(bytes, pair as u64);
        let linked = || candidates.into_iter().flatten().filter(|headers| headers.is_linked);
        if let Some(headers) = linked().find(|headers| headers.end().is_none_or(|end| end > size)) {
            return Some(Self::Truncated(headers));
        }
        if let Some(headers) = linked().find(|headers| headers.end() == Some(size)) {
            return Some(Self::TrailerId(headers));
        }
        if let Some(at) = trailer_near_end(bytes) {
            return Some(Self::ShiftedTrailer { at: at as u64 });
        }
        if linked().next().is_some() || !follows_line_end(bytes, pair) {
            return None;
        }
        let headers = candidates.into_iter().flatten().find(Headers::is_likely)?;
        let has_room_for_id = array_at::<2>(bytes, headers.control_at()).is_some();
        Some(if has_room_for_id { Self::ControlId(headers) } else { Self::Truncated(headers) })
    }

    /// The headers that were found from the front, for want of a trailer.
    pub(super) fn headers(self) -> Option<Headers> {
        match self {
            Self::Truncated(headers) | Self::TrailerId(headers) | Self::ControlId(headers) => Some(headers),
            _ => None,
        }
    }

    pub(super) fn report(self, bytes: &[u8], findings: &mut Findings) {
        let size = bytes.len() as u64;
        match self {
            Self::Plain if bytes.is_empty() => plain::report_empty(findings),
            Self::Plain => {}
            Self::Framed { end } if end == size => {}
            Self::Framed { end } => findings.report(
                rules::TRAILING_DATA,
                Span::new(end, size.saturating_sub(end)),
                "trailing data",
                format_args!("the file has {size} bytes, but must end with its trailer, after {end}"),
            ),
            Self::StrayNul { at } => plain::report_nul(bytes, at, findings),
            Self::FileLength { recorded } => findings.report(
                rules::FILE_LENGTH,
                recorded.span,
                "fileLen",
                format_args!("fileLen is {}, but the file has {size} bytes", recorded.value),
            ),
            Self::ShiftedTrailer { at } => {
                let length = size.saturating_sub(at);
                findings.report(
                    rules::FILE_LENGTH,
                    Span::new(at, length),
                    "trailer",
                    format_args!("the trailer starts {length} bytes before the end of the file, not 14"),
                );
            }
            Self::Truncated(headers) => report_cut(headers, size, findings),
            Self::TrailerId(_) => {
                report_id(bytes, size.saturating_sub(TRAILER_SIZE), "trailer id", TRAILER_ID, findings);
            }
            Self::ControlId(headers) => {
                report_id(bytes, headers.control_at(), "control id", CONTROL_ID, findings);
            }
        }
    }
}

/// The end of the last trailer in `window` that records its own end. `window` lies at `offset` in the file.
pub(super) fn last_trailer_end(window: &[u8], offset: u64) -> Option<u64> {
    memrchr_iter(TRAILER_ID[0], window).find_map(|at| {
        let recorded = file_len(window, at)?;
        let end = recorded.span.end().saturating_add(offset);
        (u64::from(recorded.value) == end).then_some(end)
    })
}

/// The `fileLen` of the trailer at `at`, if its id is there.
pub(super) fn file_len(bytes: &[u8], at: usize) -> Option<Length> {
    let at = at as u64;
    (array_at(bytes, at)? == TRAILER_ID).then(|| Length::read(bytes, at.saturating_add(FILE_LEN_AT)))?
}

/// Where the start of a trailer lies in the last few bytes.
pub(super) fn trailer_near_end(bytes: &[u8]) -> Option<usize> {
    (bytes.len().saturating_sub(TRAILER_SEARCH)..bytes.len()).find(|&at| {
        bytes.get(at..).is_some_and(|rest| TRAILER_STARTS.iter().any(|start| rest.starts_with(start)))
    })
}

/// Where the data part most likely ends: at its pad, or at the comment id.
pub(super) fn first_nul_pair(bytes: &[u8]) -> Option<usize> {
    let first_nul = memchr(0, bytes)?;
    memmem::find(bytes.get(first_nul..)?, &[0, 0])?.checked_add(first_nul)
}

pub(super) fn follows_line_end(bytes: &[u8], at: usize) -> bool {
    matches!(bytes.get(..at), Some([.., b'\r' | b'\n']))
}

fn report_cut(headers: Headers, size: u64, findings: &mut Findings) {
    let (field, promise) = match headers.control {
        Some(_) => ("controlLen", "promises"),
        None => ("commentLen", "promises at least"),
    };
    let place = match size.checked_sub(headers.control_at()) {
        None => "comment part",
        Some(..HEADER_SIZE) => "control header",
        Some(_) => "control part",
    };
    findings.report(
        rules::TRUNCATED,
        Span::new(size, 0),
        place,
        format_args!("the file ends after {size} bytes, but {field} {promise} {}", headers.promised_length()),
    );
}
