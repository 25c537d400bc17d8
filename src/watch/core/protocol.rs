//! What the driver tells the core, and what the core asks of the driver.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use crate::platform::mounts::Mount;
use crate::watch::hint::Hint;
use crate::watch::jobs::{Job, JobResult};
use crate::watch::settings::{AlertCommand, Settings};
use crate::watch::state::{Counts, OutboxEntry};

/// The present, on both clocks.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Now {
    pub instant: Instant,
    /// Nanoseconds since 1970, as in a file's times.
    pub unix: i64,
}

pub(crate) enum Event {
    /// Follows each batch of other events, and comes when the deadline passes.
    Tick,
    Changed(PathBuf, Hint),
    /// Comes besides a `Changed` for each of the two paths.
    Renamed {
        from: PathBuf,
        to: PathBuf,
    },
    /// An entry came or went in a directory above a root or a dependency.
    AncestorChanged(PathBuf),
    /// File events were lost.
    Overflow,
    /// The mount table, at the start and whenever it changes.
    Mounts(Vec<Mount>),
    Finished(Box<JobResult>),
    Saved {
        is_saved: bool,
    },
    Printed,
    CommandEnded {
        entry: OutboxEntry,
        is_delivered: bool,
    },
    /// `accept` has written to the state.
    Wake,
    /// Another database has taken the place of the one that was scanned against.
    StateReplaced,
    Reload(Settings),
    Stop,
}

/// The driver begins actions in order, and ends a `Save` before it begins the next.
pub(crate) enum Action {
    /// Answered by [`Event::Finished`].
    Run(Box<Job>),
    /// Write the state's changes. Answered by [`Event::Saved`].
    Save,
    /// Answered by [`Event::Printed`].
    Print(Printable),
    /// Answered by [`Event::CommandEnded`].
    Alert(Arc<AlertCommand>, OutboxEntry),
    Exit,
}

pub(crate) enum Printable {
    /// A batch of announcements, as it is stored.
    Batch(Vec<u8>),
    /// `read` is how many files the first scan had to read.
    Ready { counts: Counts, read: u64, time: i64 },
}

/// What the metrics and the health check show.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Figures {
    pub is_ready: bool,
    pub is_state_failing: bool,
    pub is_outbox_full: bool,
    pub pending: usize,
    pub polled: usize,
    pub stalled_volumes: usize,
    pub unmounted_volumes: usize,
    pub checks: u64,
    pub events: u64,
    pub overflows: u64,
    pub scrubs: u64,
}
