//! The state as the engine sees it. It never fails: changes wait in memory until they can be saved, and a
//! database that turns out to be damaged is set aside for a new one.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use rusqlite::ErrorCode;
use tracing::{error, info, warn};

use super::database::{self, Database, OpenError};
use super::location;
use super::queries::{Letter, Sink};
use super::row::{Known, Row};
use super::unsaved::{Unsaved, split};
use crate::finding::Verdict;
use crate::paths;
use crate::scan::{Stamp, is_of_known_format};
use crate::watch::event::Counts;
use crate::watch::roots::Roots;

#[derive(Debug)]
pub(crate) struct Store {
    path: PathBuf,
    /// The directory of the default states, if this is one. It is never watched.
    own_directory: Option<PathBuf>,
    _lock: File,
    /// `None` while the disk is too full even to open it.
    database: Option<Database>,
    unsaved: Unsaved,
    last_id: i64,
    failed: Option<Instant>,
    was_replaced: bool,
}

impl Store {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if path.exists() && !path.is_file() {
            bail!("cannot keep the state in {}: it is not a regular file", paths::shown(path));
        }
        if is_of_known_format(path) {
            bail!("cannot keep the state in {}: it is a file to check", paths::shown(path));
        }
        let mut store = Self {
            path: path.to_owned(),
            own_directory: location::default_directory().ok().filter(|directory| path.starts_with(directory)),
            _lock: location::lock(path)?,
            database: None,
            unsaved: Unsaved::default(),
            // Ids only need to rise, and the clock does that across restarts without a query.
            last_id: Stamp::now(),
            failed: None,
            was_replaced: false,
        };
        match store.connect() {
            Err(OpenError::Other(error))
                if matches!(
                    error.sqlite_error_code(),
                    Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure)
                ) =>
            {
                store.note_failure(&error);
            }
            result => result.with_context(|| format!("cannot open the state {}", paths::shown(path)))?,
        }
        store.was_replaced = false;
        Ok(store)
    }

    fn connect(&mut self) -> std::result::Result<(), OpenError> {
        let database = Database::create(&self.path).or_else(|error| match error {
            OpenError::Unreadable(why) if self.set_aside(&why) => Database::create(&self.path),
            error => Err(error),
        })?;
        // What was found meanwhile knows nothing of the history in the database, so it is found again.
        self.unsaved.rows.clear();
        (self.database, self.was_replaced) = (Some(database), true);
        Ok(())
    }

    fn set_aside(&mut self, why: &str) -> bool {
        self.database = None;
        let moved = location::set_aside(&self.path);
        match &moved {
            Ok(aside) => warn!(
                "the state is unreadable ({why}); it was set aside as {}, and a new one begun",
                paths::shown(aside)
            ),
            Err(error) => error!("the state is unreadable ({why}), and cannot be set aside: {error}"),
        }
        moved.is_ok()
    }

    /// Runs a query. If that fails the answer is empty, which at worst makes files be read again.
    fn ask<T: Default>(&mut self, query: impl FnOnce(&Database) -> rusqlite::Result<T>) -> T {
        let answer = self.database.as_ref().map_or(Ok(T::default()), query);
        answer.inspect_err(|error| self.note_failure(error)).unwrap_or_default()
    }

    fn note_failure(&mut self, error: &rusqlite::Error) {
        if database::is_damage(error) && self.set_aside(&error.to_string()) && self.connect().is_ok() {
            return;
        }
        if self.failed.replace(Instant::now()).is_none() {
            error!(
                "cannot save the state to {} ({error}); going on from memory, and trying again",
                paths::shown(&self.path)
            );
        }
    }

    pub(crate) fn save_unless_failed_within(&mut self, pause: Duration) {
        if self.failed.is_none_or(|failed| failed.elapsed() >= pause) {
            self.save();
        }
    }

    pub(crate) fn save(&mut self) {
        if self.database.is_none() && self.connect().is_err() {
            self.failed = Some(Instant::now());
        }
        let Some(database) = self.database.as_ref().filter(|_| self.unsaved.changes > 0) else { return };
        match database.atomically(|| self.unsaved.write(database)) {
            Ok(()) => {
                self.unsaved = Unsaved::default();
                self.failed.take().inspect(|_| info!("the state is being saved again"));
            }
            Err(error) => self.note_failure(&error),
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn unsaved(&self) -> usize {
        self.unsaved.changes
    }

    pub(crate) fn is_failing(&self) -> bool {
        self.failed.is_some()
    }

    /// Whether another database has taken the place of the one that the last scan was compared with.
    pub(crate) fn was_replaced(&mut self) -> bool {
        std::mem::take(&mut self.was_replaced)
    }

    pub(crate) fn doorbell(&self) -> PathBuf {
        location::lock_path(&self.path)
    }

    pub(crate) fn is_doorbell(&self, path: &Path) -> bool {
        paths::bytes(path).strip_prefix(paths::bytes(&self.path)) == Some(b".lock")
    }

    /// Whether the path is one of the state's own files, whose changes must not wake the daemon.
    pub(crate) fn owns(&self, path: &Path) -> bool {
        let suffix = paths::bytes(path).strip_prefix(paths::bytes(&self.path));
        matches!(suffix, Some(b"" | b"-wal" | b"-shm" | b"-journal" | b".lock"))
            || self
                .own_directory
                .as_ref()
                .is_some_and(|own| paths::bytes(path).starts_with(paths::bytes(own)) && path.starts_with(own))
    }

    fn change(&mut self) -> &mut Unsaved {
        self.unsaved.changes += 1;
        &mut self.unsaved
    }

    pub(crate) fn get(&mut self, path: &Path) -> Option<Row> {
        let (directory, name) = split(path);
        match self.unsaved.rows.get(directory).and_then(|rows| rows.get(name)) {
            Some(row) => row.clone(),
            None => self.ask(|database| database.get(path)),
        }
    }

    pub(crate) fn put(&mut self, path: &Path, row: Option<Row>) {
        let (directory, name) = split(path);
        self.change().rows.entry(directory.to_owned()).or_default().insert(name.to_owned(), row);
    }

    /// The row of a file with this content and a historic finding, under whatever name it had.
    pub(crate) fn with_history_at(&mut self, stamp: Stamp) -> Option<Row> {
        let is_same = |row: &Row| (row.stamp.size, row.stamp.modified) == (stamp.size, stamp.modified);
        self.ask(|database| database.with_history_at(stamp.inode)).into_iter().find(is_same)
    }

    pub(crate) fn files_in(&mut self, directory: &Path) -> HashMap<OsString, Known> {
        let mut files = self.ask(|database| database.files_in(directory));
        for (name, row) in self.unsaved.rows.get(directory.as_os_str()).into_iter().flatten() {
            match row {
                Some(row) => files.insert(name.clone(), row.known()),
                None => files.remove(name),
            };
        }
        files
    }

    pub(crate) fn directories_under(&mut self, tree: &Path) -> BTreeSet<PathBuf> {
        let mut directories = self.ask(|database| database.directories_under(tree));
        let later =
            self.unsaved.rows.range(tree.as_os_str().to_owned()..).map(|(directory, _)| Path::new(directory));
        let near = later.take_while(|directory| paths::bytes(directory).starts_with(paths::bytes(tree)));
        directories.extend(near.filter(|directory| directory.starts_with(tree)).map(Path::to_owned));
        directories
    }

    pub(crate) fn due_another_look(&mut self) -> Vec<PathBuf> {
        // Saved first, so that no unsaved row hides one that `accept` has written.
        self.save();
        self.ask(Database::due_another_look)
    }

    pub(crate) fn next_hashed(&mut self, after: Option<&Path>) -> Option<(PathBuf, u64)> {
        self.ask(|database| database.next_hashed(after))
    }

    pub(crate) fn counts(&mut self, roots: &Roots) -> Counts {
        let unsaved: HashMap<PathBuf, Option<Option<Verdict>>> = self
            .unsaved
            .rows()
            .map(|(path, row)| (path, row.map(|row| row.report.as_ref().map(|report| report.verdict()))))
            .collect();
        let mut counts = Counts::default();
        let mut count = |path: &Path, verdict| {
            *match verdict {
                None => &mut counts.skipped,
                Some(Verdict::Valid) => &mut counts.valid,
                Some(Verdict::Warning) => &mut counts.warning,
                Some(Verdict::Error) => &mut counts.error,
            } += u64::from(roots.split(path).is_some());
        };
        self.ask(|database| {
            database.each_verdict(|path, _, verdict| {
                if !unsaved.contains_key(&path) {
                    count(&path, verdict)
                }
            })
        });
        unsaved
            .iter()
            .filter_map(|(path, verdict)| Some((path, (*verdict)?)))
            .for_each(|(path, verdict)| count(path, verdict));
        counts
    }

    pub(crate) fn roots(&mut self) -> Roots {
        self.ask(Database::roots)
    }

    pub(crate) fn set_roots(&mut self, roots: &Roots) {
        self.change().roots = Some(roots.clone());
    }

    pub(crate) fn set_scanned(&mut self) {
        self.change().is_scanned = true;
    }

    pub(crate) fn scrub(&mut self) -> Option<(i64, Option<PathBuf>)> {
        self.ask(Database::scrub)
    }

    pub(crate) fn set_scrub(&mut self, began: i64, position: Option<&Path>) {
        self.change().scrub = Some((began, position.map(Path::to_owned)));
    }

    /// Puts an event in the outbox, where it stays until it is acknowledged by the id that this returns.
    pub(crate) fn enqueue(&mut self, sink: Sink, path: &Path, body: Vec<u8>) -> i64 {
        self.last_id += 1;
        let id = self.last_id;
        self.change().letters.insert(id, Some((id, sink, path.to_owned(), body)));
        id
    }

    pub(crate) fn acknowledge(&mut self, id: i64) {
        let letters = &mut self.change().letters;
        if letters.remove(&id).is_none() {
            letters.insert(id, None);
        }
    }

    pub(crate) fn undelivered(&mut self) -> Vec<Letter> {
        let letters = self.ask(Database::undelivered);
        self.last_id = letters.last().map_or(0, |&(id, ..)| id).max(self.last_id);
        letters
    }
}
