//! What `stat` says of a file: enough to tell that it has changed without reading it.

use std::path::Path;
use std::time::{Duration, SystemTime};

pub(super) const NANOSECONDS: i64 = 1_000_000_000;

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
    /// The stat of the regular file that `path` leads to, if there is one.
    pub(crate) fn at(path: &Path) -> Option<Self> {
        super::file::stat(path, true).ok().and_then(|(metadata, stat)| metadata.is_file().then_some(stat))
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
