//! Reads every file again now and then, at a gentle pace, to find bit rot. A pass outlasts a restart.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use tracing::debug;

use super::context::Context;
use super::protocol::Now;
use crate::policy::watch_settings::WatchSettings;
use crate::watch::state::{ScrubProgress, State};

/// However small a file is, reading it counts as this many bytes: a seek is not free.
const LEAST_COST: u64 = 16 << 10;

#[derive(Debug)]
pub(super) struct Scrub {
    progress: ScrubProgress,
    pub due: Option<Instant>,
    pub passes: u64,
}

impl Scrub {
    /// The first scan counts as the first pass.
    pub(super) fn resume(state: &mut State<'_>, now: Now) -> Self {
        let progress = state.scrub().unwrap_or(ScrubProgress { began: now.unix, position: None });
        state.set_scrub(progress.clone());
        Self { progress, due: None, passes: 0 }
    }

    /// The file to read now, if any.
    pub(super) fn advance(&mut self, cx: &mut Context<'_, '_>, watch: &WatchSettings) -> Option<PathBuf> {
        let now = cx.now;
        self.due.take_if(|due| *due <= now.instant)?;
        let period = watch.scrub?;
        if self.progress.position.is_none() {
            let elapsed = Duration::from_nanos(now.unix.abs_diff(self.progress.began));
            if elapsed < period {
                self.due = Some(now.instant + (period - elapsed));
                return None;
            }
            debug!("scrubbing");
            self.progress.began = now.unix;
        }
        let (path, size) = cx.state.next_hashed(self.progress.position.as_deref()).unzip();
        let seconds = size.unwrap_or(0).max(LEAST_COST) as f64 / watch.scrub_rate as f64;
        self.due = Some(now.instant + Duration::try_from_secs_f64(seconds).unwrap_or(period).min(period));
        self.passes += u64::from(path.is_none());
        self.progress.position.clone_from(&path);
        cx.state.set_scrub(self.progress.clone());
        path
    }
}
