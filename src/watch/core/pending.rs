//! The paths that await a verdict, in the order in which they are due.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use super::settling::{Pending, Stage, Transfer};
use crate::watch::jobs::JobKind;
use crate::watch::transfers;

/// A path is taken out to be worked on, and put back unless it is done with.
#[derive(Debug, Default)]
pub(super) struct PendingQueue {
    paths: HashMap<Arc<Path>, Pending>,
    /// With each path as text, which is quicker to compare.
    by_time: BTreeSet<(Instant, OsString)>,
    temporary: HashSet<Arc<Path>>,
    awaited: usize,
}

impl PendingQueue {
    pub(super) fn put(&mut self, path: Arc<Path>, pending: Pending) {
        if let Stage::Waiting(due) = pending.stage {
            self.by_time.insert((due, path.as_os_str().to_owned()));
        }
        if pending.transfer == Some(Transfer::TemporaryName) {
            self.temporary.insert(Arc::clone(&path));
        }
        self.awaited += usize::from(pending.is_awaited);
        self.paths.insert(path, pending);
    }

    pub(super) fn take(&mut self, path: &Path) -> Option<(Arc<Path>, Pending)> {
        let (path, pending) = self.paths.remove_entry(path)?;
        if let Stage::Waiting(due) = pending.stage {
            self.by_time.remove(&(due, path.as_os_str().to_owned()));
        }
        if pending.transfer == Some(Transfer::TemporaryName) {
            self.temporary.remove(&path);
        }
        self.awaited -= usize::from(pending.is_awaited);
        if self.paths.is_empty() {
            self.paths.shrink_to(1024);
        }
        Some((path, pending))
    }

    /// The caller must leave `is_awaited`, `transfer` and a waiting stage as they are.
    pub(super) fn get_mut(&mut self, path: &Path) -> Option<&mut Pending> {
        self.paths.get_mut(path)
    }

    /// Marks the next path that is due as queued, and returns it with the kind of job that it needs.
    pub(super) fn take_due(&mut self, now: Instant) -> Option<(Arc<Path>, JobKind)> {
        self.next_due().filter(|&due| due <= now)?;
        let (_, path) = self.by_time.pop_first()?;
        let path = Arc::clone(self.paths.get_key_value(Path::new(&path))?.0);
        let pending = self.paths.get_mut(&path)?;
        pending.stage = Stage::Queued;
        let must_read_large = pending.large_size.is_some();
        Some((path, if must_read_large { JobKind::CheckLarge } else { JobKind::Check }))
    }

    pub(super) fn next_due(&self) -> Option<Instant> {
        self.by_time.first().map(|&(due, _)| due)
    }

    pub(super) fn len(&self) -> usize {
        self.paths.len()
    }

    pub(super) fn is_awaited(&self) -> bool {
        self.awaited > 0
    }

    pub(super) fn paths_under(&self, directory: &Path) -> Vec<Arc<Path>> {
        let mut paths: Vec<_> =
            self.paths.keys().filter(|path| path.starts_with(directory)).cloned().collect();
        paths.sort();
        paths
    }

    /// Whether a download that will replace this file is under way.
    pub(super) fn has_download_for(&self, path: &Path) -> bool {
        self.temporary.iter().any(|download| transfers::will_replace(download, path))
    }

    pub(super) fn discard_results(&mut self) {
        self.paths.values_mut().for_each(Pending::discard_result);
    }

    pub(super) fn forget_writers(&mut self) {
        self.paths.values_mut().for_each(Pending::forget_writer);
    }
}
