//! A set of small numbers.

/// It takes a bit for every number up to the largest that it holds.
#[derive(Debug, Default)]
pub(super) struct BitSet(Vec<u64>);

impl BitSet {
    /// Adds `number`, and returns whether it is new.
    #[inline]
    pub fn insert(&mut self, number: u32) -> bool {
        let (index, bit) = locate(number);
        if index >= self.0.len() {
            self.0.resize(index.saturating_add(1), 0);
        }
        self.0.get_mut(index).is_some_and(|word| std::mem::replace(word, *word | bit) & bit == 0)
    }

    #[inline]
    pub fn contains(&self, number: u32) -> bool {
        let (index, bit) = locate(number);
        self.0.get(index).is_some_and(|word| word & bit != 0)
    }
}

fn locate(number: u32) -> (usize, u64) {
    ((number / 64) as usize, 1u64.wrapping_shl(number % 64))
}
