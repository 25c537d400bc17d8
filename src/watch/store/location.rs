//! Finds the state that is not named with `--state`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::database::Database;
use super::files::{beside, is_in_use};
use crate::paths;
use crate::platform::state_files;
use crate::watch::roots::Roots;
use crate::watch::state::SavedState;

pub(crate) fn default_directory() -> Result<PathBuf> {
    let home = state_files::user_directory();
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
    let names: Vec<_> = roots.paths().map(paths::bytes).collect();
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
