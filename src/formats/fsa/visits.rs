//! What the walk knows of each state, in two bytes: the walk's time goes on cache misses in this table.

use std::hint;

use super::zeros;

/// Set while the walk is below the state.
const OPEN: u16 = 0x8000;
/// The other bits hold the state's words + 1, so that 0 means unseen. All ones defer to the wide table.
const COUNT: u16 = 0x7fff;

#[derive(Debug, Clone)]
pub(super) struct Visits {
    narrow: Vec<u16>,
    /// Allocated on first use. Few states lead to so many words, and untouched pages take no memory.
    wide: Vec<u64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    Unseen,
    Open,
    Closed,
}

impl Visits {
    pub(super) fn up_to(last_state: u32) -> Self {
        Self { narrow: zeros::written((last_state as usize).saturating_add(1)), wide: Vec::new() }
    }

    /// `None` if there is no such state.
    #[inline]
    pub(super) fn progress(&self, state: u32) -> Option<Progress> {
        let entry = *self.narrow.get(state as usize).filter(|_| state != 0)?;
        Some(match entry {
            0 => Progress::Unseen,
            1..OPEN => Progress::Closed,
            OPEN.. => Progress::Open,
        })
    }

    /// The words that a closed state leads to, or those found so far of an open one.
    #[inline]
    pub(super) fn words(&self, state: u32) -> u64 {
        match self.narrow.get(state as usize).map_or(0, |entry| entry & COUNT) {
            COUNT => self.wide.get(state as usize).copied().unwrap_or(0),
            count => count.saturating_sub(1).into(),
        }
    }

    #[inline]
    pub(super) fn open(&mut self, state: u32, words: u64) {
        self.record(state, OPEN, words);
    }

    #[inline]
    pub(super) fn close(&mut self, state: u32, words: u64) {
        self.record(state, 0, words);
    }

    /// Brings the entries of `states` into the cache. The loads are independent, so their misses overlap.
    #[inline]
    pub(super) fn preload(&self, states: impl Iterator<Item = u32>) {
        let Some(last) = self.narrow.len().checked_sub(1) else { return };
        // Clamping keeps the loop free of branches.
        let entries = states.filter_map(|state| self.narrow.get(last.min(state as usize)));
        hint::black_box(entries.copied().fold(0, u16::wrapping_add));
    }

    #[inline]
    fn record(&mut self, state: u32, flag: u16, words: u64) {
        let count = words.saturating_add(1).min(COUNT.into()) as u16;
        if let Some(entry) = self.narrow.get_mut(state as usize) {
            *entry = flag | count;
        }
        if count == COUNT {
            self.record_wide(state, words);
        }
    }

    #[cold]
    fn record_wide(&mut self, state: u32, words: u64) {
        if self.wide.is_empty() {
            self.wide = vec![0; self.narrow.len()];
        }
        if let Some(entry) = self.wide.get_mut(state as usize) {
            *entry = words;
        }
    }
}
