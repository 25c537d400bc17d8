//! Screens the alphabetic order of a block of pointers.
//!
//! The processor cannot predict how long the comparison of two keys takes. So each round takes one step for every
//! pair of neighbours, and keeps the undecided pairs for the next, in loops without such a branch.

use std::hint::select_unpredictable;

use prefetch_index::prefetch_index;

use super::collation::{Collation, STEP};

/// The text at this many pointers stays in the processor's cache.
pub(super) const BLOCK: usize = 256;
/// Few pairs are undecided after this many steps.
const ROUNDS: usize = 6;
/// Few comparisons read further than this from a pointer.
const REACH: usize = 24;

/// The undecided pairs. Each field is an array of its own, so that a loop over it can be vectorised.
#[derive(Debug)]
pub(super) struct Neighbours<'c> {
    collation: Collation<'c>,
    count: usize,
    /// The positions in the text up to which the two keys are equal.
    first: [u32; BLOCK],
    second: [u32; BLOCK],
    /// The last character that they share.
    last: [u8; BLOCK],
    /// The mapped bytes at the two positions.
    before: [u8; BLOCK],
    after: [u8; BLOCK],
}

impl<'c> Neighbours<'c> {
    /// Takes a [`BLOCK`] of pointers or fewer, all in bounds.
    pub fn new(collation: Collation<'c>, pointers: impl ExactSizeIterator<Item = i32>) -> Self {
        let count = pointers.len().saturating_sub(1);
        let (mut first, mut second) = ([0; BLOCK], [0; BLOCK]);
        first.iter_mut().zip(pointers).for_each(|(slot, pointer)| *slot = pointer.cast_unsigned());
        second.iter_mut().zip(first.iter().skip(1)).for_each(|(slot, &position)| *slot = position);
        // A key has no leading blank, as if it followed one.
        Self { collation, count, first, second, last: [b' '; _], before: [0; _], after: [0; _] }
    }

    /// Whether all are surely in order. It may look further than a key reaches, so `false` proves no fault.
    /// Meanwhile the text at the `upcoming` pointers is fetched into the cache.
    pub fn are_ordered(&mut self, upcoming: impl Iterator<Item = i32> + Clone) -> bool {
        let starts = upcoming.map(|pointer| pointer as usize);
        let mut upcoming = starts.clone().chain(starts.map(|start| start.wrapping_add(REACH)));
        for _ in 0..ROUNDS {
            if self.count == 0 {
                return true;
            } else if !self.pass_equal_bytes(&mut upcoming) || !self.decide() {
                return false;
            }
        }
        let mut pairs = self.first.iter().zip(&self.second).zip(&self.last).take(self.count);
        pairs.all(|((&first, &second), &last)| self.collation.is_ordered_after(last, first, second))
    }

    /// Moves each pair to its first unequal bytes, or to the last of a [`STEP`], and maps those.
    fn pass_equal_bytes(&mut self, upcoming: &mut impl Iterator<Item = usize>) -> bool {
        let Collation { mappings, text } = self.collation;
        let window = |at: u32| text.get(at as usize..(at as usize).checked_add(STEP)?)?.first_chunk::<STEP>();
        let mapped = |window: &[u8; STEP], at: u32| {
            window.get(at as usize % STEP).map_or(0, |&byte| mappings.apply(byte))
        };
        let positions = self.first.iter_mut().zip(&mut self.second);
        let characters = self.last.iter_mut().zip(self.before.iter_mut().zip(&mut self.after));
        for ((first, second), (last, (before, after))) in positions.zip(characters).take(self.count) {
            // One fetch for each step: a burst of them would stall the processor.
            if let Some(position) = upcoming.next() {
                prefetch_index(text, position);
            }
            if let Some(left) = window(*first)
                && let Some(right) = window(*second)
                && let difference = u128::from_le_bytes(*left) ^ u128::from_le_bytes(*right)
                && let shared = (difference | 1 << 127).trailing_zeros() / 8
                && let end = select_unpredictable(shared == 0, *last, mapped(left, shared.wrapping_sub(1)))
                && end != 0
            {
                (*first, *second) = (first.wrapping_add(shared), second.wrapping_add(shared));
                (*last, *before, *after) = (end, mapped(left, shared), mapped(right, shared));
            } else if self.collation.is_ordered_after(*last, *first, *second) {
                // The text ends, or the equal bytes end with an ignored one. Two letters in order settle the pair.
                (*before, *after) = (b'a', b'b');
            } else {
                return false;
            }
        }
        true
    }

    /// Drops the pairs whose mapped bytes are in order, and moves the others past them. `false` on disorder.
    fn decide(&mut self) -> bool {
        // A bit for each of the two positions that moves on.
        let (mut moves, mut is_disordered) = ([0_u8; BLOCK], false);
        let bytes = self.last.iter_mut().zip(self.before.iter().zip(&self.after));
        for (moves, (last, (&before, &after))) in moves.iter_mut().zip(bytes).take(self.count) {
            let is_skipped = |byte: u8| (byte == 0) | (byte == b' ') & (*last == b' ');
            let (skips_first, skips_second) = (is_skipped(before), is_skipped(after));
            let both_count = !(skips_first | skips_second);
            let is_tie = both_count & (before == after);
            is_disordered |= both_count & (before > after);
            *moves = u8::from(skips_first | is_tie) | u8::from(skips_second | is_tie) << 1;
            *last = if both_count { before } else { *last };
        }
        let mut kept = 0_usize;
        for (index, moves) in moves.into_iter().enumerate().take(self.count) {
            copy(&mut self.first, index, kept, |first| first.wrapping_add(u32::from(moves & 1)));
            copy(&mut self.second, index, kept, |second| second.wrapping_add(u32::from(moves >> 1)));
            copy(&mut self.last, index, kept, |last| last);
            kept = kept.wrapping_add(usize::from(moves != 0));
        }
        self.count = kept;
        !is_disordered
    }
}

#[inline]
fn copy<T: Copy>(items: &mut [T; BLOCK], from: usize, to: usize, change: impl Fn(T) -> T) {
    if let (Some(item), Some(slot)) = (items.get(from % BLOCK).copied(), items.get_mut(to % BLOCK)) {
        *slot = change(item);
    }
}
