//! Checks many files, from any source, and hands the results over in order.

use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::error::Error;
use super::git::Changes;
use super::loader::CachedTree;
use super::record::Record;
use super::skip::Skip;
use super::subject::{Keep, Origin, Subject};
use super::walk::{Entry, Status, Walk, WalkOptions};
use super::{file, pool};
use crate::catalogue::file::UNREADABLE;
use crate::paths;
use crate::policy::Policy;
use crate::policy::baseline::ContentHash;
use crate::policy::facts::Snapshot;

pub(crate) struct Run<'a> {
    policy: &'a Policy,
    tree: CachedTree,
    files: Files<'a>,
    /// The last accepted version of every file, as `--previous` gives it.
    previous: Option<Snapshot>,
    pub keep_hashes: bool,
}

enum Files<'a> {
    Walk(&'a [PathBuf], WalkOptions),
    Changes(Box<Changes>),
}

/// What became of one file.
pub(crate) enum CheckResult {
    Checked {
        record: Box<Record>,
        hash: Option<ContentHash>,
        /// The user asked for it, and it could not be read.
        is_trouble: bool,
    },
    Skipped(PathBuf, Skip),
}

impl<'a> Run<'a> {
    /// Every file under `roots`.
    pub(crate) fn walk(
        policy: &'a Policy,
        tree: CachedTree,
        roots: &'a [PathBuf],
        options: WalkOptions,
    ) -> Self {
        Self { policy, tree, files: Files::Walk(roots, options), previous: None, keep_hashes: false }
    }

    /// What is staged under `roots`, or anywhere if there are none. `use_history` makes each file's version in
    /// `HEAD` its last accepted one.
    pub(crate) fn staged(policy: &'a Policy, roots: &[PathBuf], use_history: bool) -> io::Result<Self> {
        let (tree, changes) = Changes::staged(policy, roots, use_history)?;
        Ok(Self {
            policy,
            tree,
            files: Files::Changes(Box::new(changes)),
            previous: None,
            keep_hashes: false,
        })
    }

    /// Takes the file at this path as the last accepted version.
    pub(crate) fn compare_with(&mut self, previous: &Path) -> Result<(), Error> {
        self.previous = Some(file::snapshot(self.policy, &self.tree, previous)?);
        Ok(())
    }

    pub(crate) fn entries(&self) -> Box<dyn Iterator<Item = Entry> + Send + '_> {
        match &self.files {
            Files::Walk(roots, options) => {
                Box::new(Walk::new(self.policy, &*self.tree.source, roots, *options))
            }
            Files::Changes(changes) => Box::new(changes.entries(self.policy)),
        }
    }

    pub(crate) fn for_each(&self, mut consume: impl FnMut(CheckResult) -> ControlFlow<()>) {
        pool::in_order(
            self.entries(),
            |entry| self.check(entry),
            |result| result.map_or(ControlFlow::Continue(()), &mut consume),
        );
    }

    fn check(&self, Entry { path, origin, status }: Entry) -> Option<CheckResult> {
        let (options, changes) = match &self.files {
            Files::Walk(_, options) => (*options, None),
            Files::Changes(changes) => (WalkOptions::default(), Some(changes)),
        };
        let typed = |path: PathBuf| match changes {
            Some(_) => paths::relative(&self.policy.base, &path).into_owned(),
            None => path,
        };
        let before = changes.and_then(|changes| changes.previous(self.policy, &path));
        let subject = Subject {
            tree: &self.tree,
            path: &path,
            origin: if options.skip_unknown { Origin::Discovered } else { origin },
            previous: before.as_ref().or(self.previous.as_ref()),
            keep: Keep { hash: self.keep_hashes, snapshot: false },
        };
        let content = match (status, origin) {
            (Status::Skipped(reason), _) => return Some(CheckResult::Skipped(typed(path), reason)),
            (Status::Unreadable(error), _) => Err(error),
            (Status::ToCheck, Origin::Named) => {
                self.tree.source.open_named(&path, self.policy.max_file_size())
            }
            (Status::ToCheck, Origin::Discovered) => self.tree.source.open(&path, options.follow_links),
        };
        let opened = changes.and_then(|_| content.as_ref().ok().cloned());
        let mut outcome = file::check(self.policy, subject, content);
        if let Some(changes) = changes {
            changes.concern(&path, &outcome).then_some(())?;
            opened.inspect(|content| changes.advise(self.policy, subject, content, &mut outcome));
        }
        Some(match &outcome.report {
            Some(report) => CheckResult::Checked {
                is_trouble: origin == Origin::Named && report.has(UNREADABLE),
                hash: outcome.hash,
                record: Box::new(outcome.into_record(typed(path))),
            },
            None => CheckResult::Skipped(typed(path), outcome.skip),
        })
    }
}
