//! Lets the check of one large file use a second core.

use std::{panic, thread};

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
