//! Type 3: no pointer occurs twice.
//!
//! The pointers come in no numeric order, so all are kept. A bitmap of every possible value would take 256 MiB
//! and miss the cache on each pointer. So they are sorted into buckets by their high bits, and a small bitmap
//! serves one bucket after another.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use super::page::{self, BUCKETS, LOW_BITS, Page, Pages};
use super::words::{Decode, Stored, pointer_span};
use crate::catalogue::xpat as rule;
use crate::finding::Findings;
use crate::formats::parallel;

/// Up to this many pointers are sorted sooner than a bitmap is cleared.
const FEW: usize = 1024;
const BITMAP_WORDS: usize = (1 << LOW_BITS) / 64;
/// The pages that are not yet full, or the bitmaps of a few threads.
const FIXED_MEMORY: u64 = 4 << 20;

#[derive(Debug, Default)]
pub(super) struct Duplicates {
    pages: Pages,
    is_out_of_memory: bool,
}

/// The pointers that occur again.
#[derive(Debug, Default)]
struct Repeats {
    total: u64,
    /// Some of them, among which are the file's first.
    suspects: BTreeSet<u32>,
}

/// The most bytes held for a payload of this size. The pages' tables and the bitmaps take under a 32nd of it.
pub(super) fn memory_needed(payload_size: u64) -> u64 {
    payload_size.saturating_add(payload_size / 32).saturating_add(FIXED_MEMORY)
}

impl Duplicates {
    pub fn keep(&mut self, words: &[Stored], decode: impl Decode) {
        if !self.is_out_of_memory && self.pages.append(words, decode).is_none() {
            *self = Self { pages: Pages::default(), is_out_of_memory: true };
        }
    }

    pub fn finish(self, findings: &mut Findings) {
        let mut pages = self.pages.into_used();
        let repeats = match pages.as_slice() {
            _ if self.is_out_of_memory => None,
            [] => return,
            [page] if page.len() <= FEW => Some(by_sorting(page)),
            _ => by_buckets(&mut pages),
        };
        match repeats {
            Some(repeats) => report_earliest(&pages, repeats, findings),
            None => findings.note("repeated pointers were not looked for: the system refused the memory"),
        }
    }
}

fn report_earliest(pages: &[Page], Repeats { total, suspects }: Repeats, findings: &mut Findings) {
    if total == 0 {
        return;
    }
    let mut first_offsets = BTreeMap::new();
    let pointers = (0..).zip(pages.iter().flat_map(Page::in_file_order));
    let repeats =
        pointers.filter(|(_, pointer)| suspects.contains(pointer)).filter_map(|(index, pointer)| {
            let span = pointer_span(index, 1);
            let original = *first_offsets.entry(pointer).or_insert(span.offset);
            (original != span.offset).then_some((span, pointer, original))
        });
    let kept = total.min(Findings::KEPT_PER_RULE);
    for (span, pointer, original) in repeats.take(kept as usize) {
        let message = format_args!("pointer {pointer} should occur once, but is already at byte {original}");
        findings.report(rule::MATCH_DUPLICATE, span, "pointer", message);
    }
    findings.tally(rule::MATCH_DUPLICATE, total.saturating_sub(kept));
}

/// Negative pointers are already reported, and never count as repeats.
fn by_sorting(page: &Page) -> Repeats {
    let mut pointers: Vec<_> = page.in_file_order().filter(|pointer| pointer.cast_signed() >= 0).collect();
    pointers.sort_unstable();
    let repeats = pointers.array_windows().filter(|[first, second]| first == second).map(|&[first, _]| first);
    Repeats { total: repeats.clone().count() as u64, suspects: repeats.collect() }
}

/// `None` if there is no memory for it.
fn by_buckets(pages: &mut [Page]) -> Option<Repeats> {
    let size = pages.iter().map(Page::len).sum::<usize>().saturating_mul(4);
    // Each thread has a bitmap, so a file of moderate size gets only a few.
    let bytes = size.min((size / 64).saturating_add(FIXED_MEMORY as usize));
    // A thread that gets no memory leaves its tasks to the others.
    parallel::share(
        bytes,
        pages.iter_mut(),
        || (),
        |pages| {
            let Some(mut scratch) = zeroed() else { return };
            pages.for_each(|page| page.sort(&mut scratch));
        },
    );
    let (pages, found) = (&*pages, Mutex::new(Repeats::default()));
    let mut buckets = pages.iter().all(Page::is_sorted).then_some(0..BUCKETS)?;
    parallel::share(
        bytes,
        &mut buckets,
        || (),
        |buckets| {
            let Some(mut seen) = zeroed() else { return };
            for repeats in buckets.map(|bucket| in_bucket(pages, bucket, &mut seen)) {
                let Ok(mut found) = found.lock() else { return };
                found.total = found.total.saturating_add(repeats.total);
                found.suspects.extend(repeats.suspects);
            }
        },
    );
    found.into_inner().ok().filter(|_| buckets.is_empty())
}

/// The bitmap `seen` is clear before and after.
fn in_bucket(pages: &[Page], bucket: usize, seen: &mut [u64; BITMAP_WORDS]) -> Repeats {
    let parts = || pages.iter().map(|page| page.bucket(bucket));
    let mut repeats = Repeats::default();
    for part in parts() {
        for &entry in part {
            let Some(word) = seen.get_mut(entry as usize / 64 % BITMAP_WORDS) else { continue };
            let mask = 1 << (entry % 64);
            if *word & mask != 0 {
                repeats.add(page::pointer(bucket, entry));
            }
            *word |= mask;
        }
    }
    // Wiping the whole bitmap would cost a small bucket far more than its pointers do.
    if parts().map(<[u32]>::len).sum::<usize>() > BITMAP_WORDS / 8 {
        seen.fill(0);
    } else {
        for &entry in parts().flatten() {
            seen.get_mut(entry as usize / 64 % BITMAP_WORDS).into_iter().for_each(|word| *word = 0);
        }
    }
    repeats
}

impl Repeats {
    /// The file's first repeats are among the first of each bucket.
    #[cold]
    fn add(&mut self, pointer: u32) {
        if self.total < Findings::KEPT_PER_RULE {
            self.suspects.insert(pointer);
        }
        self.total = self.total.saturating_add(1);
    }
}

fn zeroed<T: Copy + Default, const N: usize>() -> Option<Box<[T; N]>> {
    let mut items = Vec::new();
    items.try_reserve_exact(N).ok()?;
    items.resize(N, T::default());
    items.try_into().ok()
}
