//! What the walk knows of each state, in five bytes a cell, however deep the path or large the counts.
//!
//! Each state has a mark, and each cell has a slot that its owner may use. While a state is open, the slot of
//! its first cell holds the way back. Once it is closed, its slots hold a count that is too large for the mark.

use super::links::Links;
use super::tables::{Tables, cell_of};
use super::zeros;

const UNSEEN: u8 = 0;
/// The walk is below the state.
const OPEN: u8 = 1;
/// The state's first two slots hold the halves of its count.
const IN_SLOTS: u8 = 2;
/// The state has only one transition, and so the count of its target. Its slot names a state that holds it.
const SHARED: u8 = 3;
/// From here on, the mark is this plus the count.
const NO_WORDS: u8 = 4;

#[derive(Debug, Clone)]
pub(super) struct Visits {
    marks: Vec<u8>,
    slots: Vec<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    Unseen,
    Open,
    Closed,
}

impl Visits {
    pub(super) fn new(tables: &Tables<'_>) -> Self {
        let states = (tables.header.last_state() as usize).saturating_add(1);
        Self { marks: zeros::written(states), slots: vec![0; tables.symbols.len()] }
    }

    /// `None` if there is no such state.
    #[inline]
    pub(super) fn progress(&self, state: u32) -> Option<Progress> {
        Some(match *self.marks.get(state as usize).filter(|_| state != 0)? {
            UNSEEN => Progress::Unseen,
            OPEN => Progress::Open,
            _ => Progress::Closed,
        })
    }

    /// The words that `state` leads to, or 0 unless it is closed.
    #[inline]
    pub(super) fn words(&self, links: &Links, state: u32) -> u64 {
        let mark = self.mark(state);
        if !matches!(mark, IN_SLOTS | SHARED) {
            return mark.saturating_sub(NO_WORDS).into();
        }
        let halves = links.cells(self.holder(links, state)).zip([0, 32]);
        halves.fold(0, |words, ((cell, _), shift)| words | u64::from(self.slot(cell)) << shift)
    }

    /// Notes that the walk leaves `state` by `cell`, having come by `entrance` and found `words` so far.
    #[inline]
    pub(super) fn open(&mut self, links: &Links, state: u32, cell: u32, entrance: u32, words: u64) {
        self.set_mark(state, OPEN);
        self.set_slot(cell, u32::try_from(words).unwrap_or(u32::MAX));
        self.set_slot(cell_of(state, links.first(state)), entrance);
    }

    /// What [`open`](Self::open) noted. The words stop at `u32::MAX`, and are not kept at the first cell.
    #[inline]
    pub(super) fn resume(&self, links: &Links, state: u32, cell: u32) -> (u32, Option<u32>) {
        let first = cell_of(state, links.first(state));
        (self.slot(first), (cell != first).then(|| self.slot(cell)))
    }

    #[inline]
    pub(super) fn close(&mut self, tables: &Tables<'_>, links: &Links, state: u32, words: u64) {
        match u8::try_from(words.saturating_add(NO_WORDS.into())) {
            Ok(mark) => self.set_mark(state, mark),
            Err(_) => self.close_in_slots(tables, links, state, words),
        }
    }

    /// Frees most of the memory. Only [`progress`](Self::progress) is right afterwards.
    pub(super) fn forget_counts(&mut self) {
        self.slots = Vec::new();
    }

    fn close_in_slots(&mut self, tables: &Tables<'_>, links: &Links, state: u32, words: u64) {
        let first = cell_of(state, links.first(state));
        if let Some((second, _)) = links.cells(state).nth(1) {
            self.set_mark(state, IN_SLOTS);
            self.set_slot(first, words as u32);
            self.set_slot(second, (words >> 32) as u32);
        } else {
            self.set_mark(state, SHARED);
            self.set_slot(first, self.holder(links, tables.next(first)));
        }
    }

    /// The state whose slots hold the count of `state`.
    fn holder(&self, links: &Links, state: u32) -> u32 {
        if self.mark(state) == SHARED { self.slot(cell_of(state, links.first(state))) } else { state }
    }

    #[inline]
    pub(super) fn mark(&self, state: u32) -> u8 {
        self.marks.get(state as usize).copied().unwrap_or(UNSEEN)
    }

    #[inline]
    fn set_mark(&mut self, state: u32, mark: u8) {
        if let Some(entry) = self.marks.get_mut(state as usize) {
            *entry = mark;
        }
    }

    #[inline]
    fn slot(&self, cell: u32) -> u32 {
        self.slots.get(cell as usize).copied().unwrap_or(0)
    }

    #[inline]
    fn set_slot(&mut self, cell: u32, value: u32) {
        if let Some(slot) = self.slots.get_mut(cell as usize) {
            *slot = value;
        }
    }
}
