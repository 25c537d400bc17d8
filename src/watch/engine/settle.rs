//! Takes a path from the first hint to its verdict, which waits until the file is no longer being written.

use std::fs::Metadata;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Engine;
use crate::check::Origin;
use crate::finding::Verdict;
use crate::platform::FileStat;
use crate::watch::history;
use crate::watch::inbox::{Hint, Writer};
use crate::watch::look::{Job, Look, Ticket};
use crate::watch::pending::Pending;
use crate::watch::state::Row;
use crate::watch::writers::Sighting;

/// FAT keeps times in steps of two seconds.
const COARSE_TICK: Duration = Duration::from_secs(2);

impl Engine {
    /// An event says that the path has changed.
    pub(super) fn hear(&mut self, path: PathBuf, hint: Hint, now: Instant) {
        let is_companion = self.dependents.is_companion(&path);
        if !is_companion && !self.covers(&path) {
            return;
        }
        let (path, mut pending) = self.agenda.take(&path).unwrap_or_else(|| (path.into(), Pending::new(now)));
        pending.hint = Some(pending.hint.unwrap_or_default().then(hint));
        pending.changed = Some(now);
        pending.is_companion |= is_companion;
        pending.is_awaited = false;
        pending.held = None;
        pending.looking = pending.looking.map(|_| true);
        let due = pending.looking.is_none().then(|| self.next_look(&pending, now));
        self.agenda.put(path, pending, due);
    }

    /// A scan finds that the path is not as the state has it.
    pub(super) fn suspect(&mut self, path: PathBuf) {
        if self.agenda.contains(&path) {
            // Its close may have gone unheard, as when its directory was away for a while.
            return self.agenda.forget_writer(&path);
        }
        let now = Instant::now();
        let mut pending = Pending::new(now);
        pending.is_awaited = !self.is_ready;
        pending.is_companion = self.is_ready && self.dependents.is_companion(&path);
        self.agenda.put(path.into(), pending, Some(now));
    }

    /// The path is due.
    pub(super) fn attend(&mut self, path: Arc<Path>, mut pending: Pending, now: Instant) {
        if pending.is_companion {
            match self.wait_for_writer(&pending, &[&path], now).filter(|_| now < self.ceiling(&pending)) {
                Some(due) => return self.agenda.put(path, pending, Some(due)),
                None => self.renew_dependents(&path),
            }
            pending.is_companion = false;
        }
        if let Some(look) = pending.held.take() {
            return self.conclude(*look, pending, now);
        }
        // A directory above it may have become a link while it waited.
        if pending.changed.is_some() && self.roots.is_behind_link(&path) {
            return self.attend_absent(path, pending, now);
        }
        let was_vacated = pending.hint.is_some_and(|hint| hint.vacated);
        let stamp = match self.status(&path) {
            Ok(metadata) if metadata.is_dir() => return self.surveys.request(path.to_path_buf(), true),
            Ok(metadata) if metadata.is_file() => Some(FileStat::of(&metadata)),
            Err(error) if !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => None,
            _ => return self.attend_absent(path, pending, now),
        };
        if was_vacated {
            self.survey_if_known(&path);
        }
        let old = self.row_for(&path, stamp);
        let ticket =
            Ticket { path: Arc::clone(&path), stamp, settings: self.settings, revision: old.revision };
        let origin = if self.roots.is_root(&path) { Origin::Named } else { Origin::Discovered };
        self.in_flight += usize::from(!ticket.is_large());
        pending.looking = Some(false);
        self.agenda.put(path, pending, None);
        let (policy, companions) = (Arc::clone(&self.policy), self.dependents.companions());
        self.lanes.send(Job { ticket, policy, companions, previous: old.accepted, origin });
    }

    /// Removal waits for quiet too, since many programs replace a file by removing it first.
    fn attend_absent(&mut self, path: Arc<Path>, mut pending: Pending, now: Instant) {
        let quiet = *pending.changed.get_or_insert(now) + self.watch().settle;
        if now < quiet {
            return self.agenda.put(path, pending, Some(quiet));
        }
        if self.roots.split(&path).is_some() {
            self.forget(&path);
            self.survey_if_known(&path);
        }
    }

    /// A worker has finished.
    pub(super) fn receive(&mut self, look: Look, now: Instant) {
        self.in_flight -= usize::from(!look.ticket.is_large());
        self.metrics.checks.add();
        let Some((_, mut pending)) = self.agenda.take(&look.ticket.path) else { return };
        if pending.looking.take() == Some(true) {
            return self.retry(&look, pending, now);
        }
        let companions = look.outcome.dependencies.iter().filter_map(|it| it.stat);
        for stamp in look.ticket.stamp.into_iter().chain(companions) {
            let blur = if stamp.is_coarse() { COARSE_TICK } else { Duration::ZERO };
            pending.changed = pending.changed.max((now + blur).checked_sub(stamp.age()));
        }
        self.conclude(look, pending, now);
    }

    /// Announces the look if nobody is writing the file and it is still as it was read.
    fn conclude(&mut self, look: Look, mut pending: Pending, now: Instant) {
        let Ticket { path, stamp, settings, revision } = look.ticket.clone();
        let consulted = &look.outcome.dependencies;
        self.depend(&path, consulted);
        let old = self.row_for(&path, stamp);
        let mut row = history::advance(&old, &look, &self.policy.scope(&path), pending.hint.is_some());

        let is_quiet = pending.changed.is_none_or(|changed| now >= changed + self.watch().settle);
        let is_valid = row.report.as_ref().is_none_or(|report| report.verdict() == Verdict::Valid);
        let has_no_news = row.announcement() == old.announced;
        let needs_no_wait = match pending.hint.map(|hint| hint.writer) {
            Some(Writer::Done) => has_no_news || is_valid,
            // A sound file that a program keeps open for good is no cause for alarm.
            Some(_) => has_no_news || is_valid && is_quiet && now >= self.ceiling(&pending),
            // Without events, a change within the same tick of the clock would go unseen.
            None => (has_no_news || is_valid) && is_quiet,
        };
        let files: Vec<&Path> =
            consulted.iter().filter(|it| !it.is_directory()).map(|it| it.path()).chain([&*path]).collect();
        let wait = if needs_no_wait { None } else { self.wait_for_writer(&pending, &files, now) };

        // A writer's later stores through a mapping move no time, and must not pass for bit rot.
        let was_closed = pending.hint.is_some_and(|hint| hint.writer == Writer::Done);
        let changed = pending.changed.unwrap_or(pending.since);
        if !was_closed
            && row.hash.is_some()
            && self.writers.sighting([&*path].into_iter(), changed) == Sighting::Open
        {
            row.stamp.changed = 0;
        }

        // Only now, since a writer can finish and close while it is being searched for.
        let is_as_read = self.status(&path).ok().map(|metadata| FileStat::of(&metadata)) == stamp
            && (has_no_news || !self.roots.is_behind_link(&path))
            && self.companions_are_as_read(consulted)
            && (settings, revision) == (self.settings, old.revision);
        match wait {
            _ if !is_as_read => {
                // The close that was heard is not that of the latest write.
                if let Some(Hint { writer: writer @ Writer::Done, .. }) = &mut pending.hint {
                    *writer = Writer::Unknown;
                }
                pending.changed = Some(now);
                self.retry(&look, pending, now);
            }
            None => {
                if old.stamp.inode != row.stamp.inode {
                    self.store.retire(&old);
                }
                if old.has_historic_finding() || row.has_historic_finding() {
                    self.store.end_retirement(row.stamp.inode);
                }
                self.record(&path, row);
            }
            Some(due) => {
                pending.is_awaited &= !is_quiet;
                self.report_if_overdue(&look, &mut pending, now);
                let due = if pending.is_overdue { due } else { due.min(self.ceiling(&pending)) };
                pending.held = Some(Box::new(look));
                self.agenda.put(path, pending, Some(due));
            }
        }
    }

    /// The file changed under the look.
    fn retry(&mut self, look: &Look, mut pending: Pending, now: Instant) {
        pending.is_awaited = false;
        self.report_if_overdue(look, &mut pending, now);
        let due = self.next_look(&pending, now);
        self.agenda.put(Arc::clone(&look.ticket.path), pending, Some(due));
    }

    /// What is remembered of the file. A violation that rests on history follows it through a rename.
    fn row_for(&mut self, path: &Path, stamp: Option<FileStat>) -> Row {
        let own = self.store.get(path).unwrap_or_default();
        match stamp.filter(|_| own.accepted.is_none()).and_then(|stamp| self.store.with_history_at(stamp)) {
            Some(Row { accepted, sound_hash, .. }) => Row { accepted, sound_hash, ..own },
            None => own,
        }
    }

    /// Links are followed only if they are roots. What the walk would not reach is not there.
    pub(super) fn status(&self, path: &Path) -> io::Result<Metadata> {
        match (self.covers(path), self.roots.is_root(path)) {
            (false, _) => Err(ErrorKind::NotFound.into()),
            (true, true) => path.metadata(),
            (true, false) => path.symlink_metadata(),
        }
    }
}
