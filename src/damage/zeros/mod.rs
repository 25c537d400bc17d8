//! Zeros in place of a file's bytes. Sound files hold long runs of zeros too, so a run counts only where the
//! findings lie in it, and it is longer or holds more of them than one changed field accounts for.

mod fsa;
mod runs;

use super::case::Sample;
use super::cause::Bytes;
use super::landmarks::{
    PTKQ_ALIGNMENT, XPAT_HEADER_SIZE, contains, is_zero, leading_zeros, trailing_zeros, xpat_header,
};
use super::suffix::{is_garbled_before, partial_item};
use super::{Accident, Cause};
use crate::catalogue::{self, flex, ptkq, tioga, xpat};
use crate::formats::xpat::ByteOrder;
use crate::reader::slice;
use crate::{Format, Span};

/// No signature, and no Tioga document, starts with this many zeros.
const ZEROED_HEAD: u64 = 16;
/// A Tioga trailer ends in at most three zeros, and a cut one in five.
const ZEROED_TRAILER: u64 = 7;
/// Longer than a zeroed field together with the zeros of the small numbers on both sides.
const LONGER_THAN_A_FIELD: u64 = 12;
/// Enough for a single finding in flex's tables, many of which have free slots.
const LONG_IN_FLEX: u64 = 32;
const FLEX_ALIGNMENT: u64 = 8;

/// Padding between PTKQ sections, with the zeros on both sides of it, stays below this.
const LONG_IN_PTKQ: u64 = 160;
/// A regex's automaton has maps of 256 bytes, which may be all zeros.
const LONG_IN_REGEX: u64 = 300;

pub(super) fn marks(sample: &Sample<'_>) -> Option<Cause> {
    let head = Some(Span::new(0, leading_zeros(sample.ends.head))).filter(|run| run.length >= ZEROED_HEAD);
    let run = head.or_else(|| zeroed_tail(sample)).or_else(|| zeroed_run(sample))?;
    // A sample may show only part of the run.
    let zeros = format!(
        "{} of zeros{}",
        Bytes(run.length),
        if sample.ends.bytes().is_some() { "" } else { " or more" }
    );
    let message = match (run.offset == 0, run.end() == sample.ends.size) {
        (true, true) => "the file holds nothing but zeros".to_owned(),
        (true, false) => format!("the file starts with {zeros} in place of its data"),
        (false, true) => format!("the file ends in {zeros}, as padding or in place of its data"),
        (false, false) => format!("{zeros} from offset {} stand in place of data", run.offset),
    };
    Some(Cause::likely(Accident::ZeroFilled, message))
}

fn zeroed_tail(sample: &Sample<'_>) -> Option<Span> {
    let length = trailing_zeros(sample.ends.tail);
    let is_zeroed = match sample.format {
        Format::Tioga => length >= ZEROED_TRAILER && !sample.has(tioga::TRUNCATED),
        Format::Xpat => has_stray_zeros(sample, length).unwrap_or(false),
        Format::Ptkq => length >= PTKQ_ALIGNMENT && fails_checksum_in_place(sample),
        Format::Flex | Format::Fsa => false,
    };
    is_zeroed.then(|| Span::new(sample.ends.size.saturating_sub(length), length))
}

/// Whether an XPAT file's partial item is zeros, and not what a cut leaves of a pointer: the first pointer is
/// often 0, and most big-endian ones start with zeros.
fn has_stray_zeros(sample: &Sample<'_>, trailing: u64) -> Option<bool> {
    let (span, stray) = partial_item(sample)?;
    let is_little_endian = xpat_header(sample.ends.head)?.byte_order == ByteOrder::Little;
    let is_too_many = is_little_endian || span.length >= 4 || trailing >= span.length.saturating_add(4);
    let is_garbled = is_garbled_before(sample, sample.ends.size.saturating_sub(trailing));
    Some(is_zero(stray) && span.offset > XPAT_HEADER_SIZE && is_too_many && !is_garbled)
}

fn zeroed_run(sample: &Sample<'_>) -> Option<Span> {
    // Findings about the length say nothing of the bytes at their place.
    let about_length = [flex::TRUNCATED, tioga::TRUNCATED, xpat::TRUNCATED, xpat::EMPTY_SET];
    let kept = sample.findings.kept().iter();
    let faults = kept.filter(|finding| about_length.iter().all(|rule| finding.rule != rule.id));
    let faults = faults.filter_map(|finding| finding.span);
    let long_runs = |faults| {
        runs::holding(sample, faults).into_iter().filter(|run| run.span.length >= LONGER_THAN_A_FIELD)
    };
    let run = match sample.format {
        // Zeros change no size. After bytes were added or lost, faults fall in a file's own runs.
        Format::Flex if !sample.ends.size.is_multiple_of(FLEX_ALIGNMENT) => None,
        Format::Tioga if sample.has(tioga::FILE_LENGTH) => None,
        Format::Xpat if sample.has(xpat::TRUNCATED) => None,
        Format::Xpat => return in_xpat(sample, faults),
        Format::Fsa | Format::Ptkq if !fails_checksum_in_place(sample) => None,
        Format::Fsa => return fsa::zeroed_run(sample),
        Format::Ptkq => long_runs(faults).find(|run| run.span.length >= PTKQ_ALIGNMENT),
        Format::Tioga => long_runs(faults).next(),
        Format::Flex => long_runs(faults).find(|run| run.faults >= 2 || run.span.length >= LONG_IN_FLEX),
    };
    run.map(|run| run.span).or_else(|| too_long_for_ptkq(sample))
}

/// A run can start or end inside the pointer or pair at fault. The header has runs of its own, so one there
/// counts only if it goes on through `download_check` and the padding.
fn in_xpat(sample: &Sample<'_>, faults: impl Iterator<Item = Span>) -> Option<Span> {
    let edges =
        faults.flat_map(|fault| [fault.offset, fault.end().saturating_sub(1)].map(|at| Span::new(at, 1)));
    runs::holding(sample, edges).into_iter().map(|run| run.span).find(|run| {
        run.length >= LONGER_THAN_A_FIELD
            && (run.offset >= XPAT_HEADER_SIZE || run.end() > XPAT_HEADER_SIZE + 4)
            && !follows_second_header(sample, *run)
    })
}

/// Whether the run is the padding of another file's header, as when two were joined.
fn follows_second_header(sample: &Sample<'_>, run: Span) -> bool {
    let before = run.offset.saturating_sub(sample.window_at).saturating_sub(4);
    run.offset >= XPAT_HEADER_SIZE
        && slice(sample.window, before, 4).is_some_and(|field| field.ends_with(b"\n\r\n"))
}

/// Zeroed instructions read as filler and zeroed strings as text, so there may be no finding in the run.
fn too_long_for_ptkq(sample: &Sample<'_>) -> Option<Span> {
    (sample.format == Format::Ptkq && fails_checksum_in_place(sample)).then_some(())?;
    let shortest = if contains(sample.window, b"dfa-sparse") { LONG_IN_REGEX } else { LONG_IN_PTKQ };
    runs::all(sample.window, sample.window_at).find(|run| run.length >= shortest)
}

/// Whether the content changed while the size did not.
fn fails_checksum_in_place(sample: &Sample<'_>) -> bool {
    let (checksum, trailing_data) = match sample.format {
        Format::Fsa => (catalogue::fsa::CHECKSUM, catalogue::fsa::TRAILING_DATA),
        _ => (ptkq::CHECKSUM, ptkq::TRAILING_DATA),
    };
    sample.has(checksum) && !sample.has(trailing_data)
}
