//! Tells a file by its pointers when zeros stand in place of its header.

use super::LARGE_TEXT;
use crate::formats::Probe;
use crate::formats::accidents::zeros;
use crate::formats::xpat::model::UNSCRAMBLE;
use crate::formats::xpat::{ByteOrder, header};

/// How many of the last words are looked at.
const WORDS: usize = 64;

/// Whether whole blocks of zeros are followed by what can only be offsets: small or in order, and seldom repeated.
pub(super) fn has_pointers(probe: &Probe<'_>) -> bool {
    let head = probe.head.get(..Probe::WINDOW).unwrap_or(probe.head);
    let zeros = zeros::leading(head) as usize;
    // The first pointer is often 0, and most big-endian ones start with zeros.
    if zeros < header::SIZE || zeros % header::SIZE >= 8 || !probe.size.is_multiple_of(4) {
        return false;
    }
    let count = (probe.size.saturating_sub(zeros as u64).div_ceil(4) as usize).min(WORDS);
    let words = probe.tail.as_rchunks::<4>().1;
    let words = words.get(words.len().saturating_sub(count)..).unwrap_or_default();
    let readings = ByteOrder::BOTH.into_iter().flat_map(|order| [(order, 1), (order, UNSCRAMBLE)]);
    readings.into_iter().any(|(order, factor)| {
        let mut pointers: Vec<_> = words.iter().map(|&word| order.read(word).wrapping_mul(factor)).collect();
        let is_ordered = count == WORDS && pointers.is_sorted();
        pointers.sort_unstable();
        pointers.dedup();
        let (Some(&lowest), Some(&highest)) = (pointers.first(), pointers.last()) else { return false };
        lowest >= 0 && highest > 0 && (highest < LARGE_TEXT || is_ordered) && pointers.len() > count / 2
    })
}
