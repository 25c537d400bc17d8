//! Turns paths, standard input or git's index into one record per file: walk, read, detect, decode, apply
//! policy. [`Checker`] is the one way from bytes to a report, for `check`, `watch` and the hook alike.

pub(crate) mod baselining;
mod budget;
mod checker;
pub(crate) mod companions;
mod content;
mod decode;
mod detect;
pub(crate) mod git;
mod identify;
mod input;
mod judge;
mod lfs;
pub(crate) mod panics;
pub(crate) mod pool;
mod record;
mod relay;
mod scratch;
mod stamp;
pub(crate) mod walk;

pub(crate) use budget::Budget;
pub(crate) use checker::{Checker, Keep, Origin, Outcome, Subject};
pub(crate) use content::Content;
pub(crate) use detect::is_of_known_format;
pub(crate) use record::{Cause, Diagnostic, Excerpt, Record, Report};
pub(crate) use scratch::Scratch;
pub(crate) use stamp::Stamp;

/// Locks a mutex whose data stays sound even if a check panicked while holding it.
pub(crate) fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
