//! The directories and links above each root and dependency. A path comes to mean another file when one of those
//! is renamed or pointed elsewhere, and no event names the path itself.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use crate::watch::jobs::Route;

#[derive(Debug, Default)]
pub(super) struct AncestorWatches {
    /// For each directory or link, the paths that lead through it.
    through: HashMap<PathBuf, BTreeSet<PathBuf>>,
    /// For each real file, the other paths that lead to it.
    aliases: HashMap<PathBuf, BTreeSet<PathBuf>>,
}

impl AncestorWatches {
    /// Returns whether any of the route is new.
    pub(super) fn add(&mut self, path: &Path, route: &Route) -> bool {
        if route.real != path && !route.is_directory {
            self.aliases.entry(route.real.clone()).or_default().insert(path.to_owned());
        }
        let is_new =
            |entry: &&PathBuf| self.through.entry((*entry).clone()).or_default().insert(path.to_owned());
        route.entries.iter().filter(is_new).count() > 0
    }

    pub(super) fn paths_through(&self, entry: &Path) -> BTreeSet<PathBuf> {
        self.through.get(entry).cloned().unwrap_or_default()
    }

    pub(super) fn aliases_of(&self, real: &Path) -> BTreeSet<PathBuf> {
        self.aliases.get(real).cloned().unwrap_or_default()
    }
}
