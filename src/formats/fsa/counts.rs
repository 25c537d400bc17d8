//! A count of words for each state, in two bytes for all but the few states that lead to very many.

/// Stands for a count that is kept in the wide table.
const WIDE: u16 = u16::MAX;

#[derive(Debug, Clone)]
pub(super) struct Counts {
    narrow: Vec<u16>,
    /// Allocated on first use. Its untouched pages take no memory.
    wide: Vec<u64>,
}

impl Counts {
    pub(super) fn new(states: usize) -> Self {
        Self { narrow: vec![0; states], wide: Vec::new() }
    }

    #[inline]
    pub(super) fn get(&self, state: u32) -> u64 {
        match self.narrow.get(state as usize) {
            Some(&WIDE) => self.wide.get(state as usize).copied(),
            narrow => narrow.copied().map(u64::from),
        }
        .unwrap_or(0)
    }

    #[inline]
    pub(super) fn set(&mut self, state: u32, count: u64) {
        let narrow = u16::try_from(count).unwrap_or(WIDE);
        if let Some(slot) = self.narrow.get_mut(state as usize) {
            *slot = narrow;
        }
        if narrow == WIDE {
            self.set_wide(state, count);
        }
    }

    #[cold]
    fn set_wide(&mut self, state: u32, count: u64) {
        if self.wide.is_empty() {
            self.wide = vec![0; self.narrow.len()];
        }
        if let Some(slot) = self.wide.get_mut(state as usize) {
            *slot = count;
        }
    }
}
