//! A number of words for each state, most of them in two bytes.

use super::zeros;

/// Defers to the wide table.
const WIDE: u16 = u16::MAX;

#[derive(Debug)]
pub(super) struct Counts {
    narrow: Vec<u16>,
    /// Allocated on first use. Few states lead to so many words, and untouched pages take no memory.
    wide: Vec<u64>,
}

impl Counts {
    pub(super) fn up_to(last_state: u32) -> Self {
        Self { narrow: zeros::written((last_state as usize).saturating_add(1)), wide: Vec::new() }
    }

    pub(super) fn words(&self, state: u32) -> u64 {
        match self.narrow.get(state as usize).copied().unwrap_or(0) {
            WIDE => self.wide.get(state as usize).copied().unwrap_or(0),
            count => count.into(),
        }
    }

    pub(super) fn set(&mut self, state: u32, words: u64) {
        let count = words.min(WIDE.into()) as u16;
        if let Some(entry) = self.narrow.get_mut(state as usize) {
            *entry = count;
        }
        if count == WIDE {
            if self.wide.is_empty() {
                self.wide = vec![0; self.narrow.len()];
            }
            if let Some(entry) = self.wide.get_mut(state as usize) {
                *entry = words;
            }
        }
    }
}
