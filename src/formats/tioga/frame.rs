//! The two headers and the trailer, whose lengths divide a file into its parts.

use super::envelope::Envelope;
use crate::catalogue::tioga as rules;
use crate::finding::{Findings, Span};
use crate::reader::{Reader, array_at, slice};
use crate::text::Hex;

const COMMENT_ID: [u8; 2] = [0x00, 0x00];
pub(super) const CONTROL_ID: [u8; 2] = [0x9d, 0xca];
pub(super) const TRAILER_ID: [u8; 2] = [0x85, 0x97];

const ID_SIZE: u64 = 2;
/// An id and a length.
pub(super) const HEADER_SIZE: u64 = 6;
/// An id, `propsLen`, `dataLen` and `fileLen`.
pub(super) const TRAILER_SIZE: u64 = 14;
const DATA_LEN_AT: u64 = 6;
pub(super) const FILE_LEN_AT: u64 = 10;
/// The least that a file holds besides its text, ops and file properties.
const FRAMING_SIZE: u64 = 2 * HEADER_SIZE + TRAILER_SIZE;

/// The lengths that the framing stores. Plain text has none, and a damaged file may lack any.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lengths {
    /// `dataLen`: the ordinary text and its pad.
    pub data: Option<Length>,
    /// `commentLen`: the comment header, the comments and their pad.
    pub comment: Option<Length>,
    /// `controlLen`: everything from the control header on.
    pub control: Option<Length>,
    /// `propsLen`: the file properties.
    pub props: Option<Length>,
    /// `fileLen`: the whole file.
    pub file: Option<Length>,
}

/// A length in a header or the trailer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Length {
    /// The number of bytes.
    pub value: u32,
    /// Where it is stored.
    pub span: Span,
}

impl Length {
    /// Reads two big-endian words, the low one first.
    pub(super) fn read(bytes: &[u8], at: u64) -> Option<Self> {
        let value = u32::from_be_bytes(array_at(bytes, at)?).rotate_left(16);
        Some(Self { value, span: Span::new(at, 4) })
    }

    fn in_header(bytes: &[u8], header_at: u64) -> Option<Self> {
        Self::read(bytes, header_at.saturating_add(ID_SIZE))
    }

    /// Where the header that holds this length starts.
    pub(super) fn header_at(self) -> u64 {
        self.span.offset.saturating_sub(ID_SIZE)
    }

    /// Where the part ends whose header holds this length.
    fn part_end(self) -> u64 {
        self.header_at().saturating_add(self.value.into())
    }
}

/// The text of both parts without their pads, and the op stream.
#[derive(Debug, Clone)]
pub(super) struct Parts<'a> {
    pub data: Reader<'a>,
    pub comments: Reader<'a>,
    pub ops: Reader<'a>,
}

impl<'a> Parts<'a> {
    fn new(bytes: &'a [u8], comment: Length, ops_end: u64) -> Option<Self> {
        let unpadded = |text: &'a [u8]| text.strip_suffix(&[0]).unwrap_or(text);
        let between = |start: u64, end: u64| slice(bytes, start, end.checked_sub(start)?);
        let comments_at = comment.span.end();
        let ops_at = comment.part_end().saturating_add(HEADER_SIZE);
        Some(Self {
            data: Reader::new(unpadded(between(0, comment.header_at())?), 0),
            comments: Reader::new(unpadded(between(comments_at, comment.part_end())?), comments_at),
            ops: Reader::new(between(ops_at, ops_end)?, ops_at),
        })
    }
}

/// What the framing of a file yields.
#[derive(Debug, Clone, Default)]
pub(super) struct Frame<'a> {
    pub lengths: Lengths,
    /// Present when the lengths leave no doubt where the parts are.
    pub parts: Option<Parts<'a>>,
}

impl<'a> Frame<'a> {
    /// Checks the framing, beyond what the envelope has already said of it.
    pub(super) fn check(bytes: &'a [u8], envelope: Envelope, findings: &mut Findings) -> Self {
        if let Envelope::Framed { end } = envelope {
            return Self::read(slice(bytes, 0, end).unwrap_or(bytes), findings);
        }
        // If the rest of the framing agrees with itself, the fault lies in one field of the trailer.
        let mut further = Findings::default();
        let frame = Self::read(bytes, &mut further);
        let is_sound = further.error_count() == 0;
        let has_its_size = frame.lengths.file.is_some_and(|file| u64::from(file.value) == bytes.len() as u64);
        match envelope {
            Envelope::FileLength { .. } if !is_sound => Self { parts: None, ..frame },
            Envelope::FileLength { .. } => {
                findings.append(further);
                frame
            }
            Envelope::TrailerId(_) if is_sound && has_its_size => {
                findings.append(further);
                frame
            }
            _ => Self { lengths: envelope.headers().map(Headers::lengths).unwrap_or_default(), parts: None },
        }
    }

    /// Follows the lengths from the trailer, taken to be the last 14 bytes whatever its id and `fileLen`.
    pub(super) fn read(bytes: &'a [u8], findings: &mut Findings) -> Self {
        let mut lengths = Lengths::default();
        let parts = find_parts(bytes, &mut lengths, findings);
        if parts.is_some() {
            check_conventions(&lengths, findings);
        }
        Self { lengths, parts }
    }
}

/// A comment header found from the front of the file, and the control header that it leads to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Headers {
    comment: Length,
    /// Whether the control id is where the comment part ends.
    pub is_linked: bool,
    pub control: Option<Length>,
}

impl Headers {
    /// The first pair of NULs is the comment id, or a pad and half of that id.
    pub(super) fn candidates(bytes: &[u8], nul_pair: u64) -> [Option<Self>; 2] {
        [nul_pair, nul_pair.saturating_add(1)].map(|at| {
            let comment = Length::in_header(bytes, at).filter(|_| array_at(bytes, at) == Some(COMMENT_ID))?;
            let is_linked = array_at(bytes, comment.part_end()) == Some(CONTROL_ID);
            let control = Length::in_header(bytes, comment.part_end()).filter(|_| is_linked);
            Some(Self { comment, is_linked, control })
        })
    }

    /// Whether the comment header alone looks like one that Cedar wrote.
    pub(super) fn is_likely(&self) -> bool {
        self.comment.header_at().is_multiple_of(2)
            && self.comment.value.is_multiple_of(2)
            && (HEADER_SIZE..1 << 24).contains(&self.comment.value.into())
    }

    pub(super) fn control_at(self) -> u64 {
        self.comment.part_end()
    }

    /// The end of the file, according to the control header.
    pub(super) fn end(self) -> Option<u64> {
        self.control.map(Length::part_end)
    }

    pub(super) fn promised_length(self) -> u64 {
        self.end().unwrap_or(self.control_at().saturating_add(HEADER_SIZE + TRAILER_SIZE))
    }

    /// The parts, with as much of the op stream as the file still has.
    pub(super) fn remains(self, bytes: &[u8]) -> Option<Parts<'_>> {
        let ops_end = self.end()?.saturating_sub(TRAILER_SIZE).min(bytes.len() as u64);
        Parts::new(bytes, self.comment, ops_end)
    }

    fn lengths(self) -> Lengths {
        Lengths { comment: Some(self.comment), control: self.control, ..Lengths::default() }
    }
}

pub(super) fn report_id(bytes: &[u8], at: u64, field: &'static str, id: [u8; 2], findings: &mut Findings) {
    let found = slice(bytes, at, ID_SIZE).unwrap_or_default();
    findings.report(
        rules::MAGIC,
        Span::new(at, found.len() as u64),
        field,
        format_args!("the {field} is {}, but must be {}", Hex(found), Hex(&id)),
    );
}

/// Reports a fault in the framing only if what comes before it does not explain it.
fn find_parts<'a>(bytes: &'a [u8], lengths: &mut Lengths, findings: &mut Findings) -> Option<Parts<'a>> {
    let size = bytes.len() as u64;
    let (comment_at, ops_end) = read_trailer(bytes, lengths, findings)?;

    let comment = Length::in_header(bytes, comment_at)?;
    let control_at = comment.part_end();
    let has_comment_id = array_at(bytes, comment_at) == Some(COMMENT_ID);
    let has_control_id = array_at(bytes, control_at) == Some(CONTROL_ID);
    let longest = ops_end.saturating_sub(comment_at).saturating_sub(HEADER_SIZE);
    let comment_fits = (HEADER_SIZE..=longest).contains(&comment.value.into());
    let control = Length::in_header(bytes, control_at).filter(|_| comment_fits);
    let lengths_agree = control.is_some_and(|control| control.part_end() == size);

    if !has_comment_id {
        report_id(bytes, comment_at, "comment id", COMMENT_ID, findings);
        lengths_agree.then_some(())?;
    }
    lengths.comment = Some(comment);
    let Some(control) = control else {
        let message = format_args!("commentLen is {}, but must be from 6 to {longest}", comment.value);
        findings.report(rules::PART_LENGTH, comment.span, "commentLen", message);
        return None;
    };
    if !has_control_id {
        report_id(bytes, control_at, "control id", CONTROL_ID, findings);
        lengths_agree.then_some(())?;
    }
    lengths.control = Some(control);
    if !lengths_agree {
        let actual = size.saturating_sub(control_at);
        let message =
            format_args!("controlLen is {}, but the control part has {actual} bytes", control.value);
        findings.report(rules::PART_LENGTH, control.span, "controlLen", message);
    }
    Parts::new(bytes, comment, ops_end)
}

/// Returns where the comment header starts and the op stream ends.
fn read_trailer(bytes: &[u8], lengths: &mut Lengths, findings: &mut Findings) -> Option<(u64, u64)> {
    let size = bytes.len() as u64;
    let trailer_at = size.checked_sub(TRAILER_SIZE)?;
    let props = Length::in_header(bytes, trailer_at)?;
    let data = Length::read(bytes, trailer_at.saturating_add(DATA_LEN_AT))?;
    let file = Length::read(bytes, trailer_at.saturating_add(FILE_LEN_AT))?;
    (lengths.props, lengths.data, lengths.file) = (Some(props), Some(data), Some(file));

    let Some(room) = size.checked_sub(FRAMING_SIZE) else {
        let message = format_args!("the file has {size} bytes, but the headers and trailer alone take 26");
        findings.report(rules::PART_LENGTH, file.span, "fileLen", message);
        return None;
    };
    let mut take = |room: u64, length: Length, field| {
        let rest = room.checked_sub(length.value.into());
        if rest.is_none() {
            let message = format_args!("{field} is {}, but the file has room for {room}", length.value);
            findings.report(rules::PART_LENGTH, length.span, field, message);
        }
        rest
    };
    // When only the sum is too large, blame the length that Cedar always writes as 0.
    let room = take(room, data, "dataLen")?;
    take(room, props, "propsLen")?;
    Some((data.value.into(), trailer_at.saturating_sub(props.value.into())))
}

fn check_conventions(lengths: &Lengths, findings: &mut Findings) {
    for (length, field) in [(lengths.data, "dataLen"), (lengths.comment, "commentLen")] {
        if let Some(Length { value, span }) = length.filter(|length| !length.value.is_multiple_of(2)) {
            findings.report(
                rules::PADDING,
                span,
                field,
                format_args!("{field} is {value}, but should be even"),
            );
        }
    }
    if let Some(Length { value, span }) = lengths.props.filter(|props| props.value != 0) {
        let message = format_args!("propsLen is {value}, but should be 0");
        findings.report(rules::FILE_PROPS, span, "propsLen", message);
    }
}
