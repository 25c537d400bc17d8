//! Asks git what has changed. The plumbing commands heed none of the user's `diff.*` settings.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::command::{Git, Process, not_understood};
use super::output::{self, Mode, ObjectId, TreeEntry};
use crate::paths;
use crate::source::FileKind;

/// By absolute path.
pub(crate) type Diff = BTreeMap<PathBuf, Change>;

/// What became of one path.
#[derive(Debug, Clone)]
pub(crate) struct Change {
    pub(super) new: Option<TreeEntry>,
    pub(super) old: Option<TreeEntry>,
    /// The path that the file had, if it was renamed.
    pub(super) renamed_from: Option<PathBuf>,
    pub is_unmerged: bool,
}

impl Change {
    /// What is at the path now.
    pub(crate) fn kind(&self) -> Option<FileKind> {
        self.new.map(|entry| kind(entry.mode))
    }

    /// Where the file at `path` was before, if it was there with other content.
    pub(crate) fn previous_path<'a>(&'a self, path: &'a Path) -> Option<&'a Path> {
        (is_file(self.old) && self.old != self.new).then(|| self.renamed_from.as_deref().unwrap_or(path))
    }
}

pub(super) fn kind(mode: Mode) -> FileKind {
    match mode {
        Mode::File => FileKind::File,
        Mode::Directory => FileKind::Directory,
        Mode::Link => FileKind::Link,
        Mode::Submodule => FileKind::Other,
    }
}

/// The two sides of a diff.
#[derive(Clone, Copy)]
pub(super) enum Sides<'a> {
    /// A revision and the index.
    Index(&'a str),
    Trees(ObjectId, ObjectId),
}

impl Sides<'_> {
    /// Starts a diff that reads no blob. Pathspecs can be added to the command.
    pub(super) fn command(self, git: &Git) -> Command {
        self.with_options(git, &["--no-renames"])
    }

    fn with_options(self, git: &Git, options: &[&str]) -> Command {
        let (mut command, sides) = match self {
            Self::Index(revision) => (
                git.command(["diff-index", "-r", "--cached", "--ita-invisible-in-index"]),
                vec![revision.to_owned()],
            ),
            Self::Trees(old, new) => {
                (git.without_index(["diff-tree", "-r"]), vec![old.to_string(), new.to_string()])
            }
        };
        command
            .args(["--raw", "-z", "--no-abbrev", "--ignore-submodules=none"])
            .args(options)
            .args(sides)
            .arg("--");
        command.env("GIT_FLUSH", "0");
        command
    }

    /// Pairs the added files with deleted ones. git reads their blobs for that, so it fails if one is missing.
    pub(super) fn follow_renames(self, git: &Git, top: &Path, changes: &mut Diff) -> io::Result<()> {
        let is_added = |change: &Change| change.old.is_none() && is_file(change.new);
        let is_deleted = |change: &Change| is_file(change.old) && change.new.is_none();
        if changes.values().any(is_added) && changes.values().any(is_deleted) {
            let mut command = self.with_options(git, &["--find-renames", "-l1000", "--diff-filter=R"]);
            changes.append(&mut read(Process::start(&mut command)?, top)?);
        }
        Ok(())
    }
}

/// Reads a diff. A change of permissions alone is none.
pub(super) fn read(diff: Process, top: &Path) -> io::Result<Diff> {
    let output = diff.output()?;
    let records = output::diff(&output).ok_or_else(not_understood)?.into_iter();
    let absolute = |path| top.join(paths::from_bytes(path));
    let changes = records.filter_map(|output::DiffRecord { old_path, new_path, old, new, is_unmerged }| {
        let renamed_from = (old_path != new_path).then(|| absolute(old_path));
        let is_change = old != new || is_unmerged || renamed_from.is_some();
        is_change.then(|| (absolute(new_path), Change { new, old, renamed_from, is_unmerged }))
    });
    Ok(changes.collect())
}

fn is_file(entry: Option<TreeEntry>) -> bool {
    entry.is_some_and(|entry| entry.mode == Mode::File)
}
