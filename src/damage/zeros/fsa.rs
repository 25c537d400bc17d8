//! Zeros in a dictionary, whose sparse tables are mostly zeros to begin with.

use super::runs;
use crate::Span;
use crate::catalogue::fsa as rules;
use crate::damage::case::{Sample, places};
use crate::damage::landmarks::FSA_HEADER_SIZE;
use crate::formats::fsa::{self, Header};
use crate::reader::slice;

/// A shorter run may be one zeroed field and its neighbours.
const SHORTEST: u64 = 12;
const FINAL_MARKER: u8 = 0xff;

/// A run that wiped out two or more entries of a table, or part of the data store.
pub(super) fn zeroed_run(sample: &Sample<'_>) -> Option<Span> {
    let header = fsa::decode(sample.ends.bytes()?).model?.header;
    let cells = u64::from(header.size);
    let next_at = FSA_HEADER_SIZE.saturating_add(cells);

    // A zeroed symbol makes an empty cell, and leaves its entry in the state table behind.
    let symbol_of = |entry: Span| {
        Span::new((entry.offset.saturating_sub(next_at) / 4).saturating_add(FSA_HEADER_SIZE), 1)
    };
    let symbols = places(sample.findings, [rules::EMPTY_CELL]).map(symbol_of);
    let ranks = places(sample.findings, [rules::HASH_VALUE]);
    let entries =
        runs::holding(sample, symbols.chain(ranks).chain(lost_targets(sample.window, cells, next_at)?));
    let items = runs::holding(sample, places(sample.findings, [rules::DATA_UNUSED]));
    let faulty = entries.into_iter().filter(|run| run.faults >= 2).chain(items);
    faulty
        .map(|run| run.span)
        .find(|run| run.length >= SHORTEST)
        .or_else(|| repeated_items(sample.window, &header))
}

/// The first few transitions to state 0. The decoder reports only those that it can still reach.
fn lost_targets(bytes: &[u8], cells: u64, next_at: u64) -> Option<impl Iterator<Item = Span>> {
    let symbols = slice(bytes, FSA_HEADER_SIZE, cells)?;
    let (targets, _) = slice(bytes, next_at, cells.saturating_mul(4))?.as_chunks::<4>();
    let entries = symbols.iter().zip(targets).zip((next_at..).step_by(4));
    let lost =
        entries.filter(|&((&symbol, &target), _)| !matches!(symbol, 0 | FINAL_MARKER) && target == [0; 4]);
    Some(lost.map(|(_, at)| Span::new(at, 4)).take(8))
}

/// Fixed-size items have no structure to break, but the writer stores equal ones only once.
fn repeated_items(bytes: &[u8], header: &Header) -> Option<Span> {
    let store_at = u64::from(header.size).saturating_mul(5).saturating_add(FSA_HEADER_SIZE);
    let store = slice(bytes, store_at, header.data_size.into()).filter(|_| header.data_type == 1)?;
    let shortest = u64::from(header.fixed_data_size).saturating_mul(4).max(SHORTEST);
    runs::all(store, store_at).find(|run| run.length >= shortest)
}
