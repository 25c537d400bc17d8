//! The state of a running daemon. It never fails: changes wait in memory until they can be saved, and a database
//! that turns out to be damaged is set aside for a new one.

use std::fmt;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rusqlite::ErrorCode;
use tracing::{error, info, warn};

use super::database::{self, Database, OpenError};
use super::files::{self, DATABASE_SUFFIXES, OwnFiles, beside};
use super::{inheritance, location};
use crate::check::is_of_known_format;
use crate::paths;
use crate::platform::state_files::{self, FileId};
use crate::watch::roots::Roots;
use crate::watch::state::{Changes, State};

#[derive(Debug)]
pub(crate) struct Store {
    /// Without links.
    path: PathBuf,
    /// `None` while the disk is too full even to open it.
    open: Option<OpenDatabase>,
    lock: File,
    changes: Changes,
    is_failing: bool,
    was_replaced: bool,
}

#[derive(Debug)]
struct OpenDatabase {
    database: Database,
    /// Of its files, in the order of [`DATABASE_SUFFIXES`].
    ids: [Option<FileId>; 3],
    /// Keeps out a daemon that comes by a hard link. It is closed last, since that drops SQLite's locks.
    _lock: Option<File>,
}

impl Store {
    /// If it is not `is_named`, it takes over what other states know of `roots`.
    pub(crate) fn open(named: &Path, roots: &Roots, is_named: bool) -> Result<Self> {
        if named.exists() && !named.is_file() {
            bail!("cannot keep the state in {}: it is not a regular file", paths::shown(named));
        }
        if is_of_known_format(named) {
            bail!("cannot keep the state in {}: it is a file to check", paths::shown(named));
        }
        let lock = files::lock(&files::lock_path(named), named)?;
        let (path, changes) = (files::real_path(named), Changes::default());
        let mut store = Self { path, open: None, lock, changes, is_failing: false, was_replaced: false };
        match store.connect() {
            Err(error) if is_disk_full(&error) => store.note_failure(&error),
            result => result?,
        }
        if !is_named && !store.with_state(|state| state.roots()).paths().eq(roots.paths()) {
            store.open.iter().for_each(|open| inheritance::inherit(&open.database, &store.path, roots));
        }
        store.was_replaced = false;
        Ok(store)
    }

    fn connect(&mut self) -> Result<()> {
        self.open = Some(self.create().or_else(|error| match error.downcast_ref() {
            Some(OpenError::Unreadable(why)) if self.set_aside(why) => self.create(),
            _ => Err(error),
        })?);
        // What was found meanwhile knows nothing of the history in the database, so it is found again.
        self.changes.rows.clear();
        self.was_replaced = true;
        Ok(())
    }

    fn create(&self) -> Result<OpenDatabase> {
        let path = &self.path;
        let is_lockable = state_files::can_lock_database(paths::directory_of(path));
        let lock = is_lockable.then(|| files::lock(path, path)).transpose()?;
        let database = Database::create(path)
            .with_context(|| format!("cannot open the state {}", paths::shown(path)))?;
        Ok(OpenDatabase { database, ids: self.ids(), _lock: lock })
    }

    fn ids(&self) -> [Option<FileId>; 3] {
        DATABASE_SUFFIXES.map(|suffix| FileId::at(&beside(&self.path, suffix)))
    }

    fn set_aside(&mut self, why: &str) -> bool {
        self.open = None;
        let moved = files::set_aside(&self.path, "unreadable", &DATABASE_SUFFIXES);
        match &moved {
            Ok(aside) => warn!(
                "the state is unreadable ({why}); it was set aside as {}, and a new one begun",
                paths::shown(aside)
            ),
            Err(error) => error!("the state is unreadable ({why}), and cannot be set aside: {error}"),
        }
        moved.is_ok()
    }

    pub(crate) fn with_state<T>(&mut self, job: impl FnOnce(&mut State<'_>) -> T) -> T {
        let mut state = State::new(self.open.as_ref().map(|open| &open.database as _), &mut self.changes);
        let result = job(&mut state);
        state.error.inspect(|error| self.on_error(error));
        result
    }

    /// Spares each query its own locking, until the next save or [`end_reading`](Self::end_reading).
    pub(crate) fn begin_reading(&self) {
        self.open.iter().for_each(|open| open.database.begin_reading());
    }

    pub(crate) fn end_reading(&self) {
        self.open.iter().for_each(|open| open.database.end_reading());
    }

    fn on_error(&mut self, error: &anyhow::Error) {
        let why = crate::text::Escaped(error.to_string().as_bytes()).to_string();
        if !(error.downcast_ref().is_some_and(database::is_damage)
            && self.set_aside(&why)
            && self.connect().is_ok())
        {
            self.note_failure(&why);
        }
    }

    fn note_failure(&mut self, error: &dyn fmt::Display) {
        if !std::mem::replace(&mut self.is_failing, true) {
            error!(
                "cannot save the state to {} ({error:#}); working from memory, and trying again",
                paths::shown(&self.path)
            );
        }
    }

    /// A state whose files were removed or replaced is still open, so it can be written out again whole.
    fn restore_if_lost(&mut self) -> Result<()> {
        if FileId::at(&self.wake_file()) != FileId::of(&self.lock) {
            (self.lock, self.was_replaced) = (files::lock(&self.wake_file(), &self.path)?, true);
        }
        let ids = self.ids();
        let Some(open) = self.open.as_ref().filter(|open| open.ids != ids) else { return Ok(()) };
        let copy = tempfile::NamedTempFile::new_in(paths::directory_of(&self.path))?;
        open.database.copy_to(copy.path())?;
        if ids[2].is_some() && ids[2] != open.ids[2] {
            let aside = files::set_aside(&self.path, "replaced", &[""])?;
            warn!("another file took the state's place; it was set aside as {}", paths::shown(&aside));
        }
        // Closing removes the log by name, so it must come before the new one is begun.
        self.open = None;
        DATABASE_SUFFIXES[..2].iter().for_each(|suffix| drop(fs::remove_file(beside(&self.path, suffix))));
        copy.persist(&self.path)?;
        self.open = Some(self.create()?);
        warn!("the state {} was removed, and has been written again", paths::shown(&self.path));
        Ok(())
    }

    /// Returns whether all changes are now saved.
    pub(crate) fn save(&mut self) -> bool {
        self.end_reading();
        let saved = self.restore_if_lost().and_then(|()| {
            if self.open.is_none() {
                self.connect()?;
            }
            let mut open = self.open.iter().filter(|_| self.changes.is_any);
            Ok(open.try_for_each(|open| open.database.save(&self.changes))?)
        });
        match &saved {
            Ok(()) => self.changes = Changes::default(),
            Err(error) => self.on_error(error),
        }
        if saved.is_ok() && std::mem::take(&mut self.is_failing) {
            info!("the state is being saved again");
        }
        saved.is_ok()
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Whether another database or wake file has taken the place of the one that the last scan knew.
    pub(crate) fn take_replaced(&mut self) -> bool {
        std::mem::take(&mut self.was_replaced)
    }

    /// `accept` opens this file to wake the daemon.
    pub(crate) fn wake_file(&self) -> PathBuf {
        beside(&self.path, ".lock")
    }

    pub(crate) fn own_files(&self) -> OwnFiles {
        let directory = location::default_directory().ok().and_then(|directory| paths::real(&directory).ok());
        OwnFiles::new(&self.path, directory.filter(|directory| self.path.starts_with(directory)))
    }
}

fn is_disk_full(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(OpenError::Other(error))
        if matches!(error.sqlite_error_code(), Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure)))
}
