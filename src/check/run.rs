//! Checks many files, from any source, and hands the results over in order.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::archive::{self, Around, Snapshots};
use super::error::Error;
use super::git::Changes;
use super::loader::CachedTree;
use super::record::Record;
use super::skip::Skip;
use super::subject::{Keep, Origin, Outcome, Subject};
use super::walk::{Entry, Status, Walk, WalkOptions};
use super::{file, pool};
use crate::catalogue::file::UNREADABLE;
use crate::paths;
use crate::policy::Policy;
use crate::policy::baseline::ContentHash;
use crate::policy::facts::Snapshot;
use crate::source::archive::Fault;

pub(crate) struct Run<'a> {
    policy: &'a Policy,
    tree: CachedTree,
    files: Files<'a>,
    /// The last accepted version of every file, as `--previous` gives it.
    previous: Option<Snapshot>,
    previous_members: Snapshots,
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
        Self::new(policy, tree, Files::Walk(roots, options))
    }

    /// The files that a change in git concerns.
    pub(crate) fn changes(policy: &'a Policy, changes: Changes) -> Self {
        Self::new(policy, changes.tree(), Files::Changes(Box::new(changes)))
    }

    fn new(policy: &'a Policy, tree: CachedTree, files: Files<'a>) -> Self {
        Self {
            policy,
            tree,
            files,
            previous: None,
            previous_members: Snapshots::default(),
            keep_hashes: false,
        }
    }

    /// What the user should know besides the records, once those are in.
    pub(crate) fn warnings(&self) -> Vec<String> {
        if let Files::Changes(changes) = &self.files { changes.warnings() } else { Vec::new() }
    }

    /// Takes the file at this path as the last accepted version.
    pub(crate) fn compare_with(&mut self, previous: &Path) -> Result<(), Error> {
        match Snapshots::read(self.policy, Subject::new(&self.tree, previous, Origin::Named)) {
            Some(members) => self.previous_members = members?,
            None => self.previous = Some(file::snapshot(self.policy, &self.tree, previous)?),
        }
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
            |results| results.into_iter().try_for_each(&mut consume),
        );
    }

    /// Gives one result, or one for each member of an archive.
    fn check(&self, Entry { path, origin, status }: Entry) -> Vec<CheckResult> {
        let (options, changes) = match &self.files {
            Files::Walk(_, options) => (*options, None),
            Files::Changes(changes) => (WalkOptions::default(), Some(changes)),
        };
        let typed = |path: PathBuf| match changes {
            Some(_) => paths::relative(&self.policy.base, &path).into_owned(),
            None => path,
        };
        let (content, Around { tree, fault }) = match (status, origin) {
            (Status::Skipped(reason), _) => return vec![CheckResult::Skipped(typed(path), reason)],
            (Status::Unreadable(error), _) => (Err(error), Around::default()),
            (Status::ToCheck, Origin::Named) => archive::open_named(self.policy, &self.tree, &path),
            (Status::ToCheck, Origin::Discovered) => {
                (self.tree.source.open(&path, options.follow_links), Around::default())
            }
        };
        let subject = Subject {
            tree: tree.as_ref().unwrap_or(&self.tree),
            path: &path,
            origin: if options.skip_unknown { Origin::Discovered } else { origin },
            previous: self.previous.as_ref(),
            keep: Keep { hash: self.keep_hashes, snapshot: false },
        };
        let opened = content.as_ref().ok().cloned();
        let outcome = match changes {
            Some(changes) => changes.check(self.policy, subject, content),
            None => Some(file::check(self.policy, subject, content)),
        };
        let Some(mut outcome) = outcome else { return Vec::new() };
        if let Some(Fault { rule, message }) = fault {
            outcome.report.get_or_insert_default().raise(&self.policy.scope(&path), rule, message);
        }
        let outcomes = match (subject.opens(self.policy, &outcome).zip(opened), changes) {
            (Some((kind, content)), Some(changes)) => {
                changes.check_archive(self.policy, subject, kind, &content)
            }
            (Some((kind, content)), None) => {
                archive::check(self.policy, subject, kind, &content, &self.previous_members)
            }
            (None, _) => vec![(path, outcome)],
        };
        let is_needed = || origin == Origin::Named || changes.is_some_and(|changes| changes.lacks_objects());
        let result = |(path, outcome): (PathBuf, Outcome)| match &outcome.report {
            Some(report) => CheckResult::Checked {
                is_trouble: report.has(UNREADABLE) && is_needed(),
                hash: outcome.hash,
                record: Box::new(outcome.into_record(typed(path))),
            },
            None => CheckResult::Skipped(typed(path), outcome.skip),
        };
        outcomes.into_iter().map(result).collect()
    }
}
