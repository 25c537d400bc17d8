//! Lists files throughout a tree. Unlike all else that we ask of git, this grows with the repository.

use std::io;
use std::path::PathBuf;

use super::GitTree;
use crate::formats::Probe;
use crate::paths;
use crate::source::git::command::{Process, not_understood};
use crate::source::git::diff::{self, Sides};
use crate::source::git::output::{self, Mode};

impl GitTree {
    /// The regular files that have one of these endings, or all if there are none.
    pub(crate) fn files(&self, suffixes: &[&str]) -> io::Result<Vec<PathBuf>> {
        let repository = self.repository();
        let mut listing = Sides::Trees(repository.empty_tree, self.root).command(&repository.git);
        let listed = diff::read(Process::start(listing.args(pathspecs(suffixes)))?, self.top())?;
        let committed = listed.iter().map(|(path, change)| (path, &change.new));
        let all = committed.filter(|(path, _)| !self.overlay.contains_key(*path)).chain(&self.overlay);
        let files =
            all.filter(|(_, entry)| entry.is_some_and(|it| it.mode == Mode::File)).map(|(path, _)| path);
        let is_wanted = |path: &&PathBuf| {
            let name = Probe::whole(path.as_os_str().as_encoded_bytes(), &[]);
            suffixes.is_empty() || suffixes.iter().any(|suffix| name.name_ends_with(suffix))
        };
        Ok(files.filter(is_wanted).cloned().collect())
    }

    /// The entries of git's index that have one of these endings. Reading the index is quicker than inflating
    /// every directory.
    pub(crate) fn indexed(&self, suffixes: &[&str]) -> io::Result<Vec<PathBuf>> {
        let mut listing = self.repository().git.command(["ls-files", "-z", "--full-name", "--"]);
        let listed = Process::start(listing.args(pathspecs(suffixes)))?.output()?;
        let names = output::paths(&listed).ok_or_else(not_understood)?;
        Ok(names.into_iter().map(|name| self.top().join(paths::from_bytes(name))).collect())
    }
}

fn pathspecs(suffixes: &[&str]) -> impl Iterator<Item = String> {
    suffixes.iter().map(|suffix| format!(":(top,icase)*{suffix}"))
}
