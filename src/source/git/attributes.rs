//! Asks one `git check-attr` for the attributes of any number of files.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::command::{Git, Process};
use super::output::{Attributes, ObjectId};
use crate::paths;

/// A request of this size fits in the smallest pipe, so writing it never waits for git.
const LONGEST_REQUEST: usize = 4096;

pub(super) struct AttributeReader {
    /// The error is why git cannot tell.
    process: Result<Process, String>,
    known: HashMap<PathBuf, Attributes>,
}

impl AttributeReader {
    /// Those that the next checkout of the index will have.
    pub(super) fn of_index(git: &Git) -> Self {
        Self::start(git.command(["check-attr", "--cached"]))
    }

    /// Those that `git add` applies.
    pub(super) fn of_work_tree(git: &Git) -> Self {
        Self::start(git.command(["check-attr"]))
    }

    /// Those of a commit, without the user's own. It takes git 2.40.
    pub(super) fn of_tree(git: &Git, tree: ObjectId) -> Self {
        let source = format!("--source={tree}");
        let mut command = git.without_index(["-c", "core.attributesFile=", "check-attr", &source]);
        command.env("GIT_ATTR_NOSYSTEM", "1");
        Self::start(command)
    }

    fn start(mut command: Command) -> Self {
        let process = Process::start(command.args(["-z", "--stdin"]).args(Attributes::NAMES));
        Self { process: process.map_err(|error| error.to_string()), known: HashMap::new() }
    }

    pub(super) fn failure(&self) -> Option<&str> {
        self.process.as_ref().err().map(String::as_str)
    }

    /// `None` if git cannot tell.
    pub(super) fn get(&mut self, path: &Path) -> Option<Attributes> {
        self.load([path]);
        self.known.get(path).cloned()
    }

    /// Asks for many at once, which is quicker.
    pub(super) fn load<'a>(&mut self, paths: impl IntoIterator<Item = &'a Path>) {
        let unknown: Vec<&Path> = paths.into_iter().filter(|path| !self.known.contains_key(*path)).collect();
        let longest = unknown.iter().map(|path| paths::bytes(path).len() + 1).max().unwrap_or(1);
        for group in unknown.chunks((LONGEST_REQUEST / longest).max(1)) {
            if self.ask(group).is_none() {
                let process = std::mem::replace(&mut self.process, Err(String::new()));
                self.process = process.and_then(|process| Err(process.failure().to_string()));
                return;
            }
        }
    }

    fn ask(&mut self, group: &[&Path]) -> Option<()> {
        let process = self.process.as_mut().ok()?;
        process
            .send(&group.iter().flat_map(|path| [&*paths::bytes(path), b"\0"].concat()).collect::<Vec<u8>>());
        for &path in group {
            self.known.insert(path.to_owned(), Attributes::read(&mut process.replies)?);
        }
        Some(())
    }
}
