//! Reusable buffers to read into.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};

/// On AMD's Zen cores the kernel copies four times slower to a buffer that starts just past a page boundary,
/// which is where `malloc` puts every large one.
const ALIGNMENT: usize = 4096;

thread_local! {
    static SPARE: Cell<Scratch> = Cell::default();
}

/// A page-aligned buffer.
#[derive(Debug, Default)]
pub(super) struct Scratch {
    padded: Vec<u8>,
    start: usize,
}

impl Scratch {
    /// The first `length` bytes. The buffer grows if it must, and keeps what it held.
    pub(super) fn take(&mut self, length: usize) -> &mut [u8] {
        if self.bytes().len() < length {
            let mut padded = vec![0; length.next_power_of_two() + ALIGNMENT];
            let start = padded.as_ptr().addr().wrapping_neg() % ALIGNMENT;
            padded[start..][..self.bytes().len()].copy_from_slice(self.bytes());
            padded.truncate(start + length.next_power_of_two());
            *self = Self { padded, start };
        }
        &mut self.padded[self.start..][..length]
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.padded[self.start..]
    }
}

/// The buffer that a thread reuses from file to file.
#[derive(Debug)]
pub(super) struct ThreadScratch(Scratch);

impl ThreadScratch {
    pub(super) fn borrow() -> Self {
        Self(SPARE.take())
    }
}

impl Deref for ThreadScratch {
    type Target = Scratch;

    fn deref(&self) -> &Scratch {
        &self.0
    }
}

impl DerefMut for ThreadScratch {
    fn deref_mut(&mut self) -> &mut Scratch {
        &mut self.0
    }
}

impl Drop for ThreadScratch {
    fn drop(&mut self) {
        SPARE.set(std::mem::take(&mut self.0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_stays_aligned_and_keeps_its_bytes_as_it_grows() {
        let mut scratch = Scratch::default();
        scratch.take(3).copy_from_slice(b"abc");
        for length in [4, 5, 5_000, 300_000] {
            let bytes = scratch.take(length);
            assert_eq!((bytes.len(), bytes.as_ptr().addr() % ALIGNMENT), (length, 0));
            assert!(bytes.starts_with(b"abc"));
        }
    }
}
