//! Bounds the memory that several large files hold at once.

use std::sync::{Condvar, Mutex, PoisonError};

use crate::platform::memory;
use crate::sync::lock;

/// Files wait their turn so that together they hold no more than this. A larger one runs alone.
const TOTAL: u64 = 256 << 20;

/// Memory belongs to the process, so all its checks share one.
pub(super) static BUDGET: Budget = Budget { held: Mutex::new(0), released: Condvar::new() };

#[derive(Debug, Default)]
pub(crate) struct Budget {
    held: Mutex<u64>,
    released: Condvar,
}

#[derive(Debug)]
pub(crate) struct Reservation<'a> {
    budget: &'a Budget,
    bytes: u64,
}

impl Budget {
    /// A file up to this size never waits, so that a huge one does not hold it up.
    pub(crate) const EXEMPT: u64 = 8 << 20;

    /// Waits for room. A thread must hold at most one reservation, or it could wait for itself.
    pub(crate) fn reserve(&self, bytes: u64) -> Option<Reservation<'_>> {
        if bytes <= Self::EXEMPT {
            return None;
        }
        // Under a limit a large file runs alone, so that no other takes the room that `memory::require` has found.
        let bytes = if memory::address_space_limit().is_some() { TOTAL } else { bytes.min(TOTAL) };
        let held = self.released.wait_while(lock(&self.held), |held| *held + bytes > TOTAL);
        *held.unwrap_or_else(PoisonError::into_inner) += bytes;
        Some(Reservation { budget: self, bytes })
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        *lock(&self.budget.held) -= self.bytes;
        self.budget.released.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

    use super::*;

    #[test]
    fn large_files_together_stay_within_the_total() {
        let (budget, held) = (&Budget::default(), &AtomicU64::new(0));
        std::thread::scope(|scope| {
            for size in [TOTAL / 3, TOTAL / 2, TOTAL / 2, TOTAL * 4] {
                scope.spawn(move || {
                    for _ in 0..200 {
                        let _room = budget.reserve(size);
                        let others = held.fetch_add(size, SeqCst);
                        assert!(others == 0 || others + size <= TOTAL);
                        std::thread::yield_now();
                        held.fetch_sub(size, SeqCst);
                    }
                });
            }
        });
    }

    #[test]
    fn a_small_file_never_waits() {
        let budget = Budget::default();
        let _huge = budget.reserve(u64::MAX);
        assert!(budget.reserve(Budget::EXEMPT).is_none());
    }
}
