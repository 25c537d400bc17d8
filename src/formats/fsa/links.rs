//! Each state's cells as a linked list, built in one pass so that no state needs its 255 cells probed.

use std::iter;

use super::tables::{EMPTY, cell_of};
use super::zeros;

/// The lists hold symbols in rising order, and end with [`EMPTY`].
#[derive(Debug, Clone)]
pub(super) struct Links {
    /// By state: its lowest symbol.
    first: Vec<u8>,
    /// By cell: its owner's next higher symbol.
    following: Vec<u8>,
}

impl Links {
    pub(super) fn new(symbols: &[u8]) -> Self {
        let mut first: Vec<u8> = zeros::written(symbols.len());
        let mut following = vec![EMPTY; symbols.len()];
        for (cell, (&symbol, following)) in symbols.iter().zip(&mut following).enumerate().rev() {
            // An empty cell needs no branch: it counts as the head of the list of the state at its index,
            // which is complete by now, and leaves that list as it is.
            if let Some(head) = first.get_mut(cell.wrapping_sub(symbol.into())) {
                *following = *head;
                *head = if symbol == EMPTY { *head } else { symbol };
            }
        }
        Self { first, following }
    }

    #[inline]
    pub(super) fn first(&self, state: u32) -> u8 {
        self.first.get(state as usize).copied().unwrap_or(EMPTY)
    }

    #[inline]
    pub(super) fn after(&self, cell: u32) -> u8 {
        self.following.get(cell as usize).copied().unwrap_or(EMPTY)
    }

    /// The cells that `state` owns, with their symbols.
    pub(super) fn cells(&self, state: u32) -> impl Iterator<Item = (u32, u8)> {
        let owned = move |symbol| (symbol != EMPTY).then(|| (cell_of(state, symbol), symbol));
        iter::successors(owned(self.first(state)), move |&(cell, _)| owned(self.after(cell)))
    }
}
