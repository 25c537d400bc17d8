//! Compact records of the states that a check has met.

use std::ops::Range;

/// A set of small numbers, at a bit each.
#[derive(Debug)]
pub(super) struct Bits(Vec<u64>);

impl Bits {
    /// An empty set with room for `0..=largest`.
    pub fn up_to(largest: i64) -> Self {
        Self(vec![0; Self::locate(largest).0.saturating_add(1)])
    }

    /// Adds `number` if there is room for it, and returns whether it is new.
    #[inline]
    pub fn insert(&mut self, number: i64) -> bool {
        let (index, bit) = Self::locate(number);
        self.0.get_mut(index).is_some_and(|word| std::mem::replace(word, *word | bit) & bit == 0)
    }

    /// Has no branch on `condition`, for when that is hard to predict.
    #[inline]
    pub fn insert_if(&mut self, number: i64, condition: bool) {
        if let Some(word) = self.0.get_mut(Self::locate(number).0) {
            *word |= u64::from(condition) << (number as u64 % 64);
        }
    }

    #[inline]
    pub fn contains(&self, number: i64) -> bool {
        let (index, bit) = Self::locate(number);
        self.0.get(index).is_some_and(|word| word & bit != 0)
    }

    pub fn contains_all(&self, numbers: Range<i64>) -> bool {
        (numbers.start & !63..numbers.end).step_by(64).all(|first| {
            let mut part = first.max(numbers.start)..first.saturating_add(64).min(numbers.end);
            self.0.get(Self::locate(first).0) == Some(&u64::MAX) || part.all(|number| self.contains(number))
        })
    }

    pub fn count(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// The numbers that `other`, which has the same room, lacks.
    pub fn difference(&self, other: &Self) -> impl Iterator<Item = i64> {
        let words = (0i64..).step_by(64).zip(self.0.iter().zip(&other.0));
        let differing = words.filter(|&(_, (word, others))| word & !others != 0);
        let numbers = differing.flat_map(|(first, _)| first..first.saturating_add(64));
        numbers.filter(|&number| self.contains(number) && !other.contains(number))
    }

    pub fn add_all(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(word, more)| *word |= more);
    }

    #[inline]
    fn locate(number: i64) -> (usize, u64) {
        (usize::try_from(number as u64 / 64).unwrap_or(usize::MAX), 1 << (number as u64 % 64))
    }
}

/// For each number, the last of several rounds that met it. Unlike a set, it needs no clearing between them.
#[derive(Debug)]
pub(super) struct Stamps(Vec<u16>);

impl Stamps {
    pub fn below(end: i64) -> Self {
        Self(vec![0; end as usize])
    }

    /// Returns whether `number` is new to `round`, which counts from 1.
    #[inline]
    pub fn stamp(&mut self, number: i64, round: i64) -> bool {
        let round = round as u16;
        self.0.get_mut(number as usize).is_some_and(|last| std::mem::replace(last, round) != round)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_missing_number_is_found_wherever_it_is_in_a_word() {
        let all_but = |missing| {
            let mut bits = Bits::up_to(255);
            (0..256).for_each(|number| bits.insert_if(number, number != missing));
            bits
        };
        for missing in 0..256 {
            let bits = all_but(missing);
            assert_eq!(bits.count(), 255);
            assert!(all_but(-1).difference(&bits).eq([missing]));
            for range in [0..256, 4..4, 4..9, 63..193, 64..192, 65..191] {
                assert_eq!(bits.contains_all(range.clone()), !range.contains(&missing));
            }
        }
    }
}
