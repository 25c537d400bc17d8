//! Decides whether a file is a Tioga document. Its only signature is the trailer, and plain text has none.

use memchr::{memchr, memchr3_iter};

use super::envelope::{Envelope, first_nul_pair, follows_line_end, last_trailer_end, trailer_near_end};
use super::frame::{CONTROL_ID, Headers};
use super::has_customary_name;
use super::ops::{COMMENT_ROPE, DATA_ROPE};
use crate::formats::{Probe, Recognition};

/// The one common archive whose headers are text, so that it begins as a document does.
const AR_SIGNATURE: &[u8] = b"!<arch>\n";

pub(super) fn recognise(probe: &Probe<'_>) -> Recognition {
    let tail = window_at_end(probe.tail);
    let by_content = match last_trailer_end(tail, probe.size.saturating_sub(tail.len() as u64)) {
        Some(end) if end == probe.size => Recognition::Signature,
        Some(_) => Recognition::Remains,
        None => match probe.bytes() {
            Some(bytes) if is_damaged_document(bytes) => Recognition::Remains,
            None if last_trailer_end(probe.head, 0).is_some() => Recognition::Remains,
            None if ends_are_suggestive(probe.head, tail) => Recognition::NeedsWholeFile,
            _ => Recognition::No,
        },
    };
    by_content.max(if has_customary_name(probe.name) { Recognition::Name } else { Recognition::No })
}

fn window_at_end(bytes: &[u8]) -> &[u8] {
    bytes.last_chunk::<{ Probe::WINDOW }>().map_or(bytes, |window| window)
}

/// Whether the content alone shows a document with damaged framing.
fn is_damaged_document(bytes: &[u8]) -> bool {
    let begins_as_document = || {
        !bytes.starts_with(AR_SIGNATURE) && first_nul_pair(bytes).is_some_and(|at| may_end_data(bytes, at))
    };
    match Envelope::of(bytes) {
        Envelope::Framed { .. } => true,
        Envelope::Truncated(headers) | Envelope::TrailerId(headers) => {
            headers.is_linked && begins_as_document()
        }
        Envelope::FileLength { .. } | Envelope::ShiftedTrailer { .. } => {
            trailer_near_end(bytes).is_some() && begins_as_document()
        }
        Envelope::Plain | Envelope::StrayNul { .. } | Envelope::ControlId(_) => false,
    }
}

/// A data part is empty, or ends with a node's terminator.
fn may_end_data(bytes: &[u8], at: usize) -> bool {
    at == 0 || follows_line_end(bytes, at)
}

/// Whether a large file begins with text and goes on to framing, so that reading all of it is worthwhile.
fn ends_are_suggestive(head: &[u8], tail: &[u8]) -> bool {
    if head.starts_with(AR_SIGNATURE) {
        return false;
    }
    let Some(pair) = first_nul_pair(head) else {
        return has_framing_bytes(tail) && is_mostly_text(head);
    };
    let has_header = || Headers::candidates(head, pair as u64).iter().flatten().any(Headers::is_likely);
    may_end_data(head, pair) && (has_header() || trailer_near_end(tail).is_some())
}

/// Whether there is a NUL, or a text op or the control id where UTF-8 could not have that byte.
fn has_framing_bytes(tail: &[u8]) -> bool {
    let follows_ascii = |at: usize| tail.get(..at).and_then(<[u8]>::last).is_some_and(u8::is_ascii);
    memchr(0, tail).is_some() || memchr3_iter(DATA_ROPE, COMMENT_ROPE, CONTROL_ID[0], tail).any(follows_ascii)
}

/// Compressed data has one control character in nine bytes.
fn is_mostly_text(head: &[u8]) -> bool {
    let controls = head.iter().filter(|&&byte| byte < b' ' && !byte.is_ascii_whitespace()).count();
    controls <= head.len() / 32
}
