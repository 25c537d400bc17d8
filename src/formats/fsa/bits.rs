//! A set of small numbers, at one bit each.

use std::iter;

#[derive(Debug)]
pub(super) struct Bits(Vec<u64>);

impl Bits {
    /// An empty set with room for the numbers up to and including `highest`.
    pub(super) fn up_to(highest: u32) -> Self {
        Self(vec![0; place(highest).0.saturating_add(1)])
    }

    /// Adds `number`, and tells whether it is new. One that there is no room for is not.
    pub(super) fn insert(&mut self, number: u32) -> bool {
        let (index, bit) = place(number);
        self.0.get_mut(index).is_some_and(|word| {
            let is_new = *word & bit == 0;
            *word |= bit;
            is_new
        })
    }

    pub(super) fn contains(&self, number: u32) -> bool {
        let (index, bit) = place(number);
        self.0.get(index).is_some_and(|word| word & bit != 0)
    }

    /// The members, in rising order.
    pub(super) fn iter(&self) -> impl Iterator<Item = u32> {
        (0..=u32::MAX).step_by(64).zip(&self.0).flat_map(|(base, &word)| {
            let mut rest = word;
            iter::from_fn(move || {
                let lowest = rest.trailing_zeros();
                rest &= rest.checked_sub(1)?;
                Some(base.wrapping_add(lowest))
            })
        })
    }
}

fn place(number: u32) -> (usize, u64) {
    ((number / 64) as usize, 1 << (number % 64))
}
