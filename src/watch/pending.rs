//! The paths that await a verdict, and when each is next due.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use super::inbox::{Hint, Writer};
use super::look::Look;

#[derive(Debug)]
pub(super) struct Pending {
    /// When the path began to change.
    pub since: Instant,
    /// The last sign of change, if there was any.
    pub changed: Option<Instant>,
    /// What events have said, merged. `None` if a scan found the path.
    pub hint: Option<Hint>,
    /// A look is under way, and whether a hint has arrived since it began.
    pub looking: Option<bool>,
    /// A look that awaits quiet before it is announced.
    pub held: Option<Box<Look>>,
    /// Other files' verdicts depend on this one, and are to be renewed once it has settled.
    pub is_companion: bool,
    /// It belongs to the first scan, so `ready` waits for it.
    pub is_awaited: bool,
    /// It has been reported as unsettled.
    pub is_overdue: bool,
    due: Option<Instant>,
}

impl Pending {
    pub(super) fn new(now: Instant) -> Self {
        let (changed, hint, looking, held, due) = Default::default();
        Self {
            since: now,
            changed,
            hint,
            looking,
            held,
            is_companion: false,
            is_awaited: false,
            is_overdue: false,
            due,
        }
    }

    fn forget_writer(&mut self) {
        if let Some(hint) = self.hint.as_mut().filter(|hint| hint.writer != Writer::Done) {
            hint.writer = Writer::Unknown;
        }
    }
}

/// A path is taken out to be worked on, and put back unless it is done with.
#[derive(Debug, Default)]
pub(super) struct Agenda {
    paths: HashMap<Arc<Path>, Pending>,
    by_time: BTreeSet<(Instant, u64, Arc<Path>)>,
    awaited: usize,
}

impl Agenda {
    pub(super) fn put(&mut self, path: Arc<Path>, mut pending: Pending, due: Option<Instant>) {
        pending.due = due;
        self.by_time.extend(due.map(|due| (due, tiebreak(&path), Arc::clone(&path))));
        self.awaited += usize::from(pending.is_awaited);
        self.paths.insert(path, pending);
    }

    pub(super) fn take(&mut self, path: &Path) -> Option<(Arc<Path>, Pending)> {
        let (path, pending) = self.paths.remove_entry(path)?;
        if let Some(due) = pending.due {
            self.by_time.remove(&(due, tiebreak(&path), Arc::clone(&path)));
        }
        self.awaited -= usize::from(pending.is_awaited);
        if self.paths.is_empty() {
            self.paths.shrink_to(1024);
        }
        Some((path, pending))
    }

    pub(super) fn take_due(&mut self, now: Instant) -> Option<(Arc<Path>, Pending)> {
        let (_, _, path) = self.by_time.first().filter(|(due, ..)| *due <= now)?.clone();
        self.take(&path)
    }

    pub(super) fn next_due(&self) -> Option<Instant> {
        self.by_time.first().map(|&(due, ..)| due)
    }

    pub(super) fn contains(&self, path: &Path) -> bool {
        self.paths.contains_key(path)
    }

    pub(super) fn len(&self) -> usize {
        self.paths.len()
    }

    pub(super) fn holds_up_ready(&self) -> bool {
        self.awaited > 0
    }

    /// Has the files of this directory that are being looked at, or await quiet, looked at again.
    pub(super) fn void_looks_in(&mut self, directory: &Path) {
        for (_, pending) in self.paths.iter_mut().filter(|(path, _)| path.parent() == Some(directory)) {
            pending.held = None;
            pending.looking = pending.looking.map(|_| true);
        }
    }

    /// After events were lost, a close may never be heard of.
    pub(super) fn forget_writers(&mut self) {
        self.paths.values_mut().for_each(Pending::forget_writer);
    }

    pub(super) fn forget_writer(&mut self, path: &Path) {
        self.paths.get_mut(path).into_iter().for_each(Pending::forget_writer);
    }
}

/// Orders paths that are due at the same instant without comparing their text.
fn tiebreak(path: &Arc<Path>) -> u64 {
    Arc::as_ptr(path).addr() as u64
}
