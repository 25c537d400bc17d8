//! What is known of one path that awaits a verdict, and how long to wait for its writer.

use std::path::Path;
use std::time::{Duration, Instant};

use crate::platform::writers::WriterState;
use crate::policy::watch_settings::WatchSettings;
use crate::watch::hint::{Hint, LastWrite};
use crate::watch::jobs::Checked;
use crate::watch::settings::settle_limit;
use crate::watch::transfers;

/// How often a file that is open is checked for having been closed; less often once that has been reported.
pub(super) const OPEN_RECHECK: Duration = Duration::from_millis(250);
const OVERDUE_RECHECK: Duration = Duration::from_secs(5);
/// A change with no close and no writer in sight waits this many settle times, in case the writer is in
/// another container, or the system does not show writers.
const UNSEEN_WRITER_SETTLES: u32 = 8;
/// A preallocated file waits this many settle times for its writer to open it again.
const PREALLOCATED_SETTLES: u32 = 20;

#[derive(Debug)]
pub(super) struct Pending {
    pub stage: Stage,
    /// When the path began to change.
    pub since: Instant,
    /// The last sign of change, if there was any.
    pub changed: Option<Instant>,
    /// What events have said, merged. `None` if a scan found the path.
    pub hint: Option<Hint>,
    /// A result that waits for the file to settle.
    pub held: Option<Box<Checked>>,
    pub transfer: Option<Transfer>,
    /// The size that the file was found to have, if it is too large for the workers of small files.
    pub large_size: Option<u64>,
    /// A write through this name or another one was seen, which rules out bit rot.
    pub was_written: bool,
    /// Other files are checked again once this one has settled.
    pub is_dependency: bool,
    /// It belongs to the first scan, so `ready` waits for it.
    pub is_awaited: bool,
    /// It has been reported as unsettled.
    pub is_overdue: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Waiting(Instant),
    Queued,
    Running,
    /// While its job runs, a scan has seen it, perhaps after the job did, or a dependency has changed.
    RunningUnverified,
    /// While its job runs, it has changed.
    RunningOutdated,
}

/// A sign that a program is still filling the file, even if it is closed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Transfer {
    TemporaryName,
    Preallocated,
}

impl Pending {
    pub(super) fn new(path: &Path, now: Instant) -> Self {
        Self {
            stage: Stage::Waiting(now),
            since: now,
            changed: None,
            hint: None,
            held: None,
            transfer: transfers::is_temporary(path).then_some(Transfer::TemporaryName),
            large_size: None,
            was_written: false,
            is_dependency: false,
            is_awaited: false,
            is_overdue: false,
        }
    }

    pub(super) fn last_write(&self) -> Option<LastWrite> {
        self.hint.map(|hint| hint.last_write)
    }

    /// What was read, or is being read, no longer counts.
    pub(super) fn discard_result(&mut self) {
        self.held = None;
        if matches!(self.stage, Stage::Running | Stage::RunningUnverified) {
            self.stage = Stage::RunningOutdated;
        }
    }

    /// The close may have been among events that were lost.
    pub(super) fn forget_writer(&mut self) {
        if let Some(hint) = self.hint.as_mut().filter(|hint| hint.last_write != LastWrite::Closed) {
            hint.last_write = LastWrite::Unknown;
        }
    }

    pub(super) fn is_quiet(&self, watch: &WatchSettings, time: Instant) -> bool {
        self.changed.is_none_or(|changed| time >= changed + watch.settle)
    }

    /// When it is reported as unsettled. A transfer may go on for as long as it makes progress.
    pub(super) fn limit(&self, watch: &WatchSettings) -> Instant {
        self.transfer.and(self.changed).unwrap_or(self.since) + settle_limit(watch)
    }

    /// When to check it after a change.
    pub(super) fn next_check(&self, watch: &WatchSettings, now: Instant) -> Instant {
        let is_temporary = self.transfer == Some(Transfer::TemporaryName);
        let quiet = self.changed.unwrap_or(now) + watch.settle;
        match self.hint {
            Some(hint) if is_temporary && !hint.is_vacated => self.limit(watch),
            Some(hint) if hint.last_write == LastWrite::Closed => now,
            _ => self.before_limit(watch, quiet, now),
        }
    }

    /// `due`, or the limit if that comes first and is yet to be reported.
    pub(super) fn before_limit(&self, watch: &WatchSettings, due: Instant, now: Instant) -> Instant {
        let limit = self.limit(watch);
        if self.is_overdue { due } else { due.min(limit.max(now)) }
    }

    /// When to ask again, unless the job that began at `start` found the file closed and quiet for long enough.
    pub(super) fn wait_for_writer(
        &self,
        watch: &WatchSettings,
        writer: Option<WriterState>,
        start: Instant,
    ) -> Option<Instant> {
        let settle = match self.transfer {
            None => watch.settle,
            Some(Transfer::TemporaryName) => settle_limit(watch),
            Some(Transfer::Preallocated) => settle_limit(watch).min(watch.settle * PREALLOCATED_SETTLES),
        };
        if let Some(quiet) = self.changed.map(|changed| changed + settle).filter(|&quiet| start < quiet) {
            return Some(quiet);
        }
        let changed = self.changed.unwrap_or(self.since);
        let end = match (writer, self.last_write().unwrap_or_default()) {
            (None, _) => return Some(start),
            (Some(WriterState::Open), _) | (_, LastWrite::Open) => {
                return Some(start + if self.is_overdue { OVERDUE_RECHECK } else { OPEN_RECHECK });
            }
            (Some(WriterState::Closed), LastWrite::Unclosed) | (Some(WriterState::Unsupported), _) => {
                changed + watch.settle * UNSEEN_WRITER_SETTLES
            }
            (Some(WriterState::Unknown), LastWrite::Unclosed) => changed + settle_limit(watch),
            _ => start,
        };
        (start < end).then_some(end)
    }
}
