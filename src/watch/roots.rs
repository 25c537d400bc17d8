//! The paths that the daemon watches. It works with absolute paths, and prints them as the user spelt them.

use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;
use std::{io, iter, thread};

use crate::check::walk;
use crate::paths;

const STAT_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Root {
    pub absolute: PathBuf,
    pub typed: PathBuf,
}

/// Sorted, and none is inside another.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Roots(pub Vec<Root>);

impl Roots {
    /// Links are left unresolved, so that a root such as `current` can be pointed elsewhere.
    pub(crate) fn new(base: &Path, typed: impl IntoIterator<Item = PathBuf>) -> Self {
        let root = |typed: PathBuf| Root { absolute: paths::resolve(base, &typed), typed };
        let mut roots: Vec<Root> = typed.into_iter().map(root).collect();
        roots.sort_by(|a, b| a.absolute.cmp(&b.absolute));
        // A walk of the outer root does not reach an inner one that lies behind a link.
        roots.dedup_by(|inner, outer| {
            inner.absolute.starts_with(&outer.absolute) && !has_link(&outer.absolute, &inner.absolute)
        });
        Self(roots)
    }

    /// The roots that cannot be found, and why. If one hangs, it and the rest are taken to exist.
    pub(crate) fn missing(&self) -> impl Iterator<Item = (Root, io::Error)> + use<> {
        let (roots, (sender, answers)) = (self.0.clone(), mpsc::channel());
        let find = move || {
            roots
                .into_iter()
                .try_for_each(|root| sender.send(root.absolute.metadata().err().map(|error| (root, error))))
                .ok()
        };
        let _no_thread_no_answers = thread::Builder::new().spawn(find);
        iter::from_fn(move || answers.recv_timeout(STAT_TIMEOUT).ok()).flatten()
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().map(|root| &*root.absolute)
    }

    pub(crate) fn is_root(&self, path: &Path) -> bool {
        self.paths().any(|root| root.as_os_str() == path.as_os_str())
    }

    /// The path whose listing covers this file: its directory, or itself if it is a root.
    pub(crate) fn listed_in<'p>(&self, file: &'p Path) -> &'p Path {
        if self.is_root(file) { file } else { paths::directory_of(file) }
    }

    /// The root that holds `path`, and the rest of the path.
    pub(crate) fn split<'p>(&self, path: &'p Path) -> Option<(&Root, &'p Path)> {
        self.0.iter().rev().find_map(|root| Some((root, paths::inside(&root.absolute, path)?)))
    }

    /// The path as `fmtlint check` would print it, given the same roots.
    pub(crate) fn typed(&self, path: &Path) -> PathBuf {
        match self.split(path) {
            Some((root, rest)) if rest.as_os_str().is_empty() => root.typed.clone(),
            Some((root, rest)) => walk::typed(&root.typed, root.typed.join(rest)),
            None => path.to_owned(),
        }
    }

    /// Whether a walk of the roots would reach this path, unless it is excluded or behind a link.
    pub(crate) fn reaches(&self, path: &Path) -> bool {
        self.split(path).is_some_and(|(_, rest)| !rest.ancestors().any(walk::is_git_directory))
    }
}

pub(super) fn has_link(root: &Path, path: &Path) -> bool {
    path.ancestors().take_while(|ancestor| *ancestor != root).any(Path::is_symlink)
}
