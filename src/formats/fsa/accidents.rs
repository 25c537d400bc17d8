//! What accidents do to a dictionary.

mod bit_flip;

use super::header::{self, Slot};
use super::signature::MAGIC;
use super::spec::Spec;
use super::{Header, decode, rules};
use crate::formats::accidents::bits::Suspects;
use crate::formats::accidents::{
    Accidents, Case, Confirmation, Cut, Disguise, End, Profile, after_signature, places, zeros,
};
use crate::formats::{Model, Probe};
use crate::reader::slice;
use crate::{Findings, Rule, Span};

const LENGTH_WARNINGS: &[&Rule] = &[rules::TRAILING_DATA];
const LOCAL_RULES: &[&Rule] =
    &[rules::TARGET_RANGE, rules::EMPTY_CELL, rules::DATA_OFFSET, rules::DATA_ITEM_SIZE, rules::HASH_UNUSED];
const FINAL_MARKER: u8 = 0xff;

impl Accidents for Spec {
    fn profile(&self) -> Profile {
        Profile { length_warnings: LENGTH_WARNINGS, local_rules: LOCAL_RULES, ..Profile::DEFAULT }
    }

    /// The oldest versions have no checksum, and a warning in the header says so.
    fn confirmation(&self, _: &Model<'_>, findings: &Findings) -> Option<Confirmation> {
        Some(Confirmation::by_checksum_from(header::LENGTH, findings))
    }

    fn has_signature(&self, probe: &Probe<'_>, disguise: Disguise) -> bool {
        // Ten fields, none more than three times its size, and then the reserved zeros.
        let is_header = |rest: &[u8]| rest.get(108..240).is_some_and(zeros::is_zero);
        disguise == Disguise::ZeroedHead
            || after_signature(probe, &MAGIC.to_le_bytes(), disguise).is_some_and(is_header)
    }

    /// Zeros may be the hash table of a dictionary that lost its `has_perfect_hash`.
    fn end(&self, case: &Case<'_>) -> Option<End> {
        let (end, header) = (case.promised_length()?, Header::read(case.bytes)?);
        let added = case.bytes.get(usize::try_from(end).ok()?..)?;
        let is_hash_table = header.has_perfect_hash == 0
            && u64::from(header.size).saturating_mul(4) == added.len() as u64
            && zeros::is_zero(added);
        (!is_hash_table).then_some(End::At(end))
    }

    fn cut(&self, case: &Case<'_>) -> Option<Cut> {
        let promised = case.has(rules::TRUNCATED).then(|| case.promised_length())??;
        if case.size() < header::LENGTH {
            return Some(Cut::AtLeast(promised));
        }
        // Where the reserved zeros are gone, the sizes before them are not to be believed.
        let is_overwritten = case.bytes.get(108..240).is_some_and(|reserved| !reserved.contains(&0));
        (!is_overwritten && !has_wrong_size(case).unwrap_or(false)).then_some(Cut::Exactly(promised))
    }

    /// The sparse tables are mostly zeros to begin with. So a run must have wiped out two or more entries of a
    /// table, or part of the data store.
    fn zeroed_run(&self, case: &Case<'_>) -> Option<Span> {
        (case.has(rules::CHECKSUM) && !case.has(rules::TRAILING_DATA)).then_some(())?;
        let header = decode(case.ends.bytes()?).model?.header;
        let cells = u64::from(header.size);
        let next_at = header::LENGTH.saturating_add(cells);

        // A zeroed symbol makes an empty cell, and leaves its entry in the state table behind.
        let symbol_of = |entry: Span| {
            Span::new((entry.offset.saturating_sub(next_at) / 4).saturating_add(header::LENGTH), 1)
        };
        let symbols = places(case.findings, const { &[rules::EMPTY_CELL] }).map(symbol_of);
        let ranks = places(case.findings, const { &[rules::HASH_VALUE] });
        let entries =
            zeros::holding(case, symbols.chain(ranks).chain(lost_targets(case.bytes, cells, next_at)?));
        let items = zeros::holding(case, places(case.findings, &[rules::DATA_UNUSED]));
        let faulty = entries.into_iter().filter(|run| run.faults >= 2).chain(items);
        faulty
            .map(|run| run.span)
            .find(|run| run.length >= zeros::LONGER_THAN_A_FIELD)
            .or_else(|| repeated_items(case.bytes, &header))
    }

    fn suspect_bits(&self, case: &Case<'_>) -> Option<Suspects> {
        bit_flip::suspects(case)
    }
}

/// Solves for each field that the length depends on, and asks whether the file then passes.
fn has_wrong_size(case: &Case<'_>) -> Option<bool> {
    let header = Header::read(case.bytes)?;
    let body = u32::try_from(case.size().checked_sub(header::LENGTH)?).ok()?;
    let cell: u32 = if header.has_perfect_hash == 0 { 5 } else { 9 };
    let size = body.checked_sub(header.data_size).and_then(|tables| tables.checked_div(cell));
    let data_size = cell.checked_mul(header.size).and_then(|tables| body.checked_sub(tables));
    let passes =
        |(slot, value): (Slot, Option<u32>)| case.judge(&case.patched(slot.offset, value?.to_le_bytes())?);
    let fixes = [(header::SIZE, size), (header::DATA_SIZE, data_size), (header::HAS_PERFECT_HASH, Some(0))];
    Some(fixes.into_iter().find_map(passes).is_some())
}

/// The first few transitions to state 0. The decoder reports only those that it can still reach.
fn lost_targets(bytes: &[u8], cells: u64, next_at: u64) -> Option<impl Iterator<Item = Span>> {
    let symbols = slice(bytes, header::LENGTH, cells)?;
    let (targets, _) = slice(bytes, next_at, cells.saturating_mul(4))?.as_chunks::<4>();
    let entries = symbols.iter().zip(targets).zip((next_at..).step_by(4));
    let lost =
        entries.filter(|&((&symbol, &target), _)| !matches!(symbol, 0 | FINAL_MARKER) && target == [0; 4]);
    Some(lost.map(|(_, at)| Span::new(at, 4)).take(8))
}

/// Fixed-size items have no structure to break, but the writer stores equal ones only once.
fn repeated_items(bytes: &[u8], header: &Header) -> Option<Span> {
    let store_at = u64::from(header.size).saturating_mul(5).saturating_add(header::LENGTH);
    let store = slice(bytes, store_at, header.data_size.into()).filter(|_| header.data_type == 1)?;
    let shortest = u64::from(header.fixed_data_size).saturating_mul(4).max(zeros::LONGER_THAN_A_FIELD);
    zeros::all(store, store_at).find(|run| run.length >= shortest)
}
