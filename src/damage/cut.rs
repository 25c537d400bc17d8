//! Files whose end is missing. One changed length field looks the same at first, and is ruled out here.

use super::case::{Case, Sample, places};
use super::cause::Bytes;
use super::landmarks::{FSA_HEADER_SIZE, PTKQ_HEADER_SIZE, XPAT_HEADER_SIZE, contains};
use super::suffix::{could_be_cut, is_garbled_before, partial_item};
use super::{Accident, Cause, line_ends};
use crate::catalogue::{Rule, flex, fsa, ptkq, tioga, xpat};
use crate::formats::flex::Set;
use crate::{Format, formats};

const TRUNCATED: [&Rule; 4] = [flex::TRUNCATED, fsa::TRUNCATED, ptkq::TRUNCATED, tioga::TRUNCATED];
const NEXT_FLEX_SET: &[u8] = b"\xf1\x3c\x57\xb1\0\0";
const FLEX_SET_SIZE_AT: u64 = 8;
const FSA_SIZE_AT: u64 = 12;
const FSA_DATA_SIZE_AT: u64 = 20;
const FSA_HAS_PERFECT_HASH_AT: u64 = 32;
const DOS_END_OF_FILE: u8 = 0x1a;
/// A pad, and all but the last byte of a comment header.
const TIOGA_HEADER_REMAINS: usize = 6;

pub(super) fn marks(case: &Case<'_>) -> Option<Cause> {
    if case.format == Format::Xpat {
        return xpat_marks(&case.sample());
    }
    if case.has(tioga::STRAY_NUL) {
        let message =
            "the file ends inside its comment header, so its comments and all its structure are missing";
        return ends_in_tioga_header(case.bytes).then(|| Cause::likely(Accident::CutShort, message));
    }
    places(case.findings, TRUNCATED).next()?;
    let promised = case.format.promised_length(case.bytes)?;
    if has_wrong_length_field(case).unwrap_or(false) || line_ends::lost_bytes_within(case) {
        return None;
    }
    let is_exact = match case.format {
        Format::Flex => formats::flex::decode(case.bytes).model.is_some(),
        Format::Fsa => case.size() >= FSA_HEADER_SIZE,
        Format::Ptkq => case.size() >= PTKQ_HEADER_SIZE as u64,
        Format::Tioga => formats::tioga::decode(case.bytes).model?.lengths.control.is_some(),
        Format::Xpat => false,
    };
    missing(case.size(), promised, is_exact)
}

/// XPAT records no length, so only a partial header or item, an empty set or a dictionary shows a cut.
pub(super) fn xpat_marks(sample: &Sample<'_>) -> Option<Cause> {
    let size = sample.ends.size;
    if !sample.has(xpat::TRUNCATED) && !sample.has(xpat::EMPTY_SET) {
        return None;
    }
    if size < XPAT_HEADER_SIZE {
        return missing(size, XPAT_HEADER_SIZE, false);
    }
    let message = match partial_item(sample) {
        Some((_, stray)) if stray == [DOS_END_OF_FILE] || !could_be_cut(sample) => return None,
        Some((span, _)) if is_garbled_before(sample, span.offset) => return None,
        Some((span, _)) => {
            format!("the file ends {} into an item; XPAT does not record how many follow", Bytes(span.length))
        }
        None if size == XPAT_HEADER_SIZE => {
            "the file ends after its header: every pointer is missing".to_owned()
        }
        None => format!("the file ends after {}, before the last set that its dictionary lists", Bytes(size)),
    };
    Some(Cause::likely(Accident::CutShort, message))
}

fn missing(size: u64, promised: u64, is_exact: bool) -> Option<Cause> {
    let missing = Bytes(promised.checked_sub(size).filter(|&missing| missing > 0)?);
    let message = match size {
        0 => "the file is empty".to_owned(),
        _ if is_exact => format!("the file has {size} of its {promised} bytes, and lacks the last {missing}"),
        _ => format!("the file ends after {}, and lacks at least {missing}", Bytes(size)),
    };
    Some(Cause::likely(Accident::CutShort, message))
}

fn ends_in_tioga_header(bytes: &[u8]) -> bool {
    let Some((text, framing)) = memchr::memchr(0, bytes).and_then(|at| bytes.split_at_checked(at)) else {
        return false;
    };
    matches!(text, [] | [.., b'\r' | b'\n'])
        && framing.len() <= TIOGA_HEADER_REMAINS
        && matches!(framing, [0] | [0, 0, ..])
}

/// Whether the file is whole after all, and one field overstates its length.
fn has_wrong_length_field(case: &Case<'_>) -> Option<bool> {
    match case.format {
        Format::Ptkq => {
            let stored = formats::ptkq::decode(case.bytes).model?.header.checksum.value;
            Some(crc32fast::hash(case.bytes.get(PTKQ_HEADER_SIZE..)?) == stored)
        }
        Format::Fsa => has_wrong_fsa_size(case),
        Format::Flex => has_wrong_flex_size(case),
        Format::Tioga | Format::Xpat => None,
    }
}

/// Solves for each field that the length depends on, and asks whether the file then passes.
fn has_wrong_fsa_size(case: &Case<'_>) -> Option<bool> {
    let header = formats::fsa::decode(case.bytes).model?.header;
    let body = u32::try_from(case.size().checked_sub(FSA_HEADER_SIZE)?).ok()?;
    let cell: u32 = if header.has_perfect_hash == 0 { 5 } else { 9 };
    let size = body.checked_sub(header.data_size).and_then(|tables| tables.checked_div(cell));
    let data_size = cell.checked_mul(header.size).and_then(|tables| body.checked_sub(tables));
    let passes =
        |(at, value): (u64, Option<u32>)| case.judge(&patched(case.bytes, at, value?.to_le_bytes())?);
    let fixes = [(FSA_SIZE_AT, size), (FSA_DATA_SIZE_AT, data_size), (FSA_HAS_PERFECT_HASH_AT, Some(0))];
    Some(fixes.into_iter().find_map(passes).is_some())
}

fn has_wrong_flex_size(case: &Case<'_>) -> Option<bool> {
    let tables = formats::flex::decode(case.bytes).model?;
    let set = tables.sets.last()?;
    let rest = case.bytes.get(usize::try_from(set.offset()).ok()?..)?;
    let held = u32::try_from(rest.len()).ok()?;
    if set.set_size() <= held {
        return Some(set.header_size() > held);
    }
    if contains(rest.get(1..)?, NEXT_FLEX_SET) {
        return Some(true);
    }
    let fixed = patched(case.bytes, set.offset().checked_add(FLEX_SET_SIZE_AT)?, held.to_be_bytes())?;
    case.judge(&fixed)?;
    let whole = formats::flex::decode(&fixed).model?;
    Some(!is_size_of_optional_tables(whole.sets.last()?, set.set_size().checked_sub(held)?))
}

/// Whether `missing` is the size of tables that a set of this automaton can end with, and can do without.
fn is_size_of_optional_tables(set: &Set<'_>, missing: u32) -> bool {
    let Some(automaton) = set.automaton() else { return false };
    let sizes = |entries: u32, widths: [u64; 3]| {
        let table =
            move |width| u64::from(entries).saturating_mul(width).saturating_add(12).next_multiple_of(8);
        widths.into_iter().map(table).chain([0])
    };
    let classes = || sizes(128, [1, 2, 4]);
    let end_of_line = || sizes(u32::from(automaton.rules).saturating_add(1), [1; 3]);
    let on_nul = || sizes(automaton.states.saturating_add(1), [1, 2, 4]);
    classes().any(|a| {
        end_of_line().any(|b| on_nul().any(|c| a.saturating_add(b).saturating_add(c) == u64::from(missing)))
    })
}

fn patched(bytes: &[u8], at: u64, field: [u8; 4]) -> Option<Vec<u8>> {
    let mut copy = bytes.to_vec();
    *copy.get_mut(usize::try_from(at).ok()?..)?.first_chunk_mut()? = field;
    Some(copy)
}
