//! Lets the check of one large file use more than one core.

use std::num::NonZero;
use std::sync::{LazyLock, Mutex};
use std::{iter, panic, thread};

/// Below this many bytes a thread costs more than it saves.
pub(crate) const WORTH_A_THREAD: usize = 1 << 20;

/// Runs both jobs, side by side if they cover `bytes` enough and a thread can be had.
pub(crate) fn join<A, B: Send>(
    bytes: usize,
    first: impl FnOnce() -> A,
    second: impl Fn() -> B + Sync,
) -> (A, B) {
    if bytes < WORTH_A_THREAD {
        return (first(), second());
    }
    thread::scope(|scope| match thread::Builder::new().spawn_scoped(scope, &second) {
        Ok(helper) => (first(), helper.join().unwrap_or_else(|payload| panic::resume_unwind(payload))),
        Err(_) => (first(), second()),
    })
}

/// Shares out `tasks` among as many threads as `bytes` are worth and there are cores for. Each thread calls `work`
/// once, with the tasks that fall to it. This one does `first` before it joins in.
pub(crate) fn share<T>(
    bytes: usize,
    tasks: impl Iterator<Item = T> + Send,
    first: impl FnOnce(),
    work: impl Fn(&mut dyn Iterator<Item = T>) + Sync,
) {
    static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

    let tasks = Mutex::new(tasks);
    let run = || work(&mut iter::from_fn(|| tasks.lock().ok()?.next()));
    if bytes < WORTH_A_THREAD {
        first();
        return run();
    }
    thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, run).ok();
        let helpers: Vec<_> = (1..*CORES).take(bytes / WORTH_A_THREAD).map_while(spawn).collect();
        first();
        run();
        for helper in helpers {
            helper.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
        }
    });
}
