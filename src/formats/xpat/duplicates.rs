//! Type 3: no pointer occurs twice.
//!
//! The pointers come in no numeric order, so all are kept. A bitmap of every possible value would take 256 MiB
//! however small the file, so a smaller one is moved over their range, or a few scattered pointers are sorted.

use super::payload::pointer_span;
use crate::catalogue::xpat as rule;
use crate::finding::Findings;

/// Pointers are kept in pages of this many, so that growing never copies them or doubles the memory.
const PAGE: usize = 1 << 16;
/// Fewer pointers than this may be sorted, which takes `SORT_BITS` more for each.
const FEW: u64 = 1 << 21;
const SORT_BITS: u64 = 64;
/// The bitmap for more than a few pointers has this many bits for each, and at least as many as sorting a few.
const BITMAP_BITS: u64 = 8;

#[derive(Debug, Default)]
pub(super) struct Duplicates {
    pages: Vec<Vec<i32>>,
}

/// The most bytes held for this many pointers.
pub(super) fn memory_needed(count: u64) -> u64 {
    let kept = count.saturating_add(PAGE as u64).saturating_mul(4);
    let page_list = count.div_ceil(PAGE as u64).saturating_mul(const { 2 * size_of::<Vec<i32>>() as u64 });
    kept.saturating_add(page_list).saturating_add(working_bits(count) / 8)
}

fn working_bits(count: u64) -> u64 {
    count.min(FEW).saturating_mul(SORT_BITS).max(count.saturating_mul(BITMAP_BITS))
}

impl Duplicates {
    pub fn keep(&mut self, mut pointers: &[i32]) {
        while !pointers.is_empty() {
            let Some(page) = self.pages.last_mut().filter(|page| page.len() < PAGE) else {
                // The first page grows as needed, so that a small file stays cheap.
                self.pages.push(Vec::with_capacity(if self.pages.is_empty() { 0 } else { PAGE }));
                continue;
            };
            let room = PAGE.saturating_sub(page.len());
            let (fitting, rest) = pointers.split_at_checked(room).unwrap_or((pointers, &[]));
            page.reserve_exact(fitting.len());
            page.extend_from_slice(fitting);
            pointers = rest;
        }
    }

    pub fn finish(self, findings: &mut Findings) {
        let count = self.pages.iter().map(|page| page.len() as u64).sum();
        // Negative pointers are already reported, and are left out.
        let greatest = self.pages.iter().flatten().copied().fold(0, i32::max);
        let range = u64::from(greatest.unsigned_abs()).saturating_add(1);
        let window = working_bits(count);
        let mut repeats = Repeats::default();
        if count < FEW && range > window {
            self.sort(count, &mut repeats);
            findings.spend(count);
        } else {
            let width = u32::try_from(range.min(window)).unwrap_or(u32::MAX);
            for lowest in (0..=greatest).step_by(width as usize) {
                self.sweep(lowest, width, &mut repeats);
                findings.spend(count);
            }
        }
        self.report(&repeats, findings);
    }

    fn sort(&self, count: u64, repeats: &mut Repeats) {
        let mut entries = Vec::with_capacity(count as usize);
        entries
            .extend(self.pages.iter().flatten().copied().zip(0_u32..).filter(|&(pointer, _)| pointer >= 0));
        entries
            .sort_unstable_by_key(|&(pointer, index)| (i64::from(pointer) << 32).wrapping_add(index.into()));
        for &[(previous, _), (pointer, index)] in entries.array_windows() {
            if pointer == previous {
                repeats.add(index.into(), pointer);
            }
        }
    }

    /// Finds the repeats among the `width` values from `lowest` up.
    fn sweep(&self, lowest: i32, width: u32, repeats: &mut Repeats) {
        let width = width.min(i32::MAX.abs_diff(lowest).saturating_add(1));
        let mut seen = vec![0_u64; width.div_ceil(64) as usize];
        let groups = self.pages.iter().flat_map(|page| page.chunks(64));
        for (first, group) in (0_u64..).step_by(64).zip(groups) {
            let bit_of = |pointer: i32| pointer.wrapping_sub(lowest).cast_unsigned();
            // Picking the members first avoids a mispredicted branch between one cache miss and the next.
            let mut members = group.iter().rfold(0_u64, |members, &pointer| {
                members.rotate_left(1).wrapping_add((bit_of(pointer) < width).into())
            });
            while let Some(&pointer) = group.get(members.trailing_zeros() as usize) {
                let bit = bit_of(pointer);
                if let Some(word) = seen.get_mut((bit / 64) as usize) {
                    let mask = 1 << (bit % 64);
                    if *word & mask != 0 {
                        repeats.add(first.saturating_add(members.trailing_zeros().into()), pointer);
                    }
                    *word |= mask;
                }
                members &= members.wrapping_sub(1);
            }
        }
    }

    fn report(&self, repeats: &Repeats, findings: &mut Findings) {
        for &(index, pointer) in &repeats.earliest {
            let original = self.pages.iter().flatten().position(|&other| other == pointer).unwrap_or(0);
            let offset = pointer_span(original as u64, 1).offset;
            let message =
                format_args!("pointer {pointer} should occur once, but is already at byte {offset}");
            findings.report(rule::MATCH_DUPLICATE, pointer_span(index, 1), "pointer", message);
        }
        if findings.is_full(rule::MATCH_DUPLICATE) {
            findings.tally(rule::MATCH_DUPLICATE, repeats.total.saturating_sub(Findings::KEPT_PER_RULE));
        }
    }
}

/// The repeats that come first in the file, in whatever order they are found, and a count of them all.
#[derive(Debug, Default)]
struct Repeats {
    /// Indices and pointers, sorted.
    earliest: Vec<(u64, i32)>,
    total: u64,
}

impl Repeats {
    fn add(&mut self, index: u64, pointer: i32) {
        self.total = self.total.saturating_add(1);
        let place = self.earliest.partition_point(|&(other, _)| other < index);
        self.earliest.insert(place, (index, pointer));
        self.earliest.truncate(Findings::KEPT_PER_RULE as usize);
    }
}
