//! Scans: compares a tree with the state, a directory at a time so that events are not kept waiting.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, DirEntry};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tracing::warn;

use super::Engine;
use crate::catalogue::file;
use crate::check::{Report, walk};
use crate::paths;
use crate::platform::FileStat;
use crate::watch::state::{Known, LOOK_AGAIN, Row};

/// A short scan, as of a new directory, overtakes a long one; no more than this many are under way.
const MOST_AT_ONCE: usize = 4;
const TIME_SLICE: Duration = Duration::from_millis(2);

#[derive(Debug, Default)]
pub(super) struct Surveys {
    /// Each with whether it covers subdirectories.
    requested: BTreeMap<PathBuf, bool>,
    under_way: Vec<Survey>,
}

#[derive(Debug)]
struct Survey {
    is_recursive: bool,
    to_visit: Vec<PathBuf>,
    /// The directories that the state has files in, and that the scan has not come to.
    unvisited: BTreeSet<PathBuf>,
}

impl Surveys {
    pub(super) fn request(&mut self, tree: PathBuf, is_recursive: bool) {
        if !tree.ancestors().any(|ancestor| self.requested.get(ancestor) == Some(&true)) {
            self.requested.insert(tree, is_recursive);
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.requested.is_empty() && self.under_way.is_empty()
    }
}

impl Engine {
    /// Scans a path that is no longer a directory, if it held files or is a root.
    pub(super) fn survey_if_known(&mut self, path: &Path) {
        if self.roots.is_root(path) && !path.exists() {
            self.note_missing_root(path);
        }
        if !self.store.directories_under(path).is_empty() {
            self.surveys.request(path.to_owned(), true);
        }
    }

    pub(super) fn advance_surveys(&mut self) {
        let end = Instant::now() + TIME_SLICE;
        while !self.surveys.is_idle() && Instant::now() < end {
            if self.surveys.under_way.len() < MOST_AT_ONCE
                && let Some((tree, is_recursive)) = self.surveys.requested.pop_first()
            {
                let survey = self.begin(tree, is_recursive);
                self.surveys.under_way.push(survey);
            }
            let Some(mut survey) = self.surveys.under_way.pop() else { return };
            match survey.to_visit.pop() {
                Some(directory) => {
                    self.visit(&mut survey, directory);
                    self.surveys.under_way.push(survey);
                }
                None => survey.unvisited.into_iter().for_each(|directory| self.abandon(&directory)),
            }
        }
    }

    fn begin(&mut self, tree: PathBuf, is_recursive: bool) -> Survey {
        let unvisited = if is_recursive { self.store.directories_under(&tree) } else { BTreeSet::new() };
        if self.roots.is_root(&tree) {
            let is_heard = self.watch_way(&tree);
            self.polled.extend((!is_heard && !tree.is_dir()).then(|| tree.clone()));
            if !tree.exists() {
                self.note_missing_root(&tree);
            }
        }
        let status = self.status(&tree).ok().filter(|_| !self.roots.is_behind_link(&tree));
        if status.as_ref().is_some_and(|status| status.is_dir()) {
            return Survey { is_recursive, to_visit: vec![tree], unvisited };
        }
        let known = self.store.get(&tree).map(|row| row.known());
        if status.is_some() != known.is_some()
            || !self.is_up_to_date(&tree, status.as_ref().map(FileStat::of), known) && known.is_some()
        {
            self.suspect(tree);
        }
        Survey { is_recursive, to_visit: Vec::new(), unvisited }
    }

    fn note_missing_root(&mut self, root: &Path) {
        if self.missing_roots.insert(root.to_owned()) {
            warn!("{} is gone; waiting for it to come back", paths::shown(&self.roots.typed(root)));
        }
    }

    fn visit(&mut self, survey: &mut Survey, directory: PathBuf) {
        // Armed first, so that a file is either listed now or heard of later.
        let is_polled = directory.ancestors().any(|ancestor| self.polled.contains(ancestor));
        if (self.watch().poll || !self.watcher.arm(&directory)) && !is_polled {
            self.polled.insert(directory.clone());
        }
        let entries = match list(&directory) {
            Ok(entries) => entries,
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => return,
            Err(error) => {
                // What it holds may be unharmed, so nothing is forgotten.
                survey.unvisited.retain(|known| !known.starts_with(&directory));
                return self.record_unreadable(&directory, &error);
            }
        };
        survey.unvisited.remove(&directory);
        self.forget(&directory);

        let mut known = self.store.files_in(&directory);
        let first_subdirectory = survey.to_visit.len();
        for (name, entry) in entries {
            let (path, Ok(kind)) = (directory.join(&name), entry.file_type()) else { continue };
            if walk::is_git_directory(&path) || self.store.owns(&path) {
                continue;
            }
            if kind.is_dir() && !self.policy.excludes_directory(&path) {
                known.remove(&name);
                survey.to_visit.extend(survey.is_recursive.then_some(path));
            } else if kind.is_file() && !self.policy.excludes_file(&path) {
                let stamp = entry.metadata().ok().map(|metadata| FileStat::of(&metadata));
                if !self.is_up_to_date(&path, stamp, known.remove(&name)) {
                    self.suspect(path);
                }
            }
        }
        survey.to_visit[first_subdirectory..].reverse();
        known.into_keys().for_each(|name| self.suspect(directory.join(name)));
    }

    fn is_up_to_date(&mut self, path: &Path, stamp: Option<FileStat>, known: Option<Known>) -> bool {
        known.is_some_and(|known| {
            (Some(known.stamp), known.settings) == (stamp, self.settings)
                && known.companions.is_none_or(|companions| companions == self.present_companions(path))
        })
    }

    /// The scan did not reach a directory that the state has files in.
    fn abandon(&mut self, directory: &Path) {
        // Through a link its files would still seem to be there.
        let is_behind_link = self.roots.is_behind_link(directory);
        for path in self.store.files_in(directory).into_keys().map(|name| directory.join(name)) {
            if is_behind_link { self.forget(&path) } else { self.suspect(path) }
        }
    }

    fn record_unreadable(&mut self, directory: &Path, error: &io::Error) {
        let mut report = Report::default();
        report.raise(&self.policy.scope(directory), file::UNREADABLE, format!("cannot read it: {error}"));
        let Row { announced, revision, .. } = self.store.get(directory).unwrap_or_default();
        self.record(
            directory,
            Row { report: Some(report), settings: LOOK_AGAIN, announced, revision, ..Row::default() },
        );
    }
}

fn list(directory: &Path) -> io::Result<Vec<(std::ffi::OsString, DirEntry)>> {
    let entries = fs::read_dir(directory)?.map(|entry| entry.map(|entry| (entry.file_name(), entry)));
    let mut entries: Vec<_> = entries.collect::<io::Result<_>>()?;
    entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    Ok(entries)
}
