//! The rules for a file without framing, which Cedar opens as plain text.

use memchr::memmem;

use super::accidents::signs::has_trailer;
use crate::catalogue::tioga as rules;
use crate::finding::{Findings, Span};
use crate::formats::Probe;
use crate::formats::accidents::{Disguise, zeros};

/// More zeros than any framing has in a row, whole or cut.
const ZEROED: [u8; 7] = [0; 7];
/// The byte-order marks of UTF-16 and UTF-32.
const MARKS: [&[u8]; 3] = [b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff"];
/// How many 16-bit units are looked at, and how many there must be, in text without a mark.
const UNITS: usize = 8;
const FEWEST_UNITS: usize = 4;

pub(super) fn report_empty(findings: &mut Findings) {
    findings.report(rules::EMPTY, Span::new(0, 0), "text", format_args!("the file has 0 bytes"));
}

/// A NUL or two may be part of a text. The remains of something else are an error.
pub(super) fn report_nul(bytes: &[u8], at: u64, findings: &mut Findings) {
    let probe = Probe::whole(b"", bytes);
    let (span, what) = if is_wide(bytes) {
        (Span::new(0, 2), "is UTF-16 or UTF-32")
    } else if [Disguise::Text, Disguise::SevenBit].into_iter().any(|disguise| has_trailer(&probe, disguise)) {
        (Span::new(probe.size, 0), "ends in the remains of a trailer")
    } else if let Some(run) = memmem::find(bytes, &ZEROED) {
        (Span::new(run as u64, zeros::leading(bytes.get(run..).unwrap_or_default())), "holds a run of zeros")
    } else {
        let message = format_args!("the file has a NUL byte but no framing; plain text has no NUL");
        return findings.report(rules::STRAY_NUL, Span::new(at, 1), "text", message);
    };
    let message = format_args!("the file has no framing and {what}, but must be a document or 8-bit text");
    findings.report(rules::NOT_TEXT, span, "text", message);
}

fn is_wide(bytes: &[u8]) -> bool {
    let (units, []) = bytes.as_chunks::<2>() else { return false };
    let first = || units.iter().take(UNITS);
    let has_zero_halves = first().all(|[high, _]| *high == 0) != first().all(|[_, high]| *high == 0);
    MARKS.iter().any(|mark| bytes.starts_with(mark)) || (units.len() >= FEWEST_UNITS && has_zero_halves)
}
