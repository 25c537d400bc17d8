//! Zeroed tables for the walk.

use std::hint;

/// Zeros whose pages are already there. Those of `vec![0; n]` fault twice if they are read before they are
/// written, as the walk's are.
pub(super) fn written<T: Copy + Default>(length: usize) -> Vec<T> {
    let mut zeros = Vec::with_capacity(length);
    // Otherwise the compiler would ask the allocator for untouched zeros after all.
    hint::black_box(&mut zeros).resize(length, T::default());
    zeros
}
