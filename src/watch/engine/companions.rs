//! Checks XPAT files again when their dictionary or text changes.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Engine;
use crate::check::{CachedTree, Dependency, Linter};
use crate::formats::Format;
use crate::paths;
use crate::platform::FileStat;
use crate::watch::history;

pub(super) struct Dependents {
    /// For each dictionary and text in use, the directories with files that depend on it.
    of: HashMap<PathBuf, HashSet<PathBuf>>,
    read: Arc<CachedTree>,
}

impl Default for Dependents {
    fn default() -> Self {
        Self { of: HashMap::new(), read: Arc::new(CachedTree::disk()) }
    }
}

impl Dependents {
    /// Any dictionary counts, since it may come to list the files beside it.
    pub(super) fn is_companion(&self, path: &Path) -> bool {
        Format::companion_kinds().any(|kind| kind.has_suffix(path))
            || !self.of.is_empty() && self.of.contains_key(path)
    }

    /// The companions in use, which may lie outside the roots.
    pub(super) fn all(&self) -> Vec<PathBuf> {
        self.of.keys().cloned().collect()
    }

    pub(super) fn companions(&self) -> Arc<CachedTree> {
        Arc::clone(&self.read)
    }

    pub(super) fn forget_what_was_read(&mut self) {
        self.read = Arc::new(CachedTree::disk());
    }
}

impl Engine {
    /// Notes that the verdict on `path` rests on these files, and watches them.
    pub(super) fn depend(&mut self, path: &Path, consulted: &[Dependency]) {
        let dependent = if self.roots.is_root(path) { path } else { paths::directory_of(path) };
        for Dependency { path: companion, .. } in consulted.iter().filter(|it| !it.is_directory()) {
            let is_new =
                self.dependents.of.entry(companion.clone()).or_default().insert(dependent.to_owned());
            if is_new {
                self.watch_way(companion);
            }
        }
    }

    /// The fingerprint that a look at `path` would record now.
    pub(super) fn present_companions(&mut self, path: &Path) -> i64 {
        let consulted = {
            let format = self.store.get(path).and_then(|row| row.report?.format);
            Linter { policy: Arc::clone(&self.policy) }.dependencies(&self.dependents.read, path, format)
        };
        self.depend(path, &consulted);
        history::fingerprint(&consulted)
    }

    pub(super) fn companions_are_as_read(&mut self, consulted: &[Dependency]) -> bool {
        let changed = consulted.iter().find(|it| FileStat::at(&it.path) != it.stat);
        // One that is on the agenda may be half written, and is read again when it has settled.
        if changed.is_some_and(|it| !self.agenda.contains(&it.path)) {
            self.dependents.forget_what_was_read();
        }
        changed.is_none()
    }

    /// A companion has changed and settled. Scans find which files that concerns.
    pub(super) fn renew_dependents(&mut self, companion: &Path) {
        self.dependents.forget_what_was_read();
        let directory = paths::directory_of(companion);
        let roots_beside =
            self.roots.paths().filter(|root| root.parent() == Some(directory) && root.is_file());
        let beside = roots_beside.chain(self.covers(directory).then_some(directory)).map(Path::to_owned);
        let dependents: Vec<PathBuf> =
            beside.chain(self.dependents.of.get(companion).into_iter().flatten().cloned()).collect();
        dependents.into_iter().for_each(|dependent| self.surveys.request(dependent, false));
        // A look that began before this has not seen the change, and has no row yet for a scan to compare.
        self.agenda.void_looks_in(directory);
    }
}
