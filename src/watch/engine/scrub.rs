//! Reads every file again now and then, at a gentle pace, to find bit rot. A pass outlasts a restart.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use tracing::debug;

use super::Engine;
use crate::platform::FileStat;
use crate::watch::state::Store;

/// However small a file is, reading it counts as this many bytes: a seek is not free.
const LEAST_COST: u64 = 16 << 10;

#[derive(Debug)]
pub(super) struct Scrub {
    /// When the last pass began, in nanoseconds since 1970.
    began: i64,
    /// The last file read, while a pass is under way.
    position: Option<PathBuf>,
    pub due: Option<Instant>,
}

impl Scrub {
    /// The first scan counts as the first pass.
    pub(super) fn resume(store: &mut Store) -> Self {
        let (began, position) = store.scrub().unwrap_or((FileStat::now(), None));
        store.set_scrub(began, position.as_deref());
        Self { began, position, due: None }
    }
}

impl Engine {
    pub(super) fn advance_scrub(&mut self, now: Instant) {
        let Some(period) = self.watch().scrub else { return };
        if self.scrub.position.is_none() {
            let elapsed = Duration::from_nanos(FileStat::now().abs_diff(self.scrub.began));
            if elapsed < period {
                self.scrub.due = Some(now + (period - elapsed));
                return;
            }
            debug!("scrubbing");
            self.scrub.began = FileStat::now();
        }
        let next = self.store.next_hashed(self.scrub.position.as_deref());
        let cost = next.as_ref().map_or(0, |&(_, size)| size).max(LEAST_COST);
        self.scrub.due =
            Some(now + Duration::from_secs_f64(cost as f64 / self.watch().scrub_rate as f64).min(period));
        self.scrub.position = next.map(|(path, _)| path);
        self.store.set_scrub(self.scrub.began, self.scrub.position.as_deref());
        match self.scrub.position.clone() {
            Some(path) if self.covers(&path) => self.suspect(path),
            Some(_) => {}
            None => self.metrics.scrubs.add(),
        }
    }
}
