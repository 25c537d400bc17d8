//! Type 3: no pointer occurs twice.
//!
//! The pointers come in no numeric order, so all are kept. A bitmap of every possible value would take 256 MiB
//! and miss the cache on each pointer. So they are dealt into buckets by their top byte, and a small bitmap
//! serves one bucket after another.

use std::collections::BTreeMap;
use std::mem;

use super::words::pointer_span;
use crate::catalogue::xpat as rule;
use crate::finding::Findings;

/// Negative pointers are already reported, and get no bucket.
const BUCKETS: u8 = 128;
const PAGE: usize = 4096;
/// A bitmap of 2^24 bits, and the last page of every bucket.
const FIXED_MEMORY: u64 = 4 << 20;

/// The three low bytes of a pointer, little-endian.
type Low = [u8; 3];

#[derive(Debug, Default)]
pub(super) struct Duplicates {
    /// The top byte of each pointer in file order, from which a repeat's place is recovered.
    tops: Pages<u8>,
    buckets: Vec<Pages<Low>>,
}

/// The most bytes held for a payload of this size. The lists of pages take well under a 32nd of it.
pub(super) fn memory_needed(payload_size: u64) -> u64 {
    payload_size.saturating_add(payload_size / 32).saturating_add(FIXED_MEMORY)
}

impl Duplicates {
    pub fn keep(&mut self, pointers: impl Iterator<Item = i32>) {
        for pointer in pointers {
            let [low @ .., top] = pointer.to_le_bytes();
            self.tops.push(top);
            if top < BUCKETS && usize::from(top) >= self.buckets.len() {
                self.buckets.resize_with(usize::from(top).saturating_add(1), Pages::default);
            }
            if let Some(bucket) = self.buckets.get_mut(usize::from(top)) {
                bucket.push(low);
            }
        }
    }

    pub fn finish(self, findings: &mut Findings) {
        let mut seen = Vec::new();
        let mut total = 0_u64;
        // The file's first repeats are among the first of each bucket.
        let mut suspects = BTreeMap::new();
        for (top, bucket) in (0..BUCKETS).zip(&self.buckets) {
            let enough = total.saturating_add(Findings::KEPT_PER_RULE);
            for_each_repeat(bucket, &mut seen, |low| {
                if total < enough {
                    suspects.insert(join(low, top), None);
                }
                total = total.saturating_add(1);
            });
        }
        if total > 0 {
            self.report_earliest(suspects, total, findings);
        }
    }

    /// `suspects` maps a repeated pointer to its first offset, once that is met.
    fn report_earliest(&self, mut suspects: BTreeMap<i32, Option<u64>>, total: u64, findings: &mut Findings) {
        let mut buckets: Vec<_> = self.buckets.iter().map(Pages::iter).collect();
        let pointers = (0..).zip(self.tops.iter()).filter_map(|(index, top)| {
            Some((pointer_span(index, 1), join(buckets.get_mut(usize::from(top))?.next()?, top)))
        });
        let repeats = pointers.filter_map(|(span, pointer)| {
            let original = *suspects.get_mut(&pointer)?.get_or_insert(span.offset);
            (original != span.offset).then_some((span, pointer, original))
        });
        let kept = total.min(Findings::KEPT_PER_RULE);
        for (span, pointer, original) in repeats.take(kept as usize) {
            let message =
                format_args!("pointer {pointer} should occur once, but is already at byte {original}");
            findings.report(rule::MATCH_DUPLICATE, span, "pointer", message);
        }
        findings.tally(rule::MATCH_DUPLICATE, total.saturating_sub(kept));
    }
}

/// `seen` is a bitmap that grows as needed, and is clear before and after.
fn for_each_repeat(bucket: &Pages<Low>, seen: &mut Vec<u64>, mut on_repeat: impl FnMut(Low)) {
    let word_of = |low| join(low, 0) as usize / 64;
    let words = bucket.iter().map(word_of).max().unwrap_or(0).saturating_add(1);
    if words > seen.len() {
        // Freed first, so that two bitmaps are never held.
        *seen = Vec::new();
        *seen = vec![0; words.next_power_of_two()];
    }
    bucket.iter().for_each(|low| {
        let Some(word) = seen.get_mut(word_of(low)) else { return };
        let mask = 1 << (join(low, 0) % 64);
        if *word & mask != 0 {
            on_repeat(low);
        }
        *word |= mask;
    });
    // Wiping the whole bitmap would cost a small file far more than its pointers do.
    bucket.iter().for_each(|low| seen.get_mut(word_of(low)).into_iter().for_each(|word| *word = 0));
}

fn join([first, second, third]: Low, top: u8) -> i32 {
    i32::from_le_bytes([first, second, third, top])
}

/// A list that grows without copying itself or doubling its memory.
#[derive(Debug, Default)]
struct Pages<T> {
    full: Vec<Vec<T>>,
    last: Vec<T>,
}

impl<T: Copy> Pages<T> {
    #[inline]
    fn push(&mut self, item: T) {
        if self.last.len() == PAGE {
            self.full.push(mem::replace(&mut self.last, Vec::with_capacity(PAGE)));
        }
        self.last.push(item);
    }

    fn iter(&self) -> impl Iterator<Item = T> {
        self.full.iter().flatten().chain(&self.last).copied()
    }
}
