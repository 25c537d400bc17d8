//! Gets the companions that a format asks for from a tree, and notes each as a dependency.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use super::dependency::Dependency;
use crate::formats::companions::{CompanionKind, CompanionSet, Loaded, Loader};
use crate::formats::{Format, Probe};
use crate::paths;
use crate::platform::{self, FileStat};
use crate::policy::{Scope, units};
use crate::source::{Content, Disk, FileKind, Metadata, Tree, lfs};
use crate::sync::lock;

/// A cache is emptied when it holds this many directories or companions.
const MOST_CACHED: usize = 256;

/// A tree, with the companions that have been read from it. Make a new one to forget them.
pub(crate) struct CachedTree {
    pub source: Arc<dyn Tree>,
    /// Where a companion is read that the user named and the source lacks.
    fallback: Option<Box<Self>>,
    /// Apart from the others, so that those never push them out.
    named: Cache<Entry>,
    found: Cache<Entry>,
    directories: Cache<Arc<[Entry]>>,
    /// Many files share a text, and reading a blob again is slow.
    last_opened: Mutex<Option<(PathBuf, Content)>>,
}

/// A companion, and what its file was like when it was read.
type Entry = (Loaded, Option<FileStat>);

/// The companions that were found for a file, and the tree that they are in.
pub(super) struct Companions<'a> {
    pub set: Box<dyn CompanionSet>,
    pub tree: &'a CachedTree,
}

impl CachedTree {
    pub(crate) fn new(source: Arc<dyn Tree>) -> Self {
        let (fallback, named, found, directories, last_opened) = Default::default();
        Self { source, fallback, named, found, directories, last_opened }
    }

    pub(crate) fn disk() -> Self {
        Self::new(Arc::new(Disk))
    }

    /// A tree that leaves it to the disk to hold a named companion that it lacks.
    pub(crate) fn over_disk(source: Arc<dyn Tree>) -> Self {
        Self { fallback: Some(Box::new(Self::disk())), ..Self::new(source) }
    }

    /// The tree of an archive in this one. It leaves it to this one to hold a named companion that it lacks.
    pub(super) fn with_inner(&self, source: Arc<dyn Tree>) -> Self {
        Self { fallback: Some(Box::new(self.without_caches())), ..Self::new(source) }
    }

    fn without_caches(&self) -> Self {
        let fallback = self.fallback.as_ref().map(|outer| Box::new(outer.without_caches()));
        Self { fallback, ..Self::new(Arc::clone(&self.source)) }
    }

    /// Finds the companions of a file of this format, and adds all that it looked at to `dependencies`.
    pub(super) fn companions(
        &self,
        format: Format,
        scope: &Scope<'_>,
        dependencies: &mut Vec<Dependency>,
    ) -> io::Result<Option<Companions<'_>>> {
        let kinds = format.spec().companion_kinds();
        if kinds.is_empty() {
            return Ok(None);
        }
        let tree =
            kinds.iter().find_map(|kind| scope.companion(kind.key)).map_or(self, |named| self.holding(named));
        let loader = TreeLoader { tree, scope: Some(scope), dependencies: RefCell::default() };
        let found = format.spec().companions(&scope.policy.absolute(scope.path), &loader);
        dependencies.append(&mut loader.dependencies.borrow_mut());
        Ok(found?.map(|set| Companions { set, tree }))
    }

    /// The files that the companion at this absolute path names. It fails if the companion is unusable.
    pub(crate) fn references(&self, kind: &'static CompanionKind, path: &Path) -> io::Result<Vec<PathBuf>> {
        let tree = self.holding(path);
        let loader = TreeLoader { tree, scope: None, dependencies: RefCell::default() };
        let (loaded, _) = tree.named.get(kind, path, || tree.read(kind, path));
        Ok(loaded.required(kind)?.result.map(|found| found.references(path, &loader)).unwrap_or_default())
    }

    /// Opens a file that another names.
    pub(super) fn open_companion(&self, path: &Path) -> io::Result<Content> {
        if let Some((_, content)) = lock(&self.last_opened).as_ref().filter(|(known, _)| known == path) {
            return Ok(content.clone());
        }
        // It can be any path, and merely opening a device can set it going.
        if self.source.metadata(path, true)?.kind != FileKind::File {
            return Err(io::Error::other("it is not a regular file"));
        }
        let content = self.source.open(path, true)?;
        // Against a pointer, sound files would seem damaged.
        if lfs::Pointer::of(&content).is_some() {
            return Err(io::Error::other("Git LFS has not fetched it"));
        }
        if content.stat().is_none() {
            *lock(&self.last_opened) = Some((path.to_owned(), content.clone()));
        }
        Ok(content)
    }

    fn holding(&self, named: &Path) -> &Self {
        let is_absent =
            || self.source.metadata(named, true).is_err_and(|error| error.kind() == io::ErrorKind::NotFound);
        self.fallback.as_deref().filter(|_| is_absent()).map_or(self, |outer| outer.holding(named))
    }

    fn read(&self, kind: &CompanionKind, path: &Path) -> Entry {
        // Taken first, so that a change during the reading shows.
        let found = self.source.metadata(path, true);
        let stat = found.as_ref().ok().and_then(Metadata::dependency_stat);
        let result = found.and_then(|_| self.open_companion(path)).and_then(|content| {
            if content.size() > kind.size_limit {
                let message =
                    format!("it is larger than the limit of {}", units::exact_size(kind.size_limit));
                return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
            }
            (kind.check_head)(&content.part(0, Probe::WINDOW as u64)?).map_err(io::Error::other)?;
            platform::memory::require(content.size() * kind.memory_per_byte)?;
            (kind.parse)(&content.part(0, content.size())?).map_err(io::Error::other)
        });
        (Loaded { path: path.to_owned(), result: result.map_err(Arc::new) }, stat)
    }
}

struct TreeLoader<'a> {
    tree: &'a CachedTree,
    scope: Option<&'a Scope<'a>>,
    dependencies: RefCell<Vec<Dependency>>,
}

impl TreeLoader<'_> {
    fn depend_on(&self, (loaded, stat): Entry) -> Loaded {
        self.dependencies.borrow_mut().push(Dependency::file(&loaded.path, stat));
        loaded
    }
}

impl Loader for TreeLoader<'_> {
    fn named(&self, kind: &CompanionKind) -> Option<&Path> {
        self.scope?.companion(kind.key)
    }

    fn load(&self, kind: &'static CompanionKind, path: &Path) -> Loaded {
        let cache = if self.named(kind) == Some(path) { &self.tree.named } else { &self.tree.found };
        self.depend_on(cache.get(kind, path, || self.tree.read(kind, path)))
    }

    fn load_all(
        &self,
        kind: &'static CompanionKind,
        directory: &Path,
        is_relevant: &dyn Fn(&Loaded) -> bool,
    ) -> Vec<Loaded> {
        let all = self.tree.directories.get(kind, directory, || {
            let mut paths = self.tree.source.search(directory, kind);
            paths.sort();
            paths.iter().map(|path| self.tree.read(kind, path)).collect()
        });
        let searched = Dependency { path: directory.to_owned(), suffixes: kind.suffixes, stat: None };
        self.dependencies.borrow_mut().push(searched);
        all.iter()
            .filter(|(loaded, _)| is_relevant(loaded))
            .map(|entry| self.depend_on(entry.clone()))
            .collect()
    }

    fn size(&self, path: &Path) -> io::Result<u64> {
        self.dependencies.borrow_mut().push(Dependency::file(path, self.tree.source.stat(path)));
        Ok(self.tree.open_companion(path)?.size())
    }

    fn head(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.dependencies.borrow_mut().push(Dependency::file(path, self.tree.source.stat(path)));
        self.tree.open_companion(path)?.part(0, Probe::WINDOW as u64)
    }

    fn resolve(&self, directory: &Path, written: &[u8]) -> PathBuf {
        paths::resolve(directory, &platform::path::from_content(written))
    }
}

/// Makes each value once. A thread waits only for the value that it asks for.
struct Cache<T>(Mutex<HashMap<CacheKey, Arc<OnceLock<T>>>>);

type CacheKey = (&'static str, Vec<u8>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> Cache<T> {
    fn get(&self, kind: &CompanionKind, path: &Path, make: impl FnOnce() -> T) -> T {
        let key = (kind.key, paths::bytes(path).into_owned());
        let mut slots = lock(&self.0);
        if slots.len() >= MOST_CACHED && !slots.contains_key(&key) {
            slots.clear();
        }
        let slot = Arc::clone(slots.entry(key).or_default());
        drop(slots);
        slot.get_or_init(make).clone()
    }
}
