//! A progress bar on standard error, for runs that turn out to be long.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, TryRecvError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// Runs `job` with a bar for it to advance. Only if it lasts does the bar appear, and are `items` counted.
pub(super) fn with_bar<T, I: Iterator>(
    is_wanted: bool,
    items: impl FnOnce() -> I + Send,
    job: impl FnOnce(&ProgressBar) -> T,
) -> T {
    let bar = &ProgressBar::hidden();
    if !is_wanted || !io::stderr().is_terminal() {
        return job(bar);
    }
    let style =
        |template| ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let (running, ended) = mpsc::channel::<()>();
    let result = thread::scope(|scope| {
        let _best_effort = thread::Builder::new().spawn_scoped(scope, move || {
            if ended.recv_timeout(DELAY) == Err(RecvTimeoutError::Timeout) {
                bar.set_style(style("{spinner} {human_pos} files, {elapsed}"));
                bar.set_draw_target(ProgressDrawTarget::stderr());
                bar.enable_steady_tick(TICK);
                bar.set_length(
                    items().take_while(|_| ended.try_recv() == Err(TryRecvError::Empty)).count() as u64
                );
                bar.set_style(style("{spinner} {wide_bar} {human_pos}/{human_len} files, {elapsed}"));
            }
        });
        let _running = running;
        job(bar)
    });
    bar.finish_and_clear();
    result
}
