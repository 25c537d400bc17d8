//! Tries the originals that an accident could have started from, when they are few.

use crate::formats::accidents::{Case, Pass};

/// A bounded run of trials, which share one buffer.
pub(super) struct Search {
    trials_left: usize,
    buffer: Vec<u8>,
}

impl Search {
    pub fn new(trials_left: usize) -> Self {
        Self { trials_left, buffer: Vec::new() }
    }

    /// Every way to choose `count` of `sites` places, unless they are more than there are trials left.
    pub fn choices(
        &mut self,
        sites: usize,
        count: usize,
    ) -> Option<impl Iterator<Item = Vec<usize>> + use<>> {
        let mut ways = usize::from(count <= sites);
        for (chosen, divisor) in (0..count.min(sites.saturating_sub(count))).zip(1..) {
            ways = ways.checked_mul(sites.saturating_sub(chosen))?.checked_div(divisor)?;
        }
        // A choice is held as a list, which must stay short too.
        self.trials_left = self.trials_left.checked_sub(ways).filter(|_| count <= Case::MOST_TRIALS)?;
        let first = (count <= sites).then(|| (0..count).collect());
        Some(std::iter::successors(first, move |choice: &Vec<usize>| next_choice(choice, sites)))
    }

    /// The candidate that `write` makes.
    pub fn candidate(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> &[u8] {
        self.buffer.clear();
        write(&mut self.buffer);
        &self.buffer
    }

    /// Judges the candidate that `write` makes.
    pub fn trial(&mut self, case: &Case<'_>, write: impl FnOnce(&mut Vec<u8>)) -> Option<Pass> {
        case.judge(self.candidate(write))
    }

    /// The latest candidate.
    pub fn into_candidate(self) -> Vec<u8> {
        self.buffer
    }
}

/// Copies `bytes`, with the `width` bytes at each of `sites` replaced by what `edit` gives for its ordinal.
pub(super) fn rewrite(
    bytes: &[u8],
    sites: impl Iterator<Item = usize>,
    width: usize,
    edit: impl Fn(usize) -> &'static [u8],
    out: &mut Vec<u8>,
) {
    out.reserve_exact(bytes.len().saturating_add(Case::MOST_TRIALS));
    let mut copied = 0;
    for (ordinal, at) in sites.enumerate() {
        out.extend_from_slice(bytes.get(copied..at).unwrap_or_default());
        out.extend_from_slice(edit(ordinal));
        copied = at.saturating_add(width);
    }
    out.extend_from_slice(bytes.get(copied..).unwrap_or_default());
}

/// The ascending list that follows `choice` in dictionary order.
fn next_choice(choice: &[usize], sites: usize) -> Option<Vec<usize>> {
    let at_their_limit = choice.iter().rev().zip((0..sites).rev()).take_while(|(a, b)| *a == b).count();
    let (&raised, kept) = choice.get(..choice.len().checked_sub(at_their_limit)?)?.split_last()?;
    Some(kept.iter().copied().chain(raised.checked_add(1)?..).take(choice.len()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn choices_cover_every_subset_once() {
        let all: Vec<_> = std::iter::successors(Some(vec![0, 1]), |choice| next_choice(choice, 4)).collect();
        assert_eq!(all, [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]]);
        assert_eq!(next_choice(&[], 4), None);
    }
}
