//! Expands the paths that the user gave into files, in a stable order.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::paths;
use crate::policy::Policy;

/// Something to check.
#[derive(Debug)]
pub(crate) enum Entry {
    Stdin,
    /// A path that the user gave and that is no directory. It need not exist.
    Named(PathBuf),
    /// A regular file in a directory.
    Met(PathBuf),
    /// A directory or link that could not be followed, and whether the user gave it.
    Unreadable(PathBuf, io::Error, bool),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Walk<'a> {
    pub policy: &'a Policy,
    pub follow_links: bool,
    /// Whether exclusions cover files that are named outright.
    pub force_exclude: bool,
}

/// git's own files are never checked.
pub(crate) fn is_git_directory(path: &Path) -> bool {
    paths::bytes(path).ends_with(b"/.git") || paths::bytes(path) == b".git"
}

/// The path of `entry` as the user would type it, who would not start each with `./`.
pub(crate) fn typed(root: &Path, entry: PathBuf) -> PathBuf {
    match paths::bytes(&entry).strip_prefix(b"./") {
        Some(rest) if !rest.is_empty() && root == Path::new(".") => paths::from_bytes(rest).to_owned(),
        _ => entry,
    }
}

impl<'a> Walk<'a> {
    /// Every file under `roots`, once each, even if the roots overlap.
    pub(crate) fn entries(self, roots: &'a [PathBuf]) -> impl Iterator<Item = Entry> + Send + 'a {
        let key = move |path: &Path| self.policy.absolute(path);
        let mut given = HashSet::new();
        let roots: Vec<&PathBuf> = roots.iter().filter(|root| given.insert(key(root))).collect();
        let given = std::sync::Arc::new(given);
        roots.into_iter().flat_map(move |root| -> Box<dyn Iterator<Item = Entry> + Send + 'a> {
            if root.as_os_str() == "-" {
                return Box::new([Entry::Stdin].into_iter());
            }
            if !root.is_dir() {
                let is_excluded = self.force_exclude && self.policy.excludes_file(root);
                return Box::new((!is_excluded).then(|| Entry::Named(root.clone())).into_iter());
            }
            let given = std::sync::Arc::clone(&given);
            Box::new(self.directory(root, move |path| given.len() > 1 && given.contains(&key(path))))
        })
    }

    fn directory(
        self,
        root: &'a Path,
        is_given: impl Fn(&Path) -> bool + Send,
    ) -> impl Iterator<Item = Entry> + Send {
        let is_wanted = move |entry: &DirEntry| {
            let (path, kind) = (entry.path(), entry.file_type());
            entry.depth() == 0
                || !is_git_directory(path)
                    && !is_given(path)
                    && match kind.is_dir() {
                        true => !self.policy.excludes_directory(path),
                        false => kind.is_file() && !self.policy.excludes_file(path),
                    }
        };
        let sorted = WalkDir::new(root).sort_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str()));
        let entries = sorted.follow_links(self.follow_links).into_iter().filter_entry(is_wanted);
        entries.filter_map(move |entry| match entry {
            Ok(entry) => entry.file_type().is_file().then(|| Entry::Met(typed(root, entry.into_path()))),
            // What a link back to an ancestor leads to is being checked already.
            Err(error) if error.loop_ancestor().is_some() => None,
            Err(error) => {
                let path = error.path().unwrap_or(root).to_owned();
                let (is_root, is_excluded) = (path == root, self.policy.excludes_file(&path));
                let cause = error.into_io_error().unwrap_or_else(|| io::ErrorKind::Other.into());
                (!is_excluded).then(|| Entry::Unreadable(typed(root, path), cause, is_root))
            }
        })
    }
}
