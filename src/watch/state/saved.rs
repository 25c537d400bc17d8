//! What the core may ask of the state that has been saved.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::row::{Known, Row};
use crate::finding::Verdict;
use crate::formats::Format;
use crate::watch::roots::Roots;

pub(crate) trait SavedState {
    fn row(&self, path: &Path) -> Result<Option<Row>>;
    fn files_in(&self, directory: &Path) -> Result<BTreeMap<OsString, Known>>;
    /// The directories in this one that have files at some depth.
    fn subdirectories(&self, directory: &Path) -> Result<BTreeSet<PathBuf>>;
    fn has_files_under(&self, directory: &Path) -> Result<bool>;
    fn paths_with_inode(&self, inode: u64) -> Result<Vec<PathBuf>>;
    fn historic_rows(&self, inode: u64) -> Result<Vec<Row>>;
    fn paths_to_check_again(&self) -> Result<Vec<PathBuf>>;
    /// The next file of a known format, and its size.
    fn next_hashed(&self, after: Option<&Path>) -> Result<Option<(PathBuf, u64)>>;
    /// Calls `visit` with the path, format and verdict of every file.
    fn each_verdict(&self, visit: &mut dyn FnMut(PathBuf, Option<Format>, Option<Verdict>)) -> Result<()>;
    /// Where the link led when it was last seen.
    fn link(&self, path: &Path) -> Result<Option<PathBuf>>;
    fn mounts(&self) -> Result<BTreeMap<PathBuf, KnownMount>>;
    fn roots(&self) -> Result<Roots>;
    fn scrub(&self) -> Result<Option<ScrubProgress>>;
    /// The first `count` entries whose id is above `after`.
    fn outbox(&self, sink: Sink, after: i64, count: usize) -> Result<Vec<OutboxEntry>>;
    fn last_outbox_id(&self) -> Result<i64>;

    /// Whether it has a file at or under `path`.
    fn knows(&self, path: &Path) -> Result<bool> {
        Ok(self.row(path)?.is_some() || self.has_files_under(path)?)
    }
}

/// An alert, or a batch of announcements, that is yet to be delivered.
#[derive(Debug, Clone)]
pub(crate) struct OutboxEntry {
    pub id: i64,
    pub sink: Sink,
    /// The file of an alert; empty for a batch.
    pub path: PathBuf,
    pub body: Vec<u8>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sink {
    Output,
    Command,
}

/// The volume on which a watched path was last found.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct KnownMount {
    pub point: PathBuf,
    /// The watched path's. If that is still there without the mount, no volume is missing.
    pub inode: u64,
}

#[derive(Debug, Clone)]
pub(crate) struct ScrubProgress {
    /// When the last pass began, in nanoseconds since 1970.
    pub began: i64,
    /// The last file read, while a pass is under way.
    pub position: Option<PathBuf>,
}
