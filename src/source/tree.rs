//! The one trait behind which the rest of the crate sees a source of files.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::ops::Bound::{Included, Unbounded};
use std::path::{Path, PathBuf};

use super::Content;
use crate::formats::companions::CompanionKind;
use crate::platform::FileStat;

/// A tree of files. Paths are absolute, and a tree that is not on the disk has them where they would be there.
/// Only the disk takes relative paths too.
pub(crate) trait Tree: Send + Sync {
    /// The entries of a directory, in any order. Links are not followed.
    fn list(&self, directory: &Path) -> io::Result<Vec<(OsString, FileKind)>>;

    fn metadata(&self, path: &Path, follow_link: bool) -> io::Result<Metadata>;

    /// Opens a regular file.
    fn open(&self, path: &Path, follow_link: bool) -> io::Result<Content>;

    /// Opens what the user named, which may be a stream. That is read up to `limit` bytes.
    fn open_named(&self, path: &Path, _limit: u64) -> io::Result<Content> {
        self.open(path, true)
    }

    /// The paths in a directory that have a suffix of this kind of companion.
    fn search(&self, directory: &Path, kind: &CompanionKind) -> Vec<PathBuf> {
        let names = self.list(directory).into_iter().flatten().map(|(name, _)| name);
        names.filter(|name| kind.has_suffix(name.as_ref())).map(|name| directory.join(name)).collect()
    }

    /// The path without links.
    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(path.to_owned())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FileKind {
    File,
    Directory,
    Link,
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Metadata {
    pub kind: FileKind,
    /// `None` in a tree that never changes, such as a commit.
    pub stat: Option<FileStat>,
}

impl Metadata {
    /// Of anything but a regular file, only that it is there counts.
    pub(crate) fn dependency_stat(&self) -> Option<FileStat> {
        let is_there = FileStat { inode: 1, ..FileStat::default() };
        self.stat.map(|stat| if self.kind == FileKind::File { stat } else { is_there })
    }
}

impl dyn Tree + '_ {
    pub(crate) fn is_directory(&self, path: &Path) -> bool {
        self.metadata(path, true).is_ok_and(|metadata| metadata.kind == FileKind::Directory)
    }

    /// The stat of what `path` leads to.
    pub(crate) fn stat(&self, path: &Path) -> Option<FileStat> {
        self.metadata(path, true).ok()?.dependency_stat()
    }
}

/// The entries of a directory, in a tree that is a map of its files.
pub(super) fn children<T>(files: &BTreeMap<PathBuf, T>, directory: &Path) -> Vec<(OsString, FileKind)> {
    let entry = |rest: &Path| {
        let mut names = rest.iter();
        Some((
            names.next()?.to_owned(),
            if names.next().is_some() { FileKind::Directory } else { FileKind::File },
        ))
    };
    let mut entries: Vec<_> = below(files, directory).filter_map(entry).collect();
    entries.dedup();
    entries
}

/// What is at a path, in a tree that is a map of its files.
pub(super) fn kind_in<T>(files: &BTreeMap<PathBuf, T>, path: &Path) -> io::Result<FileKind> {
    let first = below(files, path).next().ok_or(io::ErrorKind::NotFound)?;
    Ok(if first.as_os_str().is_empty() { FileKind::File } else { FileKind::Directory })
}

fn below<'a, T>(files: &'a BTreeMap<PathBuf, T>, top: &'a Path) -> impl Iterator<Item = &'a Path> {
    files.range::<Path, _>((Included(top), Unbounded)).map_while(move |(path, _)| path.strip_prefix(top).ok())
}
