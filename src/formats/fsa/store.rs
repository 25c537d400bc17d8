//! The data store: the items that final markers point at must lie in it, apart, and fill it.

use std::num::NonZeroU32;

use super::bits::Bits;
use super::header::ItemSize;
use super::rules;
use super::tables::{FINAL, LENGTH_WORD, Tables};
use crate::finding::Findings;

/// Returns the number of items in use, if the store is sound.
pub(super) fn check(
    tables: &Tables<'_>,
    is_reachable: impl Fn(u32) -> bool,
    findings: &mut Findings,
) -> Option<u32> {
    let Some(item_size) = tables.header.item_size() else {
        findings.skip("the data store");
        return None;
    };
    findings.spend(tables.header.size.into());
    findings.spend(tables.header.data_size.into());
    let mut store = Store::new(tables, item_size);
    let errors = findings.error_count();
    let mut has_lost_markers = false;
    for (cell, owner) in final_markers(tables) {
        if owner.is_some_and(&is_reachable) {
            store.check_marker(cell, findings);
        } else {
            has_lost_markers = true;
        }
    }
    if item_size == ItemSize::Variable {
        store.check_lengths(findings);
    }
    if !store.is_evenly_divided || findings.error_count() != errors {
        // A misplaced item leaves its true place unused.
        findings.skip("the unused part of the data store");
        return None;
    }

    let items = store.offsets().count() as u32;
    if has_lost_markers {
        // Their items are unused only because their states are lost, which is a finding already.
        final_markers(tables).for_each(|(cell, _)| store.add(tables.next(cell)));
    }
    store.check_coverage(findings);
    Some(items)
}

/// The result of [`check`] if every state is reachable and the store is sound. It need not wait for the walk.
pub(super) fn check_if_all_reachable(tables: &Tables<'_>) -> Option<(u32, Findings)> {
    let mut findings = Findings::default();
    let items = check(tables, |_| true, &mut findings)?;
    findings.kept().is_empty().then_some((items, findings))
}

/// The cell of each final marker, with its owner unless that is below 0.
fn final_markers(tables: &Tables<'_>) -> impl Iterator<Item = (u32, Option<u32>)> {
    let cells = memchr::memchr_iter(FINAL, tables.symbols).map(|cell| cell as u32);
    cells.map(|cell| (cell, cell.checked_sub(FINAL.into())))
}

struct Store<'s, 'a> {
    tables: &'s Tables<'a>,
    item_size: ItemSize,
    /// False if `data_size` is no multiple of the item size, which leaves the true stride unknown.
    is_evenly_divided: bool,
    /// The distance between the places at which an item can begin.
    stride: NonZeroU32,
    /// The places at which one does.
    starts: Bits,
}

impl<'s, 'a> Store<'s, 'a> {
    fn new(tables: &'s Tables<'a>, item_size: ItemSize) -> Self {
        let data_size = tables.header.data_size;
        let unit = match item_size {
            ItemSize::Fixed(length) => length,
            ItemSize::Variable => 1,
        };
        let stride = NonZeroU32::new(unit).unwrap_or(NonZeroU32::MIN);
        let is_evenly_divided = data_size.is_multiple_of(unit);
        Self { tables, item_size, is_evenly_divided, stride, starts: Bits::up_to(data_size / stride) }
    }

    fn add(&mut self, offset: u32) {
        self.starts.insert(offset / self.stride);
    }

    /// The distinct offsets of the items, in rising order.
    fn offsets(&self) -> impl Iterator<Item = u32> {
        self.starts.iter().map(|place| place.saturating_mul(self.stride.get()))
    }

    /// The offset just past the item at `offset`, if it lies within the store.
    fn end_of(&self, offset: u32) -> Option<u32> {
        let prefix = if self.item_size == ItemSize::Variable { LENGTH_WORD } else { 0 };
        let end = offset.checked_add(prefix)?.checked_add(self.tables.item_length(offset)?)?;
        (end <= self.tables.header.data_size).then_some(end)
    }

    fn check_marker(&mut self, cell: u32, findings: &mut Findings) {
        let (offset, data_size) = (self.tables.next(cell), self.tables.header.data_size);
        let span = self.tables.layout.next.entry(cell);
        let (needed, part) = match self.item_size {
            ItemSize::Fixed(length) => (length, "item"),
            ItemSize::Variable => (LENGTH_WORD, "length word"),
        };
        if offset.checked_add(needed).is_none_or(|end| end > data_size) {
            let message = format_args!(
                "next[{cell}], a final marker, puts a {needed}-byte {part} at offset {offset}, but data_size \
                 is {data_size}"
            );
            findings.report(rules::DATA_OFFSET, span, "next", message);
        } else if self.is_evenly_divided && !offset.is_multiple_of(self.stride.get()) {
            let message = format_args!(
                "next[{cell}], a final marker, is offset {offset}, but must be a multiple of \
                 fixed_data_size, {needed}"
            );
            findings.report(rules::DATA_STRIDE, span, "next", message);
        } else {
            self.add(offset);
        }
    }

    /// Comparing neighbours finds an overlap if there is any, and blames an overlong item only once.
    fn check_lengths(&self, findings: &mut Findings) {
        let mut previous = None;
        for offset in self.offsets() {
            let Some(end) = self.end_of(offset) else {
                self.report_length(offset, None, findings);
                continue;
            };
            if let Some((earlier, earlier_end)) = previous.replace((offset, end))
                && earlier_end > offset
            {
                self.report_length(earlier, Some(offset), findings);
            }
        }
    }

    /// Reports that the item at `offset` runs into its `neighbour`, or else out of the store.
    fn report_length(&self, offset: u32, neighbour: Option<u32>, findings: &mut Findings) {
        let (rule, obstacle, limit) = match neighbour {
            Some(neighbour) => (rules::DATA_OVERLAP, "the next item begins", neighbour),
            None => (rules::DATA_ITEM_SIZE, "the data store ends", self.tables.header.data_size),
        };
        let length = self.tables.item_length(offset).unwrap_or(0);
        let end = u64::from(offset).saturating_add(LENGTH_WORD.into()).saturating_add(length.into());
        let message = format_args!(
            "the item at offset {offset} has length {length} and ends at {end}, but {obstacle} at {limit}"
        );
        let span = self.tables.layout.data.part(offset.into(), LENGTH_WORD.into());
        findings.report(rule, span, "item length", message);
    }

    fn check_coverage(&self, findings: &mut Findings) {
        let data_size = self.tables.header.data_size;
        let items = self.offsets().filter_map(|offset| Some((offset, self.end_of(offset)?)));
        let mut covered = 0;
        for (offset, end) in items.chain([(data_size, data_size)]) {
            if offset > covered {
                let span = self.tables.layout.data.part(covered.into(), offset.abs_diff(covered).into());
                let message = format_args!(
                    "the data store from offset {covered} up to {offset} belongs to no final marker's item"
                );
                findings.report(rules::DATA_UNUSED, span, "data store", message);
            }
            covered = covered.max(end);
        }
    }
}
