//! Keeps a panic within the one file that caused it.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    /// While a check runs, where its panic is described.
    static CAUGHT: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Makes a panic inside [`catch`] go into its result instead of onto standard error.
pub(crate) fn install_hook() {
    let default = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        CAUGHT.with_borrow_mut(|caught| match (caught, info.location()) {
            (Some(place), Some(location)) => *place = format!(" at {location}"),
            _ => default(info),
        });
    }));
}

/// Runs `job`, and describes its panic if it has one.
pub(super) fn catch<T>(job: impl FnOnce() -> T) -> Result<T, String> {
    CAUGHT.set(Some(String::new()));
    let result = panic::catch_unwind(AssertUnwindSafe(job));
    let place = CAUGHT.take().unwrap_or_default();
    result.map_err(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        format!("{}{place}", formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message"))
    })
}
