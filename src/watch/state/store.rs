//! The state as the engine sees it. It never fails: changes wait in memory until they can be saved, and a
//! database that turns out to be damaged is set aside for a new one.

use std::fmt;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use rusqlite::ErrorCode;
use tracing::{error, info, warn};

use super::database::{self, Database, OpenError};
use super::location;
use super::unsaved::Unsaved;
use crate::check::is_of_known_format;
use crate::paths;
use crate::platform::FileStat;

#[derive(Debug)]
pub(crate) struct Store {
    path: PathBuf,
    /// The directory of the default states, if this is one. It is never watched.
    own_directory: Option<PathBuf>,
    lock: File,
    /// `None` while the disk is too full even to open it.
    database: Option<Database>,
    pub(super) unsaved: Unsaved,
    pub(super) last_id: i64,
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
            lock: location::lock(path)?,
            database: None,
            unsaved: Unsaved::default(),
            // Ids only need to rise, and the clock does that across restarts without a query.
            last_id: FileStat::now(),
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
    pub(super) fn ask<T: Default>(&mut self, query: impl FnOnce(&Database) -> rusqlite::Result<T>) -> T {
        let answer = self.database.as_ref().map_or(Ok(T::default()), query);
        answer.inspect_err(|error| self.note_failure(error)).unwrap_or_default()
    }

    fn note_failure(&mut self, error: &rusqlite::Error) {
        if database::is_damage(error) && self.set_aside(&error.to_string()) && self.connect().is_ok() {
            return;
        }
        self.note_unsaved(error);
    }

    fn note_unsaved(&mut self, error: &dyn fmt::Display) {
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

    /// A state that was removed is still open, so it can be written out again whole.
    fn restore_if_removed(&mut self) -> Result<()> {
        if !self.doorbell().exists() {
            (self.lock, self.was_replaced) = (location::lock(&self.path)?, true);
        }
        if let Some(database) = self.database.as_ref().filter(|_| !self.path.exists()) {
            let copy = tempfile::NamedTempFile::new_in(paths::directory_of(&self.path))?;
            database.copy_to(copy.path())?;
            // Closing removes the log by name, so it must come before the new one is begun.
            self.database = None;
            ["-wal", "-shm"]
                .into_iter()
                .for_each(|suffix| drop(fs::remove_file(location::beside(&self.path, suffix))));
            copy.persist(&self.path)?;
            self.database = Some(Database::create(&self.path)?);
            warn!("the state {} was removed, and has been written again", paths::shown(&self.path));
        }
        Ok(())
    }

    pub(crate) fn save(&mut self) {
        if let Err(error) = self.restore_if_removed() {
            return self.note_unsaved(&format_args!("{error:#}"));
        }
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
}
