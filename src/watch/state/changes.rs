//! The changes that wait in memory for the next save.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::row::Row;
use super::saved::{KnownMount, OutboxEntry, ScrubProgress, Sink};
use crate::watch::roots::Roots;

/// In each map, `None` stands for something to delete.
#[derive(Debug, Default)]
pub(crate) struct Changes {
    /// By directory and name.
    pub rows: BTreeMap<OsString, BTreeMap<OsString, Option<Row>>>,
    /// Finds those rows by inode.
    pub inodes: BTreeSet<(u64, OsString)>,
    pub links: BTreeMap<PathBuf, Option<PathBuf>>,
    pub mounts: BTreeMap<PathBuf, Option<KnownMount>>,
    pub outbox: BTreeMap<i64, OutboxEntry>,
    pub outbox_bytes: usize,
    /// The id up to which the entries of each sink and path are delivered.
    pub acknowledged: BTreeMap<(Sink, PathBuf), i64>,
    pub roots: Option<Roots>,
    pub scrub: Option<ScrubProgress>,
    pub is_scanned: bool,
    pub is_any: bool,
}

impl Changes {
    pub(crate) fn rows(&self) -> impl Iterator<Item = (PathBuf, Option<&Row>)> {
        self.rows.iter().flat_map(|(directory, rows)| {
            rows.iter().map(move |(name, row)| (Path::new(directory).join(name), row.as_ref()))
        })
    }
}

/// The directory and the name under which a path is stored.
pub(crate) fn split(path: &Path) -> (&OsStr, &OsStr) {
    (path.parent().unwrap_or(path).as_os_str(), path.file_name().unwrap_or_default())
}
