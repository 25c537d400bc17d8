//! Checks one file, asks whether it is being written, and then makes sure that it is still as it was read.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::worker::{Worker, is_absence};
use crate::check::{Budget, Dependency, Origin, Report, Subject};
use crate::platform::FileStat;
use crate::platform::writers::WriterState;
use crate::source::{Content, FileKind, Metadata};
use crate::watch::settings::settle_limit;
use crate::watch::state::Row;
use crate::watch::{history, transfers};

/// A preallocated file that still ends in this many zeros has not been filled.
const UNFILLED_END: u64 = 64;

#[derive(Debug, Default)]
pub(crate) struct CheckTask {
    pub old: Row,
    /// An earlier result, which spares the reading if the file and its dependencies are unchanged.
    pub held: Option<Box<Checked>>,
    /// If this is `None`, a large file is left unread.
    pub large_size: Option<u64>,
    /// When the last event about it came.
    pub changed: Option<Instant>,
    pub was_written: bool,
    pub was_preallocated: bool,
    pub is_dependency: bool,
    pub needs_writers: bool,
    pub is_past_limit: bool,
}

#[derive(Debug)]
pub(crate) struct CheckResult {
    pub found: Found,
    /// `None` if the question was not asked.
    pub writer: Option<WriterState>,
}

#[derive(Debug)]
pub(crate) enum Found {
    File(Box<FileResult>),
    LargeFile(u64),
    Directory,
    /// Nothing that a walk would check.
    Nothing(Absence),
}

#[derive(Debug)]
pub(crate) struct Absence {
    /// The target, if a link is there.
    pub link: Option<PathBuf>,
    pub is_root_missing: bool,
}

#[derive(Debug)]
pub(crate) struct FileResult {
    pub checked: Box<Checked>,
    pub was_read: bool,
    /// The file itself is open for writing, and not only a dependency.
    pub is_open: bool,
    pub is_unchanged: bool,
    pub are_dependencies_unchanged: bool,
    /// If the file is past its limit, what to say of it unless it has settled.
    pub unsettled: Option<Report>,
}

/// All that one reading of a file gives.
#[derive(Debug, Clone)]
pub(crate) struct Checked {
    pub row: Row,
    pub dependencies: Vec<Dependency>,
    pub is_preallocated: bool,
    /// Another program keeps it to itself, so it could not be read.
    is_busy: bool,
}

pub(super) fn run(worker: Worker<'_>, path: &Path, mut task: CheckTask) -> CheckResult {
    let unread = |found| CheckResult { found, writer: None };
    let is_listed = worker.settings.listed.contains(path);
    let stat = match worker.locate(path) {
        Ok(Some(Metadata { kind: FileKind::File, stat })) => stat.unwrap_or_default(),
        Ok(Some(Metadata { kind: FileKind::Directory, .. })) if !worker.is_behind_link(path) => {
            return unread(Found::Directory);
        }
        // Opening it will report that it is missing.
        Ok(None) if is_listed => FileStat::default(),
        Ok(_) => return absent(worker, path, &task),
        // Opening it will report why.
        Err(_) => FileStat::default(),
    };
    let held = task.held.take().filter(|held| {
        !held.is_busy
            && (held.row.stat, held.row.revision) == (stat, task.old.revision)
            && worker.has_same_dependencies(path, held.row.known(), &mut Vec::new())
    });
    let was_read = held.is_none();
    if was_read && stat.size > Budget::EXEMPT && task.large_size.is_none() {
        return unread(Found::LargeFile(stat.size));
    }
    let checked = held.unwrap_or_else(|| read(worker, path, stat, &task));

    let companions = || checked.dependencies.iter().filter(|dependency| !dependency.is_directory());
    // One that has appeared since is found below.
    let files: Vec<&Path> =
        companions().filter(|it| it.stat.is_some()).map(Dependency::path).chain([path]).collect();
    let matters = checked.row.report.is_some() || !was_read;
    let writer = match checked.is_busy {
        true => Some(WriterState::Open),
        false => (task.needs_writers && matters).then(|| worker.system.writers(&files, task.changed)),
    };
    // Only now, since a writer can finish and close while it is being searched for.
    let are_dependencies_unchanged = companions().all(|it| worker.tree.source.stat(it.path()) == it.stat);
    let is_unchanged = match worker.system.metadata(path, worker.settings.roots.is_root(path)) {
        Ok(now) => now.stat == Some(stat),
        Err(error) => stat == FileStat::default() && (is_listed || !is_absence(&error)),
    };
    if worker.is_behind_link(path) {
        return absent(worker, path, &task);
    }
    let is_open = writer == Some(WriterState::Open)
        && (files.len() == 1 || worker.system.writers(&[path], task.changed) == WriterState::Open);
    let limit = settle_limit(worker.settings.watch());
    let unsettled = task
        .is_past_limit
        .then(|| history::unsettled(&task.old, &checked.row, &worker.policy().scope(path), limit));
    let file = FileResult { checked, was_read, is_open, is_unchanged, are_dependencies_unchanged, unsettled };
    CheckResult { found: Found::File(Box::new(file)), writer }
}

fn read(worker: Worker<'_>, path: &Path, stat: FileStat, task: &CheckTask) -> Box<Checked> {
    let settings = worker.settings;
    let origin = if settings.roots.is_root(path) { Origin::Named } else { Origin::Discovered };
    let previous = task.old.accepted.as_ref();
    let subject = Subject { previous, keep: history::KEEP, ..Subject::new(worker.tree, path, origin) };
    let content = worker.tree.source.open(path, origin == Origin::Named);
    let is_busy = content.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::ResourceBusy);
    let outcome = settings.linter.check_opened(subject, content);
    let (dependencies, scope) = (outcome.dependencies.clone(), worker.policy().scope(path));
    let row = history::advance(&task.old, stat, outcome, &scope, settings.fingerprint, task.was_written);
    let ends_in_zeros = || {
        let end = |content: Content| content.part(stat.size.saturating_sub(UNFILLED_END), UNFILLED_END);
        worker.system.open(path, true).and_then(end).is_ok_and(|end| end.iter().all(|&byte| byte == 0))
    };
    let is_preallocated = stat.size > 0
        && row.report.as_ref().is_some_and(|report| !report.findings.is_empty())
        && (worker.system.has_holes(path) || task.was_preallocated && ends_in_zeros());
    Box::new(Checked { row, dependencies, is_preallocated, is_busy })
}

fn absent(worker: Worker<'_>, path: &Path, task: &CheckTask) -> CheckResult {
    let (system, roots) = (worker.system, &worker.settings.roots);
    let is_root_missing =
        roots.split(path).is_some_and(|(root, _)| system.metadata(&root.absolute, true).is_err());
    let link = system.read_link(path).ok().filter(|_| !worker.is_behind_link(path));
    // Other files wait for a dependency or a download, even if it is not checked itself.
    let is_awaited =
        (task.is_dependency || transfers::is_temporary(path)) && worker.tree.source.stat(path).is_some();
    let writer = is_awaited.then(|| system.writers(&[path], task.changed));
    system.report_mounts();
    CheckResult { found: Found::Nothing(Absence { link, is_root_missing }), writer }
}
