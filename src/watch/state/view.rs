//! What the engine reads and changes. Each answer takes the unsaved changes into account.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::database::Database;
use super::queries::{Letter, Sink};
use super::row::{Known, Row};
use super::store::Store;
use super::unsaved::{Unsaved, split};
use crate::finding::Verdict;
use crate::paths;
use crate::platform::FileStat;
use crate::watch::event::Counts;
use crate::watch::roots::Roots;

impl Store {
    fn change(&mut self) -> &mut Unsaved {
        self.unsaved.changes += 1;
        &mut self.unsaved
    }

    pub(crate) fn get(&mut self, path: &Path) -> Option<Row> {
        let (directory, name) = split(path);
        match self.unsaved.rows.get(directory).and_then(|rows| rows.get(name)) {
            Some(row) => row.clone(),
            None => self.ask(|database| database.get(path)),
        }
    }

    pub(crate) fn put(&mut self, path: &Path, row: Option<Row>) {
        let (directory, name) = split(path);
        self.change().rows.entry(directory.to_owned()).or_default().insert(name.to_owned(), row);
    }

    /// The row of a file with this content and a historic finding, under whatever name it had.
    pub(crate) fn with_history_at(&mut self, stamp: FileStat) -> Option<Row> {
        let is_same = |row: &Row| (row.stamp.size, row.stamp.modified) == (stamp.size, stamp.modified);
        self.ask(|database| database.with_history_at(stamp.inode)).into_iter().find(is_same)
    }

    pub(crate) fn files_in(&mut self, directory: &Path) -> HashMap<OsString, Known> {
        let mut files = self.ask(|database| database.files_in(directory));
        for (name, row) in self.unsaved.rows.get(directory.as_os_str()).into_iter().flatten() {
            match row {
                Some(row) => files.insert(name.clone(), row.known()),
                None => files.remove(name),
            };
        }
        files
    }

    pub(crate) fn directories_under(&mut self, tree: &Path) -> BTreeSet<PathBuf> {
        let mut directories = self.ask(|database| database.directories_under(tree));
        let later =
            self.unsaved.rows.range(tree.as_os_str().to_owned()..).map(|(directory, _)| Path::new(directory));
        let near = later.take_while(|directory| paths::bytes(directory).starts_with(paths::bytes(tree)));
        directories.extend(near.filter(|directory| directory.starts_with(tree)).map(Path::to_owned));
        directories
    }

    pub(crate) fn due_another_look(&mut self) -> Vec<PathBuf> {
        // Saved first, so that no unsaved row hides one that `accept` has written.
        self.save();
        self.ask(Database::due_another_look)
    }

    pub(crate) fn next_hashed(&mut self, after: Option<&Path>) -> Option<(PathBuf, u64)> {
        self.ask(|database| database.next_hashed(after))
    }

    pub(crate) fn counts(&mut self, roots: &Roots) -> Counts {
        let unsaved: HashMap<PathBuf, Option<Option<Verdict>>> = self
            .unsaved
            .rows()
            .map(|(path, row)| (path, row.map(|row| row.report.as_ref().map(|report| report.verdict()))))
            .collect();
        let mut counts = Counts::default();
        let mut count = |path: &Path, verdict| {
            *match verdict {
                None => &mut counts.skipped,
                Some(Verdict::Valid) => &mut counts.valid,
                Some(Verdict::Warning) => &mut counts.warning,
                Some(Verdict::Error) => &mut counts.error,
            } += u64::from(roots.split(path).is_some());
        };
        self.ask(|database| {
            database.each_verdict(|path, _, verdict| {
                if !unsaved.contains_key(&path) {
                    count(&path, verdict)
                }
            })
        });
        unsaved
            .iter()
            .filter_map(|(path, verdict)| Some((path, (*verdict)?)))
            .for_each(|(path, verdict)| count(path, verdict));
        counts
    }

    pub(crate) fn roots(&mut self) -> Roots {
        self.ask(Database::roots)
    }

    pub(crate) fn set_roots(&mut self, roots: &Roots) {
        self.change().roots = Some(roots.clone());
    }

    pub(crate) fn set_scanned(&mut self) {
        self.change().is_scanned = true;
    }

    pub(crate) fn scrub(&mut self) -> Option<(i64, Option<PathBuf>)> {
        self.ask(Database::scrub)
    }

    pub(crate) fn set_scrub(&mut self, began: i64, position: Option<&Path>) {
        self.change().scrub = Some((began, position.map(Path::to_owned)));
    }

    /// Puts an event in the outbox, where it stays until it is acknowledged by the id that this returns.
    pub(crate) fn enqueue(&mut self, sink: Sink, path: &Path, body: Vec<u8>) -> i64 {
        self.last_id += 1;
        let id = self.last_id;
        self.change().letters.insert(id, Some((id, sink, path.to_owned(), body)));
        id
    }

    pub(crate) fn acknowledge(&mut self, id: i64) {
        let letters = &mut self.change().letters;
        if letters.remove(&id).is_none() {
            letters.insert(id, None);
        }
    }

    pub(crate) fn undelivered(&mut self) -> Vec<Letter> {
        let letters = self.ask(Database::undelivered);
        self.last_id = letters.last().map_or(0, |&(id, ..)| id).max(self.last_id);
        letters
    }
}
