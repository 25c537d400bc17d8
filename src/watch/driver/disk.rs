//! The real machine, as jobs see it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Instant;
use std::{io, thread};

use super::inbox::Inbox;
use super::watcher::Watcher;
use crate::platform::mounts::MountTable;
use crate::platform::writers::{self, WriterState, Writers};
use crate::source::{Content, Disk, FileKind, Metadata, Tree};
use crate::sync::lock;
use crate::watch::core::Event;
use crate::watch::jobs::{System, WatchKind};
use crate::watch::store::Store;
use crate::watch::store::files::OwnFiles;

pub(super) struct WatchedDisk {
    inbox: Arc<Inbox>,
    watcher: Watcher,
    own_files: OwnFiles,
    writers: Mutex<Writers>,
    mounts: Mutex<Option<MountTable>>,
}

impl WatchedDisk {
    /// Posts the mount table, now and whenever it changes.
    pub(super) fn start(inbox: &Arc<Inbox>, store: &Store) -> io::Result<Arc<Self>> {
        let (awaited, mounts) = (MountTable::open(), MountTable::open());
        inbox.post(Event::Mounts(mounts.as_ref().and_then(MountTable::read).unwrap_or_default()));
        let disk = Arc::new(Self {
            inbox: Arc::clone(inbox),
            watcher: Watcher::new(Arc::clone(inbox), store.wake_file()),
            own_files: store.own_files(),
            writers: Mutex::default(),
            mounts: Mutex::new(mounts),
        });
        if let Some(awaited) = awaited {
            let disk = Arc::clone(&disk);
            thread::Builder::new().name("mounts".to_owned()).spawn(move || {
                loop {
                    awaited.has_changed(true);
                    disk.report_mounts();
                }
            })?;
        }
        Ok(disk)
    }
}

impl Tree for WatchedDisk {
    fn list(&self, directory: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
        Disk.list(directory)
    }

    /// The state's own files pass for special files, which nothing opens.
    fn metadata(&self, path: &Path, follow_link: bool) -> io::Result<Metadata> {
        let found = Disk.metadata(path, follow_link)?;
        let is_own = found.stat.is_some_and(|stat| self.own_files.contains(path, stat.inode));
        Ok(if is_own { Metadata { kind: FileKind::Other, ..found } } else { found })
    }

    fn open(&self, path: &Path, follow_link: bool) -> io::Result<Content> {
        Disk.open(path, follow_link)
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        Disk.real_path(path)
    }
}

impl System for WatchedDisk {
    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        path.read_link()
    }

    fn is_misspelt(&self, path: &Path) -> bool {
        crate::platform::path::stored_name(path).is_some()
    }

    fn watch(&self, directory: &Path, kind: WatchKind) -> bool {
        self.watcher.watch(directory, kind)
    }

    fn writers(&self, files: &[&Path], changed: Option<Instant>) -> WriterState {
        let files = writers::Files::new(files, changed);
        lock(&self.writers).state_of(&files)
    }

    fn has_holes(&self, path: &Path) -> bool {
        writers::has_holes(path)
    }

    fn report_mounts(&self) {
        // Posted under the lock, so that no other job's answer can overtake it.
        let mounts = lock(&self.mounts);
        if let Some(table) =
            mounts.as_ref().filter(|mounts| mounts.has_changed(false)).and_then(MountTable::read)
        {
            self.inbox.post(Event::Mounts(table));
        }
    }
}
