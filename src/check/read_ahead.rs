//! Overlaps the reading of a large file with its check.
//!
//! Each of two threads checks the chunk that is due if it has been read, and otherwise reads a further one. So
//! most chunks are checked on the core whose cache the read has just filled, and a thread whose partner is held
//! up works ahead instead of waiting for it.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Condvar, Mutex, PoisonError};

use super::scratch::Scratch;
use crate::formats::parallel;
use crate::sync::lock;

/// The most chunks in memory at once.
const BUFFERS: usize = 8;

/// Passes `size` bytes to `take` in order, in chunks of `length` bytes, which `read` fills from an offset.
pub(super) fn pass(
    size: u64,
    length: usize,
    read: impl Fn(u64, &mut [u8]) -> io::Result<()> + Sync,
    take: impl FnMut(&[u8]) + Send,
) -> io::Result<()> {
    let chunks =
        Mutex::new(Chunks { spare: (0..BUFFERS).map(|_| Scratch::default()).collect(), ..Chunks::default() });
    let (shared, take) = (ReadAhead { size, length, chunks, changed: Condvar::new() }, Mutex::new(take));
    let run = || shared.run(&read, |chunk| lock(&take)(chunk));
    let (own, helped) = parallel::join(usize::MAX, run, run);
    own.and(helped)
}

struct ReadAhead {
    size: u64,
    length: usize,
    chunks: Mutex<Chunks>,
    changed: Condvar,
}

#[derive(Default)]
struct Chunks {
    /// The offset up to which the file has been checked.
    due: u64,
    /// The offset from which no thread has begun to read.
    unclaimed: u64,
    /// Those that have been read and await their turn, by offset.
    ready: BTreeMap<u64, Scratch>,
    spare: Vec<Scratch>,
    has_failed: bool,
}

enum Task {
    Read(u64, Scratch),
    Check(u64, Scratch),
}

impl ReadAhead {
    fn run(&self, read: impl Fn(u64, &mut [u8]) -> io::Result<()>, take: impl Fn(&[u8])) -> io::Result<()> {
        let mut failure = Failure(Some(self));
        while let Some(task) = self.next_task() {
            match task {
                Task::Read(offset, mut buffer) => {
                    read(offset, buffer.take(self.length_at(offset)))?;
                    lock(&self.chunks).ready.insert(offset, buffer);
                }
                Task::Check(offset, mut buffer) => {
                    take(buffer.take(self.length_at(offset)));
                    self.change(|chunks| {
                        chunks.due += self.length as u64;
                        chunks.spare.push(buffer);
                    });
                }
            }
        }
        failure.0 = None;
        Ok(())
    }

    /// Once all is claimed a thread may leave: the one that holds the chunk that is due checks the rest.
    fn next_task(&self) -> Option<Task> {
        let mut chunks = lock(&self.chunks);
        while !chunks.has_failed {
            let Chunks { due, unclaimed, .. } = *chunks;
            if let Some(chunk) = chunks.ready.remove(&due) {
                return Some(Task::Check(due, chunk));
            } else if unclaimed >= self.size {
                break;
            } else if let Some(buffer) = chunks.spare.pop() {
                chunks.unclaimed += self.length as u64;
                return Some(Task::Read(unclaimed, buffer));
            }
            chunks = self.changed.wait(chunks).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    fn length_at(&self, offset: u64) -> usize {
        (self.size - offset).min(self.length as u64) as usize
    }

    fn change(&self, change: impl FnOnce(&mut Chunks)) {
        change(&mut lock(&self.chunks));
        self.changed.notify_one();
    }
}

/// Stops the other thread when this one leaves early, by an error or a panic.
struct Failure<'a>(Option<&'a ReadAhead>);

impl Drop for Failure<'_> {
    fn drop(&mut self) {
        if let Some(shared) = self.0 {
            shared.change(|chunks| chunks.has_failed = true);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::panic;

    use super::*;

    const CHUNK: usize = 64 << 10;
    const SIZE: u64 = (8 << 20) + 8;

    /// Begins each chunk with its offset.
    fn mark(offset: u64, chunk: &mut [u8]) -> io::Result<()> {
        chunk[..8].copy_from_slice(&offset.to_le_bytes());
        Ok(())
    }

    #[test]
    fn chunks_arrive_once_each_and_in_order() {
        let mut taken = 0_u64;
        let take = |chunk: &[u8]| {
            assert_eq!(chunk[..8], taken.to_le_bytes());
            taken += chunk.len() as u64;
        };
        pass(SIZE, CHUNK, mark, take).unwrap();
        assert_eq!(taken, SIZE);
    }

    #[test]
    fn nothing_arrives_after_a_failed_read() {
        for bad in (0..SIZE).step_by(8 * CHUNK) {
            let read =
                |offset, _: &mut [u8]| if offset == bad { Err(io::Error::other("bad")) } else { Ok(()) };
            let mut taken = 0;
            let result = pass(SIZE, CHUNK, read, |chunk| taken += chunk.len() as u64);
            assert_eq!(result.unwrap_err().to_string(), "bad");
            assert!(taken <= bad);
        }
    }

    #[test]
    fn a_panic_in_the_check_leaves_no_thread_waiting() {
        for bad in (0..SIZE).step_by(15 * CHUNK) {
            let take = |chunk: &[u8]| assert_ne!(chunk[..8], bad.to_le_bytes());
            assert!(panic::catch_unwind(|| pass(SIZE, CHUNK, mark, take)).is_err());
        }
    }
}
