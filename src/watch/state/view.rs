//! The state as the core reads and changes it. Each answer takes the unsaved changes into account.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ffi::OsString;
use std::ops::Bound::{Excluded, Unbounded};
use std::path::{Path, PathBuf};

use super::changes::{Changes, split};
use super::row::{Known, Row};
use super::saved::{KnownMount, OutboxEntry, SavedState, ScrubProgress, Sink};
use crate::finding::Verdict;
use crate::paths;
use crate::platform::FileStat;
use crate::watch::roots::Roots;

/// With more than this neither saved nor delivered, checks pause, so that memory stays bounded.
const MOST_UNSAVED_OUTBOX_BYTES: usize = 16 << 20;

pub(crate) struct State<'a> {
    /// `None` while the disk is too full even to open it.
    saved: Option<&'a dyn SavedState>,
    changes: &'a mut Changes,
    /// The first query that failed. Its answer was empty, which at worst makes files be read again.
    pub error: Option<anyhow::Error>,
}

/// How many files have each verdict, and how many are of no known format.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Counts {
    pub valid: u64,
    pub warning: u64,
    pub error: u64,
    pub skipped: u64,
}

impl<'a> State<'a> {
    pub(crate) fn new(saved: Option<&'a dyn SavedState>, changes: &'a mut Changes) -> Self {
        Self { saved, changes, error: None }
    }

    fn query<T: Default>(&mut self, query: impl FnOnce(&dyn SavedState) -> anyhow::Result<T>) -> T {
        self.saved.map_or(Ok(T::default()), query).unwrap_or_else(|error| {
            self.error.get_or_insert(error);
            T::default()
        })
    }

    fn change(&mut self) -> &mut Changes {
        self.changes.is_any = true;
        self.changes
    }

    pub(crate) fn has_changes(&self) -> bool {
        self.changes.is_any
    }

    pub(crate) fn row(&mut self, path: &Path) -> Option<Row> {
        let (directory, name) = split(path);
        match self.changes.rows.get(directory).and_then(|rows| rows.get(name)) {
            Some(row) => row.clone(),
            None => self.query(|saved| saved.row(path)),
        }
    }

    pub(crate) fn put(&mut self, path: &Path, row: Option<Row>) {
        let ((directory, name), changes) = (split(path), self.change());
        changes.inodes.extend(row.as_ref().map(|row| (row.stat.inode, path.into())));
        changes.rows.entry(directory.to_owned()).or_default().insert(name.to_owned(), row);
    }

    /// The row of a file with this content and a historic finding, under whatever name it had.
    pub(crate) fn with_historic_finding(&mut self, stat: FileStat) -> Option<Row> {
        let is_same = |row: &Row| (row.stat.size, row.stat.modified) == (stat.size, stat.modified);
        self.query(|saved| saved.historic_rows(stat.inode)).into_iter().find(is_same)
    }

    /// Some of them may no longer have it. A file system that has no inodes gives 0 for all.
    pub(crate) fn paths_with_inode(&mut self, inode: u64) -> Vec<PathBuf> {
        if inode == 0 {
            return Vec::new();
        }
        let mut paths = self.query(|saved| saved.paths_with_inode(inode));
        let unsaved =
            self.changes.inodes.range((inode, OsString::new())..).take_while(|(key, _)| *key == inode);
        paths.extend(unsaved.map(|(_, path)| path.into()));
        paths
    }

    pub(crate) fn files_in(&mut self, directory: &Path) -> BTreeMap<OsString, Known> {
        let mut files = self.query(|saved| saved.files_in(directory));
        for (name, row) in self.changes.rows.get(directory.as_os_str()).into_iter().flatten() {
            match row {
                Some(row) => files.insert(name.clone(), row.known()),
                None => files.remove(name),
            };
        }
        files
    }

    /// The directories at or under `tree` that have unsaved rows, as seen from there.
    fn changed_under<'p>(&'p self, tree: &'p Path) -> impl Iterator<Item = &'p Path> {
        let later =
            self.changes.rows.range(tree.as_os_str().to_owned()..).map(|(directory, _)| Path::new(directory));
        let near =
            later.take_while(move |directory| paths::bytes(directory).starts_with(&paths::bytes(tree)));
        near.filter_map(move |directory| directory.strip_prefix(tree).ok())
    }

    pub(crate) fn subdirectories(&mut self, directory: &Path) -> BTreeSet<PathBuf> {
        let mut found = self.query(|saved| saved.subdirectories(directory));
        found.extend(
            self.changed_under(directory).filter_map(|rest| Some(directory.join(rest.iter().next()?))),
        );
        found
    }

    pub(crate) fn has_files_under(&mut self, directory: &Path) -> bool {
        self.changed_under(directory).next().is_some() || self.query(|saved| saved.has_files_under(directory))
    }

    pub(crate) fn knows(&mut self, path: &Path) -> bool {
        self.row(path).is_some() || self.has_files_under(path)
    }

    /// `tree` itself, and every file under it.
    pub(crate) fn files_under(&mut self, tree: &Path) -> Vec<PathBuf> {
        let (mut files, mut to_visit) = (vec![tree.to_owned()], vec![tree.to_owned()]);
        while let Some(directory) = to_visit.pop() {
            files.extend(self.files_in(&directory).into_keys().map(|name| directory.join(name)));
            to_visit.extend(self.subdirectories(&directory));
        }
        files
    }

    pub(crate) fn paths_to_check_again(&mut self) -> Vec<PathBuf> {
        self.query(|saved| saved.paths_to_check_again())
    }

    pub(crate) fn next_hashed(&mut self, after: Option<&Path>) -> Option<(PathBuf, u64)> {
        self.query(|saved| saved.next_hashed(after))
    }

    pub(crate) fn counts(&mut self, roots: &Roots) -> Counts {
        let (mut counts, mut unsaved) = (Counts::default(), HashSet::new());
        let mut count = |path: &Path, verdict| {
            *match verdict {
                None => &mut counts.skipped,
                Some(Verdict::Valid) => &mut counts.valid,
                Some(Verdict::Warning) => &mut counts.warning,
                Some(Verdict::Error) => &mut counts.error,
            } += u64::from(roots.split(path).is_some());
        };
        for (path, row) in self.changes.rows() {
            row.inspect(|row| count(&path, row.report.as_ref().map(|report| report.verdict())));
            unsaved.insert(path);
        }
        self.query(|saved| {
            saved.each_verdict(&mut |path, _, verdict| {
                if !unsaved.contains(&path) {
                    count(&path, verdict);
                }
            })
        });
        counts
    }

    pub(crate) fn link(&mut self, path: &Path) -> Option<PathBuf> {
        self.changes.links.get(path).cloned().unwrap_or_else(|| self.query(|saved| saved.link(path)))
    }

    pub(crate) fn set_link(&mut self, path: &Path, target: Option<&Path>) {
        if target.is_some() || self.link(path).is_some() {
            self.change().links.insert(path.to_owned(), target.map(Path::to_owned));
        }
    }

    pub(crate) fn mounts(&mut self) -> BTreeMap<PathBuf, KnownMount> {
        let mut mounts = self.query(|saved| saved.mounts());
        mounts.retain(|path, _| !self.changes.mounts.contains_key(path));
        mounts
            .extend(self.changes.mounts.clone().into_iter().filter_map(|(path, mount)| Some((path, mount?))));
        mounts
    }

    pub(crate) fn set_mount(&mut self, path: &Path, mount: Option<KnownMount>) {
        self.change().mounts.insert(path.to_owned(), mount);
    }

    pub(crate) fn roots(&mut self) -> Roots {
        self.changes.roots.clone().unwrap_or_else(|| self.query(|saved| saved.roots()))
    }

    pub(crate) fn set_roots(&mut self, roots: &Roots) {
        let changes = self.change();
        (changes.roots, changes.is_scanned) = (Some(roots.clone()), false);
    }

    pub(crate) fn set_scanned(&mut self) {
        self.change().is_scanned = true;
    }

    pub(crate) fn scrub(&mut self) -> Option<ScrubProgress> {
        self.query(|saved| saved.scrub())
    }

    pub(crate) fn set_scrub(&mut self, progress: ScrubProgress) {
        self.change().scrub = Some(progress);
    }

    pub(crate) fn last_outbox_id(&mut self) -> i64 {
        self.query(|saved| saved.last_outbox_id())
    }

    /// The first `count` entries whose id is above `after`. Some may have been acknowledged since the last save.
    pub(crate) fn outbox(&mut self, sink: Sink, after: i64, count: usize) -> Vec<OutboxEntry> {
        let mut entries = self.query(|saved| saved.outbox(sink, after, count));
        let unsaved = self.changes.outbox.range((Excluded(after), Unbounded)).map(|(_, entry)| entry);
        entries.extend(unsaved.filter(|entry| entry.sink == sink).take(count - entries.len()).cloned());
        entries
    }

    pub(crate) fn enqueue(&mut self, entry: OutboxEntry) {
        let changes = self.change();
        changes.outbox_bytes += entry.body.len();
        changes.outbox.insert(entry.id, entry);
    }

    /// Deletes the entries of this sink and path, up to `id`.
    pub(crate) fn acknowledge(&mut self, sink: Sink, path: PathBuf, id: i64) {
        let changes = self.change();
        let ended = changes.outbox.extract_if(..=id, |_, entry| entry.sink == sink && entry.path == path);
        changes.outbox_bytes -= ended.map(|(_, entry)| entry.body.len()).sum::<usize>();
        changes.acknowledged.insert((sink, path), id);
    }

    pub(crate) fn is_acknowledged(&self, entry: &OutboxEntry) -> bool {
        self.changes.acknowledged.get(&(entry.sink, entry.path.clone())).is_some_and(|&id| entry.id <= id)
    }

    pub(crate) fn is_outbox_full(&self) -> bool {
        self.changes.outbox_bytes > MOST_UNSAVED_OUTBOX_BYTES
    }
}
