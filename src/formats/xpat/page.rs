//! Holds pointers so that they can be read both by bucket and in the file's order, in four bytes each.
//!
//! A pointer's high bits name its bucket. Sorting moves only the low bits. The high bits stay where they were,
//! and tell from which bucket the file's next pointer comes.

use super::words::{Decode, Stored};
use crate::formats::parallel;

pub(super) const LOW_BITS: u32 = 22;
const LOW: u32 = (1 << LOW_BITS) - 1;
const ALL_BUCKETS: usize = 1 << (u32::BITS - LOW_BITS);
/// The buckets of the pointers that are not negative.
pub(super) const BUCKETS: usize = ALL_BUCKETS / 2;
/// This many pointers are sorted within the processor's second cache.
const CAPACITY: usize = 1 << 16;
/// A file that has filled this many pages gets as many more at a time.
const GROUP: usize = 8;

#[derive(Debug, Default)]
pub(super) struct Pages {
    used: Vec<Page>,
    spare: Vec<Page>,
}

#[derive(Debug, Default)]
pub(super) struct Page {
    entries: Vec<u32>,
    /// Where each bucket starts, and then where the last ends. It is empty until the page is sorted.
    starts: Vec<u32>,
}

impl Pages {
    /// Adds pointers to the last page, and to new ones as those fill. `None` if there is no memory for them.
    pub fn append(&mut self, mut words: &[Stored], decode: impl Decode) -> Option<()> {
        while !words.is_empty() {
            if self.used.last().is_none_or(|page| page.len() == CAPACITY) {
                self.add_page()?;
            }
            let entries = &mut self.used.last_mut()?.entries;
            let taken = words.split_off(..CAPACITY.checked_sub(entries.len())?.min(words.len()))?;
            let capacity = entries.len().checked_add(taken.len())?.next_power_of_two();
            entries.try_reserve_exact(capacity.checked_sub(entries.len())?).ok()?;
            entries.extend(taken.iter().map(|&word| decode(word).cast_unsigned()));
        }
        Some(())
    }

    pub fn into_used(self) -> Vec<Page> {
        self.used
    }

    fn add_page(&mut self) -> Option<()> {
        if self.spare.is_empty() && self.used.len() >= GROUP {
            self.spare.resize_with(GROUP, Page::default);
            self.spare.iter_mut().try_for_each(|page| page.entries.try_reserve_exact(CAPACITY)).ok()?;
            // The faults of new memory cost more than filling it, so several threads take them in advance.
            parallel::share(
                GROUP * CAPACITY * 4,
                self.spare.iter_mut(),
                || (),
                |pages| {
                    for page in pages {
                        page.entries.resize(CAPACITY, 0);
                        page.entries.clear();
                    }
                },
            );
        }
        self.used.push(self.spare.pop().unwrap_or_default());
        Some(())
    }
}

/// The pointer that an entry of this bucket stands for.
pub(super) fn pointer(bucket: usize, entry: u32) -> u32 {
    (bucket as u32) << LOW_BITS | entry & LOW
}

impl Page {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_sorted(&self) -> bool {
        !self.starts.is_empty()
    }

    /// A counting sort, which keeps the file's order within a bucket. It does nothing if there is no memory.
    pub fn sort(&mut self, scratch: &mut [u32; CAPACITY]) {
        if self.starts.try_reserve_exact(ALL_BUCKETS + 1).is_err() {
            return;
        }
        let mut next = [0_u32; ALL_BUCKETS];
        for &entry in &self.entries {
            advance(&mut next, entry);
        }
        let mut total = 0_u32;
        for slot in &mut next {
            (*slot, total) = (total, total.wrapping_add(*slot));
        }
        self.starts.extend(next.iter().chain([&total]));
        for &entry in &self.entries {
            let place = advance(&mut next, entry) % CAPACITY;
            scratch.get_mut(place).into_iter().for_each(|slot| *slot = entry);
        }
        for (entry, sorted) in self.entries.iter_mut().zip(scratch) {
            *entry = *entry & !LOW | *sorted & LOW;
        }
    }

    /// The entries whose low bits belong to this bucket.
    pub fn bucket(&self, bucket: usize) -> &[u32] {
        let Some(&[start, end, ..]) = self.starts.get(bucket..) else { return &[] };
        self.entries.get(start as usize..end as usize).unwrap_or_default()
    }

    pub fn in_file_order(&self) -> impl Iterator<Item = u32> {
        let mut next = self.starts.first_chunk().map(|&starts| Box::new(starts));
        self.entries.iter().map(move |&entry| {
            let sorted = next.as_mut().and_then(|next| self.entries.get(advance(next, entry)));
            entry & !LOW | sorted.unwrap_or(&entry) & LOW
        })
    }
}

/// Counts the entry in the bucket that its high bits name, and gives the count before.
#[inline]
fn advance(counts: &mut [u32; ALL_BUCKETS], entry: u32) -> usize {
    let count = counts.get_mut((entry >> LOW_BITS) as usize);
    count.map_or(0, |count| std::mem::replace(count, count.wrapping_add(1)) as usize)
}
