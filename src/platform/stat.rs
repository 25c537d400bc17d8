//! What `stat` says of a file: enough to tell that it has changed without reading it.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, SystemTime};

const NANOSECONDS: i64 = 1_000_000_000;

/// The device is left out, since its number can change when the machine starts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct FileStat {
    pub size: u64,
    pub inode: u64,
    /// Nanoseconds since 1970.
    pub modified: i64,
    pub changed: i64,
}

impl FileStat {
    pub(crate) fn of(metadata: &Metadata) -> Self {
        let time = |seconds: i64, nanoseconds| seconds.wrapping_mul(NANOSECONDS).wrapping_add(nanoseconds);
        Self {
            size: metadata.len(),
            inode: metadata.ino(),
            modified: time(metadata.mtime(), metadata.mtime_nsec()),
            changed: time(metadata.ctime(), metadata.ctime_nsec()),
        }
    }

    /// The stat of the regular file that `path` leads to, if there is one.
    pub(crate) fn at(path: &Path) -> Option<Self> {
        path.metadata().ok().filter(Metadata::is_file).map(|metadata| Self::of(&metadata))
    }

    /// The time since the last change; none if the file system's clock is ahead of ours.
    pub(crate) fn age(self) -> Duration {
        Duration::from_nanos(Self::now().saturating_sub(self.changed).try_into().unwrap_or(0))
    }

    /// Whether the file system seems to keep only whole seconds, so that a quick second change leaves no trace.
    pub(crate) fn is_coarse(self) -> bool {
        self.changed % NANOSECONDS == 0
    }

    /// Nanoseconds since 1970.
    pub(crate) fn now() -> i64 {
        let elapsed = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        elapsed.as_nanos().try_into().unwrap_or(i64::MAX)
    }
}
