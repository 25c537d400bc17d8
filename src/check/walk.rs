//! Expands the paths that the user gave into files, in a stable order.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{io, vec};

use super::skip::Skip;
use super::subject::Origin;
use crate::paths;
use crate::policy::Policy;
use crate::source::{FileKind, Tree};

/// Something to check.
#[derive(Debug)]
pub(crate) struct Entry {
    pub path: PathBuf,
    pub origin: Origin,
    pub status: Status,
}

#[derive(Debug)]
pub(crate) enum Status {
    ToCheck,
    Skipped(Skip),
    /// A directory or a link could not be followed.
    Unreadable(io::Error),
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct WalkOptions {
    pub follow_links: bool,
    /// Whether exclusions cover files that are named outright.
    pub force_exclude: bool,
    /// Whether such files may be of no known format.
    pub skip_unknown: bool,
}

/// Every file under some roots, once each, even if the roots overlap.
pub(super) struct Walk<'a> {
    policy: &'a Policy,
    tree: &'a dyn Tree,
    options: WalkOptions,
    roots: vec::IntoIter<&'a PathBuf>,
    /// Their absolute paths.
    given: HashSet<u128>,
    /// The directories being walked, from a root down.
    open: Vec<Directory>,
}

struct Directory {
    /// Empty for `.`, since the user would not start each path with `./`.
    path: PathBuf,
    /// Known only if links are followed.
    real_path: Option<PathBuf>,
    entries: vec::IntoIter<(OsString, FileKind)>,
}

/// git's own files are never checked.
pub(crate) fn is_git_directory(path: &Path) -> bool {
    matches!(paths::bytes(path).strip_suffix(b".git"), Some([] | [.., b'/']))
}

/// The path of `entry` as the user would type it, who would not start each with `./`.
pub(crate) fn typed(root: &Path, entry: PathBuf) -> PathBuf {
    match paths::bytes(&entry).strip_prefix(b"./") {
        Some(rest) if !rest.is_empty() && root == Path::new(".") => paths::from_bytes(rest).into_owned(),
        _ => entry,
    }
}

impl<'a> Walk<'a> {
    pub(super) fn new(
        policy: &'a Policy,
        tree: &'a dyn Tree,
        roots: &'a [PathBuf],
        options: WalkOptions,
    ) -> Self {
        let mut given = HashSet::new();
        let roots: Vec<&PathBuf> =
            roots.iter().filter(|root| given.insert(paths::digest(&policy.absolute(root)))).collect();
        Self { policy, tree, options, roots: roots.into_iter(), given, open: Vec::new() }
    }

    fn visit_root(&mut self, root: &Path) -> Option<Entry> {
        let is_stdin = root.as_os_str() == "-";
        if !is_stdin && self.tree.is_directory(root) {
            return self.enter(root.to_owned(), Origin::Named);
        }
        let is_excluded = !is_stdin && self.options.force_exclude && self.policy.excludes_file(root);
        let status = if is_excluded { Status::Skipped(Skip::Excluded) } else { Status::ToCheck };
        Some(Entry { path: root.to_owned(), origin: Origin::Named, status })
    }

    fn visit(&mut self, path: PathBuf, mut kind: FileKind) -> Option<Entry> {
        if is_git_directory(&path)
            || self.given.len() > 1 && self.given.contains(&paths::digest(&self.policy.absolute(&path)))
        {
            return None;
        }
        if kind == FileKind::Link && self.options.follow_links {
            match self.tree.metadata(&path, true) {
                Ok(target) => kind = target.kind,
                Err(error) => return Some(self.unreadable(path, Origin::Discovered, error)),
            }
        }
        let status = match kind {
            FileKind::Directory if self.policy.excludes_directory(&path) => {
                Status::Skipped(Skip::ExcludedDirectory)
            }
            FileKind::Directory => return self.enter(path, Origin::Discovered),
            _ if self.policy.excludes_file(&path) => Status::Skipped(Skip::Excluded),
            FileKind::File => Status::ToCheck,
            FileKind::Link => Status::Skipped(Skip::Link),
            FileKind::Other => Status::Skipped(Skip::NotRegular),
        };
        Some(Entry { path, origin: Origin::Discovered, status })
    }

    /// Gives an entry only if the directory cannot be listed.
    fn enter(&mut self, path: PathBuf, origin: Origin) -> Option<Entry> {
        let real_path = self.options.follow_links.then(|| self.tree.real_path(&path).ok()).flatten();
        // What a link back to an ancestor leads to is being checked already.
        if real_path.is_some() && self.open.iter().any(|above| above.real_path == real_path) {
            return None;
        }
        let mut entries = match self.tree.list(&path) {
            Ok(entries) => entries,
            Err(error) => return Some(self.unreadable(path, origin, error)),
        };
        entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        if self.options.follow_links {
            // Links that lead nowhere are reported first.
            entries.sort_by_cached_key(|(name, kind)| {
                *kind != FileKind::Link || self.tree.metadata(&path.join(name), true).is_ok()
            });
        }
        let path = if path == Path::new(".") { PathBuf::new() } else { path };
        self.open.push(Directory { path, real_path, entries: entries.into_iter() });
        None
    }

    fn unreadable(&self, path: PathBuf, origin: Origin, error: io::Error) -> Entry {
        let is_excluded = self.policy.excludes_file(&path);
        Entry {
            path,
            origin,
            status: if is_excluded { Status::Skipped(Skip::Excluded) } else { Status::Unreadable(error) },
        }
    }
}

impl Iterator for Walk<'_> {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        loop {
            let entry = match self.open.last_mut() {
                None => self.roots.next().map(|root| self.visit_root(root))?,
                Some(directory) => match directory.entries.next() {
                    Some((name, kind)) => {
                        let path = directory.path.join(name);
                        self.visit(path, kind)
                    }
                    None => self.open.pop().and(None),
                },
            };
            if entry.is_some() {
                return entry;
            }
        }
    }
}
