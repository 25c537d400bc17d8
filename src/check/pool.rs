//! Works through a sequence on several threads, and hands the results over in order.

use std::num::NonZero;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use crate::sync::lock;

const MOST_THREADS: usize = 16;
/// Batches start at one item, so that a few large files are spread over the threads, and grow to this.
const LARGEST_BATCH: usize = 128;
/// Workers wait when this many batches are ahead of the oldest unfinished one.
const MOST_AHEAD: usize = 512;

pub(crate) fn threads() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get).min(MOST_THREADS)
}

/// Calls `work` on each item, and `consume` on each result in turn.
pub(crate) fn in_order<T, R: Send>(
    items: impl Iterator<Item = T> + Send,
    work: impl Fn(T) -> R + Sync,
    mut consume: impl FnMut(R) -> ControlFlow<()>,
) {
    let queue = Mutex::new((items.fuse(), 0));
    let run = |order: SyncSender<Receiver<Vec<R>>>| {
        loop {
            let (results, awaited) = mpsc::sync_channel(1);
            let batch: Vec<T> = {
                let (items, taken) = &mut *lock(&queue);
                let batch: Vec<T> = items.take((*taken / 8_usize).clamp(1, LARGEST_BATCH)).collect();
                *taken += batch.len();
                if batch.is_empty() || order.send(awaited).is_err() {
                    return;
                }
                batch
            };
            if results.send(batch.into_iter().map(&work).collect()).is_err() {
                return;
            }
        }
    };
    thread::scope(|scope| {
        let (order, batches) = mpsc::sync_channel(MOST_AHEAD);
        let spawn = |order| thread::Builder::new().spawn_scoped(scope, || run(order)).ok();
        let spawned = std::iter::repeat_n(order, threads()).filter_map(spawn).count();
        let _stopped_early = if spawned == 0 {
            lock(&queue).0.try_for_each(|item| consume(work(item)))
        } else {
            batches.into_iter().flat_map(|batch| batch.recv().unwrap_or_default()).try_for_each(consume)
        };
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_and_stop_on_request() {
        let mut seen = Vec::new();
        in_order(
            0..,
            |item: u32| item,
            |item| {
                seen.push(item);
                if item == 9_999 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            },
        );
        assert!(seen.into_iter().eq(0..10_000));
    }
}
