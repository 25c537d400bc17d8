//! The files of one state, whatever name they are reached by, and the locks that give them to one daemon.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{io, thread};

use anyhow::{Context, Result, bail};

use crate::paths;
use crate::platform::state_files::{self, FileId};

/// `status` takes a lock for an instant, to learn whether a daemon has it.
const LOCK_ATTEMPTS: u32 = 20;
const LOCK_PAUSE: Duration = Duration::from_millis(10);
const MOST_LINKS: usize = 40;
/// What SQLite adds to the state's name for its log, and then the state itself.
pub(super) const DATABASE_SUFFIXES: [&str; 3] = ["-wal", "-shm", ""];

/// The path without links, even if the last link leads to a file that is yet to be made.
pub(super) fn real_path(state: &Path) -> PathBuf {
    let follow = |path: &PathBuf| Some(paths::directory_of(path).join(path.read_link().ok()?));
    let last =
        std::iter::successors(Some(state.to_owned()), follow).take(MOST_LINKS).last().unwrap_or_default();
    let directory = paths::real(paths::directory_of(&last)).ok();
    directory.zip(last.file_name()).map_or(last.clone(), |(directory, name)| directory.join(name))
}

pub(super) fn beside(state: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(state);
    name.push(suffix);
    name.into()
}

/// The lock file is also the wake file: the daemon watches it, and [`wake`] opens it.
pub(super) fn lock_path(state: &Path) -> PathBuf {
    beside(&real_path(state), ".lock")
}

/// Opens and locks one of the state's files. The system releases the lock however the process ends.
pub(super) fn lock(file: &Path, state: &Path) -> Result<File> {
    let cannot =
        || format!("cannot keep the state in {}; name another file with --state", paths::shown(state));
    state_files::create_private_directory(paths::directory_of(file)).with_context(cannot)?;
    // Windows locks no file that is only open for appending.
    let file = File::options().create(true).read(true).append(true).open(file).with_context(cannot)?;
    for _ in 0..LOCK_ATTEMPTS {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) => thread::sleep(LOCK_PAUSE),
            Err(TryLockError::Error(error)) => return Err(error).with_context(cannot),
        }
    }
    bail!(
        "another fmtlint is already watching with the state {}; stop it, or name another with --state",
        paths::shown(state)
    )
}

fn is_locked(file: &Path) -> bool {
    File::open(file).is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

pub(crate) fn is_in_use(state: &Path) -> bool {
    is_locked(&lock_path(state))
}

/// Whether a daemon has the state through a hard link or a bind mount, and so keeps its log under another name.
/// It must be asked before SQLite opens the state, since closing a file drops the process's locks on it.
pub(crate) fn is_in_use_elsewhere(state: &Path) -> bool {
    state.is_file()
        && state_files::can_lock_database(state)
        && !is_in_use(state)
        && is_locked(state)
        && !is_in_use(state)
}

/// Makes a running daemon read what `accept` has written.
pub(crate) fn wake(state: &Path) {
    // Closing it raises an event on Linux. Elsewhere it has to change.
    let opened = File::options().append(true).open(lock_path(state));
    let _no_daemon = opened.and_then(|file| file.set_modified(SystemTime::now()));
}

/// Renames these files of the state to a name that says `why`, and returns that name.
pub(super) fn set_aside(state: &Path, why: &str, suffixes: &[&str]) -> io::Result<PathBuf> {
    let moment = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
    let aside = beside(state, &format!(".{why}-{moment}"));
    for suffix in suffixes.iter().filter(|suffix| beside(state, suffix).exists()) {
        fs::rename(beside(state, suffix), beside(&aside, suffix))?;
    }
    Ok(aside)
}

/// Tells the state's own files under any name. If the daemon opened and closed one as data, it would lose
/// SQLite's locks on it.
#[derive(Debug)]
pub(crate) struct OwnFiles {
    state: PathBuf,
    /// With the directory of the default states, if this is one. That is never watched.
    paths: Vec<PathBuf>,
    inodes: Vec<u64>,
}

impl OwnFiles {
    pub(super) fn new(state: &Path, directory: Option<PathBuf>) -> Self {
        let suffixes = DATABASE_SUFFIXES.iter().chain(&["-journal", ".lock"]);
        let paths: Vec<PathBuf> = suffixes.map(|suffix| beside(state, suffix)).chain(directory).collect();
        let inodes = paths.iter().filter_map(|path| Some(FileId::at(path)?.inode)).collect();
        Self { state: state.to_owned(), paths, inodes }
    }

    /// Whether `path`, which has this inode, is one of them. The name tells those that were made anew since.
    pub(crate) fn contains(&self, path: &Path, inode: u64) -> bool {
        let [name, own] =
            [path, &self.state].map(|path| path.file_name().unwrap_or_default().as_encoded_bytes());
        (self.inodes.contains(&inode) || name.starts_with(own))
            && FileId::at(path).is_some_and(|id| self.paths.iter().any(|own| FileId::at(own) == Some(id)))
    }
}
