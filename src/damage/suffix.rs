//! Bytes added after the end of a file: a line end, or zero padding.

use super::case::{Case, Diagnosis, Pass, Sample, places};
use super::cause::Bytes;
use super::landmarks::{is_zero, xpat_header};
use super::{Accident, Cause, Confirmation};
use crate::catalogue::xpat;
use crate::formats::fsa;
use crate::formats::xpat::{ByteOrder, FileType};
use crate::{Context, Format, Severity, Span};

/// Editors add one line end, but a file may pass through several.
const LONGEST_LINE_ENDS: usize = 8;
/// The least that a flex set takes: a header, `yy_accept`, `yy_nxt` and one more table.
const SMALLEST_FLEX_SET: usize = 200;
const DISK_BLOCK: usize = 512;

/// Cuts the file at the length that it records, and proves the accident if it then passes.
pub(super) fn undo<'a>(case: &Case<'a>) -> Option<Diagnosis<'a>> {
    let end = match case.format {
        Format::Xpat => {
            places(case.findings, [xpat::TRAILING_DATA, xpat::TRUNCATED]).map(|span| span.offset).min()?
        }
        format => format.promised_length(case.bytes)?,
    };
    let (kept, added) = case.bytes.split_at_checked(usize::try_from(end).ok()?)?;
    let cause = if is_line_end(added) {
        Cause::proven(Accident::AppendedNewline, appended(added))
    } else if !added.is_empty() && is_zero(added) && !is_fsa_hash_table(case, added) {
        Cause::proven(
            Accident::ZeroFilled,
            format!("the file was padded with {} of zeros", Bytes(added.len() as u64)),
        )
    } else {
        return None;
    };
    let pass = case.judge(kept)?;
    let pass = match (case.format, cause.accident) {
        (Format::Xpat, _) if is_listed(case) => Pass { confirmation: Confirmation::RecordedLengths, ..pass },
        (Format::Xpat, Accident::AppendedNewline) if !could_be_cut(&case.sample()) => pass,
        (Format::Xpat, _) => return None,
        (Format::Flex, Accident::ZeroFilled) if could_be_zeroed_set(case.bytes.len(), added.len()) => {
            let message =
                format!("{} of zeros pad the file, or stand in place of a set", Bytes(added.len() as u64));
            return Some(Diagnosis::ambiguous(Cause::likely(Accident::ZeroFilled, message)));
        }
        _ => pass,
    };
    Some(Diagnosis::restored(cause, kept, pass))
}

/// A line end after the last whole item of an XPAT file, which records no length to tell it from a cut.
pub(super) fn stray_line_end(sample: &Sample<'_>) -> Option<Cause> {
    let (_, stray) =
        partial_item(sample).filter(|(_, stray)| matches!(stray, [b'\n'] | [b'\r' | b'\n', b'\n']))?;
    let doubt =
        if could_be_cut(sample) { ", unless the file was cut inside a pointer that starts so" } else { "" };
    Some(Cause::likely(Accident::AppendedNewline, format!("{}{doubt}", appended(stray))))
}

/// The bytes after the last whole pointer or pair of an XPAT file.
pub(super) fn partial_item<'a>(sample: &Sample<'a>) -> Option<(Span, &'a [u8])> {
    let is_last = |span: &Span| (1..8).contains(&span.length) && span.end() == sample.ends.size;
    let span = places(sample.findings, [xpat::TRUNCATED]).find(is_last)?;
    let tail = sample.ends.tail;
    Some((span, tail.get(tail.len().checked_sub(span.length as usize)?..)?))
}

/// Whether an XPAT file shows damage before `offset`. A byte that was inserted or lost leaves a partial item too,
/// but shifts all that follows it.
pub(super) fn is_garbled_before(sample: &Sample<'_>, offset: u64) -> bool {
    let findings = sample.findings.kept().iter();
    let faults =
        findings.filter(|found| found.severity == Severity::Error || found.rule == xpat::RESERVED.id);
    faults.filter_map(|found| found.span).any(|fault| fault.end() <= offset)
}

/// Whether the partial item could be the start of a pointer. If that is its high byte, a line end or any other
/// text would put it 160 MiB or more into the text, which is absurd after a pointer into the first 16.
pub(super) fn could_be_cut(sample: &Sample<'_>) -> bool {
    let is_absurd = || {
        let header = xpat_header(sample.ends.head)?;
        let (span, stray) = partial_item(sample)?;
        let [previous, ..] = sample.ends.array_at::<4>(span.offset.checked_sub(4)?)?;
        let starts_high = header.byte_order == ByteOrder::Big && header.kind()? != FileType::MainIndex;
        Some(starts_high && previous == 0 && *stray.first()? >= b'\n')
    };
    !is_absurd().unwrap_or(false)
}

/// Whether a dictionary records where an XPAT file's sets end.
fn is_listed(case: &Case<'_>) -> bool {
    let Context { dictionary, file_name, .. } = *case.context;
    dictionary.zip(file_name).is_some_and(|(dictionary, name)| dictionary.lists(name))
        && xpat_header(case.bytes).and_then(|header| header.kind()) == Some(FileType::Regions)
}

fn is_line_end(added: &[u8]) -> bool {
    (1..=LONGEST_LINE_ENDS).contains(&added.len()) && added.iter().all(|byte| matches!(byte, b'\r' | b'\n'))
}

fn appended(added: &[u8]) -> String {
    let names: Vec<_> = added.iter().map(|&byte| if byte == b'\r' { "CR" } else { "LF" }).collect();
    format!("a line end ({}) was appended", names.join(" "))
}

/// Whether the zeros are rather the hash table of a dictionary that lost its `has_perfect_hash`.
fn is_fsa_hash_table(case: &Case<'_>, zeros: &[u8]) -> bool {
    case.format == Format::Fsa
        && fsa::decode(case.bytes).model.is_some_and(|fsa::Dictionary { header, .. }| {
            header.has_perfect_hash == 0 && u64::from(header.size).saturating_mul(4) == zeros.len() as u64
        })
}

/// Nothing counts the sets in a flex file, so only the round sizes of padding tell it from a zeroed last set.
fn could_be_zeroed_set(size: usize, zeros: usize) -> bool {
    let fills_a_block = size.is_multiple_of(DISK_BLOCK) || zeros.is_multiple_of(DISK_BLOCK);
    zeros >= SMALLEST_FLEX_SET && zeros.is_multiple_of(8) && !fills_a_block
}
