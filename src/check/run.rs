//! Checks many files, from any source, and hands the results over in order.

use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::archive::{self, Around, Snapshots};
use super::error::Error;
use super::git::Changes;
use super::loader::CachedTree;
use super::manifest::{self, Item, Listed, Listing, ManifestWriter, Places, Search};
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
use crate::source::{Content, FileKind};

pub(crate) struct Run<'a> {
    policy: &'a Policy,
    tree: CachedTree,
    files: Files<'a>,
    /// The last accepted version of every file, as `--previous` gives it.
    previous: Option<Snapshot>,
    previous_members: Snapshots,
    places: Places,
    pub keep_hashes: bool,
    pub writer: Option<&'a ManifestWriter<'a>>,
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
            places: Places::default(),
            keep_hashes: false,
            writer: None,
        }
    }

    /// What the user should know besides the records, once those are in.
    pub(crate) fn warnings(&self) -> Vec<String> {
        self.git().into_iter().flat_map(Changes::warnings).chain(self.places.warning(self.policy)).collect()
    }

    /// Leaves out the files of the user's manifests that are not under these paths.
    pub(crate) fn confine_manifests(&mut self, roots: &[PathBuf]) {
        self.places = Places::new(self.policy, roots);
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
        let search =
            if let Files::Walk(roots, _) = self.files { Search::Under(roots) } else { Search::Around };
        let is_wanted = |path: &Path| self.places.cover(path);
        pool::in_order(
            Listed::new(
                self.policy,
                &*self.tree.source,
                self.entries(),
                search,
                &self.policy.manifests,
                &is_wanted,
            ),
            |item| match item {
                Item::Met(entry, listing) => self.check(entry, listing, self.git()),
                Item::Unmet(entry, listing) => self.check(entry, listing, None),
                Item::Bag(path, report) => {
                    vec![self.result(
                        path,
                        Origin::Discovered,
                        Outcome { report: Some(report), ..Outcome::default() },
                    )]
                }
            },
            |results| results.into_iter().try_for_each(&mut consume),
        );
    }

    fn git(&self) -> Option<&Changes> {
        if let Files::Changes(changes) = &self.files { Some(changes) } else { None }
    }

    /// Gives one result, or one for each member of an archive.
    fn check(
        &self,
        entry: Entry,
        mut listing: Option<Listing>,
        changes: Option<&Changes>,
    ) -> Vec<CheckResult> {
        let Entry { path, origin, status } = entry;
        let options = if let Files::Walk(_, options) = self.files { options } else { WalkOptions::default() };
        let is_listed = listing.as_ref().is_some_and(|listing| !listing.checksums.is_empty());
        let (content, Around { tree, fault }) = match (status, origin) {
            (Status::ToCheck, Origin::Named) => archive::open_named(self.policy, &self.tree, &path),
            (Status::ToCheck | Status::Skipped(Skip::Link | Skip::NotRegular), _) if is_listed => {
                self.open_listed(&path)
            }
            (Status::ToCheck, _) => (self.tree.source.open(&path, options.follow_links), Around::default()),
            (Status::Skipped(reason), _) => return vec![CheckResult::Skipped(self.typed(path), reason)],
            (Status::Unreadable(error), _) => (Err(error), Around::default()),
        };
        if self.writer.is_some() {
            listing.get_or_insert_default().is_recorded = true;
        }
        if let Some(missing) =
            listing.as_ref().and_then(|listing| listing.missing(self.policy, &path, &content))
        {
            return vec![self.result(path, origin, missing)];
        }
        let subject = Subject {
            tree: tree.as_ref().unwrap_or(&self.tree),
            path: &path,
            origin: if options.skip_unknown { Origin::Discovered } else { origin },
            previous: self.previous.as_ref(),
            listing: listing.as_ref(),
            keep: Keep { hash: self.keep_hashes, snapshot: false },
        };
        let opened = content.as_ref().ok().cloned();
        let outcome = match changes {
            Some(changes) => changes.check(self.policy, subject, content),
            None => Some(file::check(self.policy, subject, content)),
        };
        let Some(mut outcome) = outcome.or_else(|| is_listed.then(Outcome::default)) else {
            return Vec::new();
        };
        let archive = subject.opens(self.policy, &outcome).zip(opened.as_ref());
        outcome.report.take_if(|_| archive.is_some());
        if let Some(Fault { rule, message }) = fault {
            outcome.report.get_or_insert_default().raise(&self.policy.scope(&path), rule, message);
        }
        opened.as_ref().inspect(|content| manifest::verify(self.policy, subject, content, &mut outcome));
        self.writer.inspect(|writer| writer.take(&path, &outcome.digests));

        let Some((kind, content)) = archive else { return vec![self.result(path, origin, outcome)] };
        let mut members = match changes {
            Some(changes) => changes.check_archive(self.policy, subject, kind, content),
            None => archive::check(self.policy, subject, kind, content, &self.previous_members),
        };
        archive::add_own(&mut members, &path, outcome);
        members.into_iter().map(|(path, outcome)| self.result(path, origin, outcome)).collect()
    }

    /// A manifest can list any path, and merely opening a device can set it going.
    fn open_listed(&self, path: &Path) -> (io::Result<Content>, Around) {
        if self.tree.source.metadata(path, true).is_ok_and(|metadata| metadata.kind != FileKind::File) {
            return (Err(io::Error::other("it is not a regular file")), Around::default());
        }
        archive::open_named(self.policy, &self.tree, &self.policy.absolute(path))
    }

    fn result(&self, path: PathBuf, origin: Origin, outcome: Outcome) -> CheckResult {
        let is_needed = || origin == Origin::Named || self.git().is_some_and(Changes::lacks_objects);
        match &outcome.report {
            Some(report) => CheckResult::Checked {
                is_trouble: report.has(UNREADABLE) && is_needed(),
                hash: outcome.hash,
                record: Box::new(outcome.into_record(self.typed(path))),
            },
            None => CheckResult::Skipped(self.typed(path), outcome.skip),
        }
    }

    fn typed(&self, path: PathBuf) -> PathBuf {
        if self.git().is_some() { paths::relative(&self.policy.base, &path).into_owned() } else { path }
    }
}
