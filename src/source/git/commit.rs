//! A commit as a tree. It reads only the directories that it is asked about.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::objects::{Objects, is_regular};
use crate::paths;
use crate::source::{Content, FileKind, Metadata, Tree};
use crate::sync::lock;

/// The kind and the object of each entry.
type Directory = HashMap<OsString, (FileKind, String)>;

pub(super) struct Commit {
    objects: Arc<Objects>,
    revision: String,
    /// The blobs that a diff has named, whose directories need not be read.
    known: HashMap<PathBuf, String>,
    directories: Mutex<HashMap<PathBuf, Arc<Directory>>>,
}

impl Commit {
    pub(super) fn new(objects: Arc<Objects>, revision: &str, known: HashMap<PathBuf, String>) -> Self {
        Self { objects, revision: revision.to_owned(), known, directories: Mutex::default() }
    }

    fn entry(&self, path: &Path) -> io::Result<(FileKind, String)> {
        if let Some(blob) = self.known.get(path) {
            return Ok((FileKind::File, blob.clone()));
        }
        let rest = path.strip_prefix(&self.objects.repository.top).map_err(|_| absent())?;
        let mut here = self.objects.repository.top.clone();
        rest.iter().try_fold(
            (FileKind::Directory, format!("{}^{{tree}}", self.revision)),
            |above, name: &OsStr| {
                let entry = self.directory(&here, above)?.get(name).cloned().ok_or_else(absent);
                here.push(name);
                entry
            },
        )
    }

    fn directory(&self, path: &Path, (kind, object): (FileKind, String)) -> io::Result<Arc<Directory>> {
        let mut directories = lock(&self.directories);
        match directories.get(path) {
            Some(known) => Ok(Arc::clone(known)),
            None if kind != FileKind::Directory => Err(absent()),
            None => {
                let (oid, tree) = self.objects.read("tree", &object)?;
                let directory = Arc::new(parse(&tree.part(0, tree.size())?, oid.len() / 2));
                directories.insert(path.to_owned(), Arc::clone(&directory));
                Ok(directory)
            }
        }
    }
}

impl Tree for Commit {
    fn list(&self, directory: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
        let entries = self.directory(directory, self.entry(directory)?)?;
        Ok(entries.iter().map(|(name, &(kind, _))| (name.clone(), kind)).collect())
    }

    fn metadata(&self, path: &Path, _follow_link: bool) -> io::Result<Metadata> {
        Ok(Metadata { kind: self.entry(path)?.0, stat: None })
    }

    fn open(&self, path: &Path, _follow_link: bool) -> io::Result<Content> {
        match self.entry(path)? {
            (FileKind::File, blob) => self.objects.file(path, &blob),
            _ => Err(absent()),
        }
    }
}

fn absent() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "it is not in the commit")
}

/// Reads a tree object: entries of the form `mode name<NUL>`, each followed by the raw bytes of an id.
fn parse(mut tree: &[u8], id_size: usize) -> Directory {
    let entry = || {
        let (details, rest) = tree.split_at(memchr::memchr(0, tree)?);
        let (mode, name) = details.split_at(memchr::memchr(b' ', details)?);
        let (id, rest) = rest[1..].split_at_checked(id_size)?;
        tree = rest;
        let kind = match str::from_utf8(mode).ok()? {
            "40000" => FileKind::Directory,
            "120000" => FileKind::Link,
            mode if is_regular(mode) => FileKind::File,
            _ => FileKind::Other,
        };
        let digits = id.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        let oid = digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect();
        Some((paths::from_bytes(&name[1..]).as_os_str().to_owned(), (kind, oid)))
    };
    std::iter::from_fn(entry).collect()
}
