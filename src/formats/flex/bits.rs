//! Compact records of the states that a check has met.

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

    #[inline]
    pub fn contains(&self, number: i64) -> bool {
        let (index, bit) = Self::locate(number);
        self.0.get(index).is_some_and(|word| word & bit != 0)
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
