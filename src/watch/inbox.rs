//! Where other threads leave word for the engine. Events are merged by path, so that memory stays bounded.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Instant;

use super::Settings;
use super::look::Look;
use crate::sync::lock;

/// With more changed paths than this waiting, a scan is cheaper than remembering them.
const MOST_HINTS: usize = 65_536;

/// What events say of the program that writes a file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Writer {
    #[default]
    Unknown,
    /// It closed the file, or renamed it into place.
    Done,
    /// The file was created and not closed. `link` does that too, with no writer.
    Created,
    /// The file was changed and not closed. `truncate` does that too, with no writer.
    Changed,
    /// The file was created, written to and not closed, so it is open.
    Writing,
}

/// A reason to look at a path again.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Hint {
    pub writer: Writer,
    /// Something was removed from this path or renamed away. It may have been a whole tree.
    pub vacated: bool,
}

impl Hint {
    /// The effect of this hint followed by a later one.
    pub(super) fn then(self, later: Self) -> Self {
        let writer = match (self.writer, later.writer) {
            (_, writer) if later.vacated => writer,
            (writer, Writer::Unknown) => writer,
            (Writer::Created | Writer::Writing, Writer::Changed) => Writer::Writing,
            (_, writer) => writer,
        };
        Self { writer, vacated: self.vacated || later.vacated }
    }
}

#[derive(Debug, Default)]
pub(super) struct Mail {
    pub hints: HashMap<PathBuf, Hint>,
    /// What has come or gone in the directories on the way to the roots and companions.
    pub entries: HashSet<PathBuf>,
    /// Events were lost, so everything must be scanned.
    pub overflowed: bool,
    pub looks: Vec<Look>,
    /// The alerts that are done with.
    pub delivered: Vec<i64>,
    pub settings: Option<Settings>,
    pub stop: bool,
}

impl Mail {
    pub(super) fn entry(&mut self, path: PathBuf) {
        if self.entries.len() < MOST_HINTS {
            self.entries.insert(path);
        } else {
            self.overflowed = true;
        }
    }

    pub(super) fn hint(&mut self, path: PathBuf, hint: Hint) {
        if self.hints.len() < MOST_HINTS || self.hints.contains_key(&path) {
            self.hints.entry(path).and_modify(|earlier| *earlier = earlier.then(hint)).or_insert(hint);
        } else {
            self.overflowed = true;
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Inbox {
    mail: Mutex<Option<Mail>>,
    arrived: Condvar,
}

impl Inbox {
    pub(super) fn post(&self, write: impl FnOnce(&mut Mail)) {
        let mut mail = lock(&self.mail);
        if mail.is_none() {
            self.arrived.notify_one();
        }
        write(mail.get_or_insert_default());
    }

    /// Takes all the mail, waiting for some until the deadline.
    pub(super) fn take(&self, deadline: Option<Instant>) -> Mail {
        let (mail, is_empty) = (lock(&self.mail), |mail: &mut Option<Mail>| mail.is_none());
        let mut mail = match deadline.map(|deadline| deadline.saturating_duration_since(Instant::now())) {
            Some(patience) => {
                self.arrived
                    .wait_timeout_while(mail, patience, is_empty)
                    .unwrap_or_else(PoisonError::into_inner)
                    .0
            }
            None => self.arrived.wait_while(mail, is_empty).unwrap_or_else(PoisonError::into_inner),
        };
        mail.take().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_paths_turns_into_a_scan() {
        let mut mail = Mail::default();
        (0..MOST_HINTS * 2).for_each(|index| mail.hint(format!("{}", index / 2).into(), Hint::default()));
        assert!(!mail.overflowed);
        mail.hint("one more".into(), Hint::default());
        assert!(mail.overflowed && mail.hints.len() == MOST_HINTS);
    }
}
