//! Asks `/proc` whether a file is open for writing. Events cannot tell of a writer that came before the
//! watch, or of a second one.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, Instant};

/// A writer that was seen is taken to be there for this long, before `/proc` is read again.
const SIGHTING_HOLDS: Duration = Duration::from_millis(100);
/// A file's times can lag the moment of its change by this much.
const CLOCK_TICK: Duration = Duration::from_millis(10);
/// The mode of a link in `/proc/PID/fd` shows how the file was opened.
const OPENED_FOR_WRITING: u32 = 0o200;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sighting {
    Open,
    Closed,
    /// No writer was seen, but some processes could not be looked into.
    Unsure,
}

/// One reading of `/proc`, which serves every file that has not changed since.
#[derive(Debug, Default)]
pub(super) struct Writers {
    taken: Option<Instant>,
    /// Devices and inodes.
    open: HashSet<(u64, u64)>,
    is_complete: bool,
}

impl Writers {
    /// Whether any of the files is being written. `changed` is when the last of them changed.
    pub(super) fn sighting<'a>(
        &mut self,
        files: impl Iterator<Item = &'a Path>,
        changed: Instant,
    ) -> Sighting {
        let files: Vec<(u64, u64)> = files.filter_map(identity).collect();
        let is_open = |writers: &Self| files.iter().any(|file| writers.open.contains(file));
        if self.taken.is_none_or(|taken| {
            taken < changed + CLOCK_TICK || is_open(self) && taken.elapsed() > SIGHTING_HOLDS
        }) {
            *self = Self { taken: Some(Instant::now()), open: HashSet::new(), is_complete: true };
            self.is_complete &= self.read().is_ok();
        }
        match (is_open(self), self.is_complete) {
            (true, _) => Sighting::Open,
            (false, true) => Sighting::Closed,
            (false, false) => Sighting::Unsure,
        }
    }

    fn read(&mut self) -> io::Result<()> {
        let is_process =
            |entry: &fs::DirEntry| entry.file_name().as_encoded_bytes().iter().all(u8::is_ascii_digit);
        for process in fs::read_dir("/proc")?.flatten().filter(is_process) {
            let descriptors = fs::read_dir(process.path().join("fd"));
            self.is_complete &=
                !descriptors.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied);
            for descriptor in descriptors.into_iter().flatten().flatten() {
                // Sockets and pipes are told by their link alone, which spares most of the calls to stat.
                let is_writing =
                    descriptor.metadata().is_ok_and(|link| link.mode() & OPENED_FOR_WRITING != 0);
                if is_writing && descriptor.path().read_link().is_ok_and(|target| target.is_absolute()) {
                    self.open.extend(identity(&descriptor.path()));
                }
            }
        }
        Ok(())
    }
}

fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()))
}
