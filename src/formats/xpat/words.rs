//! Runs of pointers, read in place.

use super::header;
use crate::finding::Span;

/// A pointer as it is stored.
pub(super) type Stored = [u8; 4];

/// Turns a stored word into a pointer. The rules are compiled once for each encoding.
pub(super) trait Decode: Fn(Stored) -> i32 + Copy + Sync {}
impl<F: Fn(Stored) -> i32 + Copy + Sync> Decode for F {}

/// The bytes of `count` pointers, from the one with this index in the payload.
pub(super) fn pointer_span(index: u64, count: u64) -> Span {
    Span::new(index.saturating_mul(4).saturating_add(header::SIZE as u64), count.saturating_mul(4))
}

/// [`Iterator::all`], unrolled. Branches that are never taken beat vector code here, since the x86-64 baseline
/// has no instruction that swaps the bytes of a vector.
#[inline]
pub(super) fn all<T: Copy>(items: &[T], mut holds: impl FnMut(T) -> bool) -> bool {
    let (groups, rest) = items.as_chunks::<8>();
    groups.iter().all(|group| group.iter().all(|&item| holds(item))) && rest.iter().all(|&item| holds(item))
}
