//! Where states are kept, and the lock that gives each to one daemon.

use std::ffi::OsString;
use std::fs::{self, DirBuilder, File, TryLockError};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, io, thread};

use anyhow::{Context, Result, bail};

use super::database::Database;
use crate::paths;
use crate::watch::roots::Roots;

/// `status` takes the lock for an instant, to learn whether a daemon has it.
const LOCK_ATTEMPTS: u32 = 20;
const LOCK_PAUSE: Duration = Duration::from_millis(10);

/// The directory of the states that are not named with `--state`.
pub(crate) fn default_directory() -> Result<PathBuf> {
    let chosen = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let home =
        chosen.or_else(|| Some(env::home_dir()?.join(".local/state")).filter(|path| path.is_absolute()));
    Ok(home
        .context("there is no home directory to keep the state in; name a file with --state")?
        .join("fmtlint"))
}

/// The state for these roots: the one that last had them, else an idle one that knows some of their files, so
/// that a change of roots keeps the history, else a new one.
pub(crate) fn default_path(roots: &Roots) -> Result<PathBuf> {
    let opened = |path: PathBuf| Some((Database::open(&path, false).ok()?, path));
    let states: Vec<(Database, PathBuf)> = all_default()?.into_iter().filter_map(opened).collect();
    let roots_of = |database: &Database| database.roots().unwrap_or_default();
    let same = states.iter().find(|(database, _)| roots_of(database).paths().eq(roots.paths()));
    let related = || {
        let knows_some =
            |database: &Database| roots.paths().any(|root| database.knows(root).unwrap_or(false));
        states.iter().find(|(database, path)| knows_some(database) && !is_in_use(path))
    };
    if let Some((_, path)) = same.or_else(related) {
        return Ok(path.clone());
    }
    // Named after the roots, so that two daemons that start together meet at one lock.
    let names: Vec<&[u8]> = roots.paths().map(paths::bytes).collect();
    let (directory, mut hash) = (default_directory()?, xxhash_rust::xxh3::xxh3_64(&names.join(&0)));
    loop {
        let path = directory.join(format!("{hash:016x}.db"));
        if !states.iter().any(|(database, taken)| *taken == path && !roots_of(database).0.is_empty()) {
            return Ok(path);
        }
        hash = hash.wrapping_add(1);
    }
}

/// The states in the default directory, the most recently written first.
pub(crate) fn all_default() -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(default_directory()?).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut states: Vec<PathBuf> =
        entries.filter(|path| path.extension().is_some_and(|extension| extension == "db")).collect();
    let written = |path: &Path| path.metadata().and_then(|metadata| metadata.modified()).ok();
    states.sort_by_cached_key(|state| {
        std::cmp::Reverse((is_in_use(state), written(state).max(written(&beside(state, "-wal")))))
    });
    Ok(states)
}

pub(super) fn beside(state: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(state);
    name.push(suffix);
    name.into()
}

/// The lock file is also a doorbell: the daemon watches it, and [`ring`] makes it look at the state.
pub(super) fn lock_path(state: &Path) -> PathBuf {
    beside(state, ".lock")
}

/// Takes the state for this process. The system releases the lock however the process ends.
pub(super) fn lock(state: &Path) -> Result<File> {
    let cannot = || format!("cannot keep the state in {}", paths::shown(state));
    DirBuilder::new().recursive(true).mode(0o700).create(paths::directory_of(state)).with_context(cannot)?;
    let file = File::options().create(true).append(true).open(lock_path(state)).with_context(cannot)?;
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

pub(crate) fn is_in_use(state: &Path) -> bool {
    File::open(lock_path(state))
        .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

pub(crate) fn ring(state: &Path) {
    let _no_daemon = File::options().append(true).open(lock_path(state));
}

/// Renames a state that cannot be read, with its log, and returns its new name.
pub(super) fn set_aside(state: &Path) -> io::Result<PathBuf> {
    let moment = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
    let aside = beside(state, &format!(".unreadable-{moment}"));
    for suffix in ["-wal", "-shm", ""].into_iter().filter(|suffix| beside(state, suffix).exists()) {
        fs::rename(beside(state, suffix), beside(&aside, suffix))?;
    }
    Ok(aside)
}
