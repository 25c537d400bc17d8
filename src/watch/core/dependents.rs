//! Checks files again when something in their lists of dependencies changes.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::Core;
use super::settling::Pending;
use crate::check::Dependency;

#[derive(Debug, Default)]
pub(super) struct Dependents {
    /// By the dependency's path. Directories stand for their files, so that memory does not grow with those.
    by_path: HashMap<PathBuf, (Vec<Dependency>, BTreeSet<PathBuf>)>,
    /// The files that their own directory depends on. Each data file can add a few, so only hashes are kept.
    beside: HashSet<u64>,
    /// Jobs share the companions that they have read, for as long as this stays the same.
    pub generation: u64,
    /// A file has changed since then, and may be a dependency that was not yet known to be one.
    pub is_cache_doubtful: bool,
}

impl Dependents {
    /// The directories, and the roots that are files, that a change of this path concerns.
    fn of<'a>(&'a self, path: &'a Path) -> impl Iterator<Item = &'a Path> {
        let entries = path.ancestors().take(2).filter_map(|key| self.by_path.get(key));
        let covering =
            entries.filter(move |(kinds, _)| kinds.iter().any(|dependency| dependency.covers(path)));
        let directory = path.parent().filter(|_| self.beside.contains(&self.hash(path)));
        covering.flat_map(|(_, dependents)| dependents).map(PathBuf::as_path).chain(directory)
    }

    fn hash(&self, path: &Path) -> u64 {
        self.beside.hasher().hash_one(path)
    }

    pub(super) fn is_dependency(&self, path: &Path) -> bool {
        self.of(path).next().is_some()
    }

    /// Whether all that depends on this path is in its own directory.
    pub(super) fn are_beside(&self, path: &Path) -> bool {
        self.beside.contains(&self.hash(path)) && !self.by_path.contains_key(path)
    }

    /// Returns whether that is news.
    fn add(&mut self, dependent: &Path, dependency: &Dependency) -> bool {
        if !dependency.is_directory() && dependency.path().parent() == Some(dependent) {
            return self.beside.insert(self.hash(dependency.path()));
        }
        if !self.by_path.contains_key(dependency.path()) {
            self.by_path.insert(dependency.path().to_owned(), Default::default());
        }
        let Some((kinds, dependents)) = self.by_path.get_mut(dependency.path()) else { return false };
        let is_new_kind = kinds.iter().all(|known| known.suffixes != dependency.suffixes);
        kinds.extend(is_new_kind.then(|| dependency.clone()));
        !dependents.contains(dependent) && dependents.insert(dependent.to_owned()) || is_new_kind
    }

    pub(super) fn clear_cache(&mut self) {
        (self.generation, self.is_cache_doubtful) = (self.generation + 1, false);
    }

    pub(super) fn clear(&mut self) {
        self.by_path.clear();
        self.beside.clear();
        self.clear_cache();
    }
}

impl Core {
    /// Notes what the verdict on a file rests on.
    pub(super) fn depend(&mut self, path: &Path, dependencies: &[Dependency]) {
        self.register(self.settings.roots.listed_in(path), dependencies);
    }

    /// Returns whether any of the dependencies is new to `dependent`.
    pub(super) fn register(&mut self, dependent: &Path, dependencies: &[Dependency]) -> bool {
        let mut is_any_new = false;
        for dependency in dependencies {
            let is_new = self.dependents.add(dependent, dependency);
            if is_new && dependency.path() != dependent && !self.settings.watch().poll {
                self.resolve(dependency.path());
            }
            is_any_new |= is_new;
        }
        if is_any_new && self.dependents.is_cache_doubtful {
            self.dependents.clear_cache();
        }
        is_any_new
    }

    /// Listings find which of the files the change really concerns.
    pub(super) fn check_dependents(&mut self, path: &Path) {
        self.dependents.clear_cache();
        let own = self.dependents.by_path.get(path).into_iter().flat_map(|(_, dependents)| dependents);
        let dependents: BTreeSet<PathBuf> =
            self.dependents.of(path).map(Path::to_owned).chain(own.cloned()).collect();
        dependents.iter().for_each(|dependent| self.list(dependent));
    }

    /// Checks the dependents of a path that need not `wait` for its writer, or has waited too long.
    pub(super) fn settle_dependency(
        &mut self,
        path: &Path,
        pending: &mut Pending,
        start: Instant,
        wait: Option<Instant>,
    ) {
        if pending.is_dependency && (wait.is_none() || start >= pending.limit(self.settings.watch())) {
            pending.is_dependency = false;
            self.check_dependents(path);
        }
    }
}
