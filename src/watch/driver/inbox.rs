//! Where other threads leave events for the core. File events are merged by path, so that memory stays bounded.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Instant;

use crate::sync::lock;
use crate::watch::core::Event;
use crate::watch::hint::Hint;

/// With more paths than this waiting, a scan is cheaper than remembering them.
const MOST_PATHS: usize = 65_536;

#[derive(Default)]
pub(super) struct Batch {
    hints: HashMap<PathBuf, Hint>,
    renames: Vec<(PathBuf, PathBuf)>,
    ancestors: HashSet<PathBuf>,
    pub has_overflowed: bool,
    pub is_woken: bool,
    others: Vec<Event>,
    /// The daemon cannot go on.
    pub failure: Option<anyhow::Error>,
}

impl Batch {
    fn has_room(&mut self) -> bool {
        let has_room = self.hints.len() + self.renames.len() + self.ancestors.len() < MOST_PATHS;
        self.has_overflowed |= !has_room;
        has_room
    }

    pub(super) fn add_hint(&mut self, path: PathBuf, hint: Hint) {
        if let Some(earlier) = self.hints.get_mut(&path) {
            *earlier = earlier.then(hint);
        } else if self.has_room() {
            self.hints.insert(path, hint);
        }
    }

    pub(super) fn add_rename(&mut self, from: PathBuf, to: PathBuf) {
        if self.has_room() {
            self.renames.push((from, to));
        }
    }

    pub(super) fn add_ancestor(&mut self, entry: PathBuf) {
        if self.has_room() {
            self.ancestors.insert(entry);
        }
    }

    /// File events come first, so that they can cancel the results that they outdate.
    pub(super) fn into_events(self) -> impl Iterator<Item = Event> {
        let hints = self.hints.into_iter().map(|(path, hint)| Event::Changed(path, hint));
        hints
            .chain(self.renames.into_iter().map(|(from, to)| Event::Renamed { from, to }))
            .chain(self.ancestors.into_iter().map(Event::AncestorChanged))
            .chain(self.others)
            .chain(self.has_overflowed.then_some(Event::Overflow))
            .chain(self.is_woken.then_some(Event::Wake))
    }
}

#[derive(Default)]
pub(super) struct Inbox {
    batch: Mutex<Option<Batch>>,
    arrived: Condvar,
}

impl Inbox {
    pub(super) fn post(&self, event: Event) {
        self.update(|batch| batch.others.push(event));
    }

    pub(super) fn update(&self, change: impl FnOnce(&mut Batch)) {
        let mut batch = lock(&self.batch);
        let was_empty = batch.is_none();
        change(batch.get_or_insert_default());
        drop(batch);
        if was_empty {
            self.arrived.notify_one();
        }
    }

    /// Takes all that has come, waiting for something until the deadline.
    pub(super) fn take(&self, deadline: Option<Instant>) -> Batch {
        let (batch, is_empty) = (lock(&self.batch), |batch: &mut Option<Batch>| batch.is_none());
        let mut batch = match deadline.map(|deadline| deadline.saturating_duration_since(Instant::now())) {
            Some(timeout) => {
                self.arrived
                    .wait_timeout_while(batch, timeout, is_empty)
                    .unwrap_or_else(PoisonError::into_inner)
                    .0
            }
            None => self.arrived.wait_while(batch, is_empty).unwrap_or_else(PoisonError::into_inner),
        };
        batch.take().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_paths_turns_into_a_scan() {
        let mut batch = Batch::default();
        (0..MOST_PATHS * 2)
            .for_each(|index| batch.add_hint(format!("{}", index / 2).into(), Hint::default()));
        assert!(!batch.has_overflowed);
        batch.add_hint("one more".into(), Hint::default());
        assert!(batch.has_overflowed && batch.hints.len() == MOST_PATHS);
    }
}
