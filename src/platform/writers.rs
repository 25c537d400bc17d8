//! Finds out whether a file is open for writing. Events cannot tell of a writer that came before the watch, or of
//! a second one.

use std::collections::HashSet;
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{io, thread};

use super::file;
use super::state_files::FileId;

/// A writer that was seen is taken to be there for this long, before the search is made again.
const WRITER_LASTS: Duration = Duration::from_millis(100);
/// A file's times can lag the moment of its change by this much.
const CLOCK_TICK: Duration = Duration::from_millis(10);
/// A search is given up after this long, in case some file system asks its server even when told not to.
const SEARCH_TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum WriterState {
    Open,
    Closed,
    /// No writer was seen, but some processes could not be looked into.
    Unknown,
    /// The system shows no writers, or only those who keep a file to themselves, and tells of no close.
    Unsupported,
}

/// The files that a question is about. They are examined apart from the search, since that may block.
#[derive(Debug)]
pub(crate) struct Files {
    ids: Vec<FileId>,
    changed: Option<Instant>,
    /// Another program keeps one of them to itself.
    is_busy: bool,
}

impl Files {
    /// `changed` is when the last event about them came.
    pub(crate) fn new(paths: &[&Path], mut changed: Option<Instant>) -> Self {
        let mut ids = Vec::new();
        for (id, stat) in paths.iter().filter_map(|path| FileId::with_stat(path)) {
            changed = changed.max(Instant::now().checked_sub(stat.age()));
            ids.push(id);
        }
        // Refusing to share would show every writer, but would also make one that comes at that moment fail.
        let is_busy = |path: &&Path| {
            file::open(path, true).is_err_and(|error| error.kind() == io::ErrorKind::ResourceBusy)
        };
        Self { ids, changed, is_busy: cfg!(windows) && paths.iter().any(is_busy) }
    }
}

/// One search, which serves every file that has not changed since.
#[derive(Debug, Default)]
pub(crate) struct Writers {
    searched: Option<Instant>,
    found: Search,
    /// A search that was given up, and has not ended.
    stuck: Option<Receiver<Search>>,
}

#[derive(Debug, Default)]
struct Search {
    open: HashSet<FileId>,
    is_complete: bool,
}

impl Writers {
    pub(crate) fn state_of(&mut self, files: &Files) -> WriterState {
        if !cfg!(target_os = "linux") {
            return if files.is_busy { WriterState::Open } else { WriterState::Unsupported };
        }
        let is_open = |found: &Search| files.ids.iter().any(|id| found.open.contains(id));
        let is_outdated = self.searched.is_none_or(|searched| {
            files.changed.is_some_and(|changed| searched < changed + CLOCK_TICK)
                || is_open(&self.found) && searched.elapsed() > WRITER_LASTS
        });
        if is_outdated {
            self.searched = Some(Instant::now());
            self.found = self.search_in_time().unwrap_or_default();
        }
        match (is_open(&self.found), self.found.is_complete) {
            (true, _) => WriterState::Open,
            (false, true) => WriterState::Closed,
            (false, false) => WriterState::Unknown,
        }
    }

    fn search_in_time(&mut self) -> Option<Search> {
        if self.stuck.as_ref().is_some_and(|stuck| matches!(stuck.try_recv(), Err(mpsc::TryRecvError::Empty)))
        {
            return None;
        }
        let (sender, result) = mpsc::channel();
        thread::Builder::new().name("writers".to_owned()).spawn(move || drop(sender.send(search()))).ok()?;
        let found = result.recv_timeout(SEARCH_TIMEOUT).ok();
        self.stuck = found.is_none().then_some(result);
        found
    }
}

#[cfg(target_os = "linux")]
fn search() -> Search {
    use std::fs;
    use std::os::unix::fs::MetadataExt;

    use rustix::fs::{AtFlags, CWD, StatxFlags, makedev, statx};

    /// The mode of a link in `/proc/PID/fd` shows how the file was opened.
    const OPENED_FOR_WRITING: u32 = 0o200;

    let Ok(entries) = fs::read_dir("/proc") else { return Search::default() };
    let mut found = Search { open: HashSet::new(), is_complete: true };
    let is_process =
        |entry: &fs::DirEntry| entry.file_name().as_encoded_bytes().iter().all(u8::is_ascii_digit);
    for process in entries.flatten().filter(is_process) {
        let descriptors = fs::read_dir(process.path().join("fd"));
        found.is_complete &=
            !descriptors.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied);
        for descriptor in descriptors.into_iter().flatten().flatten() {
            if descriptor.metadata().is_ok_and(|link| link.mode() & OPENED_FOR_WRITING != 0)
                // A plain `stat` would ask the file's server, which may be one that hangs.
                && let Ok(file) = statx(CWD, descriptor.path(), AtFlags::STATX_DONT_SYNC, StatxFlags::INO)
            {
                found.open.insert(FileId {
                    device: makedev(file.stx_dev_major, file.stx_dev_minor),
                    inode: file.stx_ino,
                });
            }
        }
    }
    found
}

#[cfg(not(target_os = "linux"))]
fn search() -> Search {
    Search::default()
}

/// Whether part of the file has been set aside and never written.
#[cfg(target_os = "linux")]
pub(crate) fn has_holes(path: &Path) -> bool {
    use rustix::fs::{Advice, SeekFrom, fadvise, seek};

    file::open(path, true).is_ok_and(|file| {
        // Zeros that we have read into the cache would count as data.
        let _only_a_hint = fadvise(&file, 0, None, Advice::DontNeed);
        seek(&file, SeekFrom::Hole(0)).is_ok_and(|hole| file.metadata().is_ok_and(|file| hole < file.len()))
    })
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn has_holes(_path: &Path) -> bool {
    false
}
