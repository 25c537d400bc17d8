//! The simulated file system as jobs see it. Other programs may change it between any two calls of a job.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};
use std::time::Instant;

use super::file_system::{Data, FileSystem};
use crate::platform::writers::WriterState;
use crate::source::{Content, FileKind, Metadata, Tree};
use crate::sync::lock;
use crate::watch::core::Event;
use crate::watch::jobs::{System, WatchKind};

/// Changes the file system, after this many more calls.
pub(super) type Race = (u32, Box<dyn FnOnce(&mut FileSystem) + Send>);

pub(super) struct Machine {
    pub files: Mutex<FileSystem>,
    pub race: Mutex<Option<Race>>,
    /// What the workers have posted, and the core has not taken.
    pub answers: Mutex<VecDeque<Event>>,
}

impl Machine {
    fn call(&self) -> MutexGuard<'_, FileSystem> {
        let (mut files, mut race) = (lock(&self.files), lock(&self.race));
        match race.take() {
            Some((0, change)) => change(&mut files),
            later => *race = later.map(|(calls, change)| (calls - 1, change)),
        }
        files
    }
}

fn kind(data: &Data) -> FileKind {
    match data {
        Data::File(_) => FileKind::File,
        Data::Directory(_) => FileKind::Directory,
        Data::Link(_) => FileKind::Link,
    }
}

impl Tree for Machine {
    fn list(&self, directory: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
        let files = self.call();
        let entries = files.entries(files.find(directory, true)?)?;
        Ok(entries.iter().map(|(name, &inode)| (name.clone(), kind(&files.nodes[inode].data))).collect())
    }

    fn metadata(&self, path: &Path, follow_link: bool) -> io::Result<Metadata> {
        let files = self.call();
        let inode = files.find(path, follow_link)?;
        Ok(Metadata { kind: kind(&files.nodes[inode].data), stat: Some(files.stat(inode)) })
    }

    fn open(&self, path: &Path, follow_link: bool) -> io::Result<Content> {
        let files = self.call();
        let inode = files.find(path, follow_link)?;
        if files.unshared.contains(&inode) {
            return Err(ErrorKind::ResourceBusy.into());
        }
        let Data::File(bytes) = &files.nodes[inode].data else {
            return Err(io::Error::other("it is not a regular file"));
        };
        Ok(Content::of_bytes(bytes.clone()).with_stat(Some(files.stat(inode))))
    }
}

impl System for Machine {
    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        let files = self.call();
        let Data::Link(target) = &files.nodes[files.find(path, false)?].data else {
            return Err(ErrorKind::InvalidInput.into());
        };
        Ok(target.clone())
    }

    fn is_misspelt(&self, path: &Path) -> bool {
        let files = lock(&self.files);
        let is_listed = || {
            Some(files.entries(files.find(path.parent()?, true).ok()?).ok()?.contains_key(path.file_name()?))
        };
        files.ignores_case && files.find(path, false).is_ok() && is_listed() == Some(false)
    }

    fn watch(&self, directory: &Path, kind: WatchKind) -> bool {
        let mut files = self.call();
        if let Ok(inode) = files.find(directory, true) {
            files.watches.insert((directory.to_owned(), kind), inode);
        }
        true
    }

    fn writers(&self, paths: &[&Path], _changed: Option<Instant>) -> WriterState {
        let files = self.call();
        let (seen, otherwise) = match files.hides_writers {
            true => (&files.unshared, WriterState::Unsupported),
            false => (&files.open, WriterState::Closed),
        };
        let is_open =
            paths.iter().any(|path| files.find(path, true).is_ok_and(|inode| seen.contains(&inode)));
        if is_open { WriterState::Open } else { otherwise }
    }

    fn has_holes(&self, path: &Path) -> bool {
        let files = self.call();
        files.find(path, true).is_ok_and(|inode| files.nodes[inode].has_holes)
    }

    fn report_mounts(&self) {
        let mut files = self.call();
        if std::mem::take(&mut files.are_mounts_changed) {
            lock(&self.answers).push_back(Event::Mounts(files.mount_table()));
        }
    }
}
