//! What every job works with, and how it finds out whether a walk would reach a path.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Instant;

use crate::check::{CachedTree, Dependency};
use crate::platform::writers::WriterState;
use crate::policy::Policy;
use crate::source::{FileKind, Metadata, Tree};
use crate::watch::history;
use crate::watch::settings::Settings;
use crate::watch::state::Known;

/// A tree that changes: the disk, or the simulation's.
pub(crate) trait System: Tree {
    fn read_link(&self, path: &Path) -> io::Result<PathBuf>;

    /// Whether the directory lists the file under another spelling, as after a rename that changed only its case.
    fn is_misspelt(&self, path: &Path) -> bool;

    /// Asks for events from a directory. Returns whether they will tell of every change. If not, it must be polled.
    fn watch(&self, directory: &Path, kind: WatchKind) -> bool;

    /// Whether any of the files is open for writing. `changed` is when the last event about them came.
    fn writers(&self, files: &[&Path], changed: Option<Instant>) -> WriterState;

    /// Whether part of the file has been set aside and never written.
    fn has_holes(&self, path: &Path) -> bool;

    /// Tells the core of any change to the mount table, before the answer of the job that calls this.
    fn report_mounts(&self);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum WatchKind {
    Contents,
    /// Only entries that come and go, so that a busy `/tmp` above a root costs little.
    Names,
}

#[derive(Clone, Copy)]
pub(super) struct Worker<'a> {
    pub system: &'a dyn System,
    pub settings: &'a Settings,
    pub tree: &'a CachedTree,
}

impl Worker<'_> {
    pub(super) fn policy(&self) -> &Policy {
        &self.settings.linter.policy
    }

    /// What a walk would find at the path, unless it is [behind a link](Self::is_behind_link).
    pub(super) fn locate(&self, path: &Path) -> io::Result<Option<Metadata>> {
        let (roots, policy) = (&self.settings.roots, self.policy());
        let is_root = roots.is_root(path);
        let is_excluded_file = !is_root && policy.excludes_file(path);
        let is_excluded_directory = || !is_root && policy.excludes_directory(path);
        // An excluded mount is not even touched.
        if !roots.reaches(path) || is_excluded_file && is_excluded_directory() {
            return Ok(None);
        }
        let depth = roots.split(path).map_or(0, |(_, rest)| rest.components().count());
        if path.ancestors().take(depth).any(|name| self.system.is_misspelt(name)) {
            return Ok(None);
        }
        match self.system.metadata(path, is_root) {
            Ok(found) if found.kind == FileKind::Directory => Ok((!is_excluded_directory()).then_some(found)),
            Err(error) if !is_absence(&error) && !is_excluded_file => Err(error),
            found => Ok(found.ok().filter(|_| !is_excluded_file)),
        }
    }

    /// Whether something other than a directory lies between the path and its root. A walk does not go there.
    pub(super) fn is_behind_link(&self, path: &Path) -> bool {
        let depth = self.settings.roots.split(path).map_or(0, |(_, rest)| rest.components().count());
        let is_barrier =
            |above| self.system.metadata(above, false).is_ok_and(|it| it.kind != FileKind::Directory);
        path.ancestors().take(depth).skip(1).any(is_barrier)
    }

    /// Whether the file's dependencies are still those that it was checked with. It adds them to `all`.
    pub(super) fn has_same_dependencies(&self, path: &Path, known: Known, all: &mut Vec<Dependency>) -> bool {
        known.dependencies.is_none() || {
            let present = self.settings.linter.dependencies(self.tree, path, known.format);
            let is_same = history::fingerprint(&present) == known.dependencies;
            // The files of a directory mostly share theirs.
            if !all.ends_with(&present) {
                all.extend(present);
            }
            is_same
        }
    }
}

pub(super) fn is_absence(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}
