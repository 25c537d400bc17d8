//! Works out which files a change in git concerns, and checks each against what it was before.

mod advice;
mod archives;
mod checkout;
mod conversion;
mod dependants;
mod history;
mod plan;
mod prevention;
mod selection;
mod settings;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

pub(crate) use selection::Request;

use self::checkout::Hazard;
pub(crate) use self::conversion::FILTER_CAUSE;
use self::history::{History, Version};
pub(crate) use self::prevention::attributes_pattern;
use self::selection::Selection;
use super::file;
use super::loader::CachedTree;
use super::record::Cause;
use super::skip::Skip;
use super::subject::{Origin, Outcome, Subject};
use super::walk::{Entry, Status};
use crate::paths;
use crate::policy::Policy;
use crate::source::archive::ArchiveKind;
use crate::source::git::{Diff, GitTree, Occasion};
use crate::source::{Content, FileKind, Tree};
use crate::sync::lock;

pub(crate) struct Changes {
    occasion: Occasion,
    tree: Arc<GitTree>,
    /// What is the same in any of these is not part of the change.
    bases: Vec<Version>,
    /// The other side of a merge, or what a forced push replaces.
    history: Option<Version>,
    /// The changed entries and the files that may depend on them, by absolute path.
    files: BTreeMap<PathBuf, FileKind>,
    /// The files whose attributes may have changed.
    reattributed: HashSet<PathBuf>,
    selection: Selection,
    named_origin: Origin,
    opens_named_archives: bool,
    use_history: bool,
    from_pre_commit: bool,
    /// Many files share a text.
    blamed_texts: Mutex<HashMap<PathBuf, Option<Cause>>>,
    text_hazards: Mutex<HashMap<PathBuf, Option<Hazard>>>,
    warnings: Mutex<BTreeSet<String>>,
}

impl Changes {
    /// The tree that holds the files. A companion that the user named and git does not track is on the disk.
    pub(super) fn tree(&self) -> CachedTree {
        CachedTree::over_disk(self.tree.clone())
    }

    pub(super) fn entries(&self, policy: &Policy) -> impl Iterator<Item = Entry> + Send {
        self.files.iter().map(|(path, kind)| {
            let is_archive = || ArchiveKind::of_name(&paths::bytes(path)).is_some();
            let origin = match self.selection.roots.contains(path) {
                true if self.opens_named_archives && is_archive() => Origin::Named,
                true => self.named_origin,
                false => Origin::Discovered,
            };
            let status = match kind {
                _ if origin != Origin::Named && policy.excludes_file(path) => Status::Skipped(Skip::Excluded),
                FileKind::File => Status::ToCheck,
                FileKind::Link if origin == Origin::Named => Status::ToCheck,
                FileKind::Link => Status::Skipped(Skip::Link),
                FileKind::Directory | FileKind::Other => Status::Skipped(Skip::Submodule),
            };
            Entry { path: path.clone(), origin, status }
        })
    }

    /// Gives nothing if it turns out that the change does not concern the file.
    pub(super) fn check(
        &self,
        policy: &Policy,
        subject: Subject<'_>,
        content: io::Result<Content>,
    ) -> Option<Outcome> {
        let path = subject.path;
        let is_changed = self.bases.iter().all(|base| base.changes.contains_key(path));
        let content = match content {
            Ok(content) => content,
            Err(error) => return self.unreadable(policy, subject, is_changed, error),
        };
        let history =
            if is_changed && self.use_history { self.history(policy, path) } else { History::default() };
        let mut outcome = history.check(policy, subject, &content);
        if subject.opens(policy, &outcome).is_some() {
            return Some(outcome);
        }

        let is_concerned = self.concerns(path, &outcome);
        (is_concerned || self.reattributed.contains(path)).then_some(())?;
        self.advise(policy, subject, &content, &mut outcome);
        if !is_concerned {
            let report = outcome.report.as_mut()?;
            report.retain(|finding| checkout::RULES.iter().any(|rule| finding.rule == rule.id));
            report.findings.first()?;
        }
        match (&self.occasion, &mut outcome.report) {
            (Occasion::Push { name, .. }, Some(report)) if !report.findings.is_empty() => {
                report.notes.push(format!("as pushed to {name}"));
            }
            (Occasion::Staged, _) if self.selection.roots.contains(path) => {
                self.compare_with_disk(policy, subject, &content, &mut outcome);
            }
            _ => {}
        }
        Some(outcome)
    }

    /// Whether the repository lacks an object that was asked for.
    pub(super) fn lacks_objects(&self) -> bool {
        self.tree.lacks_objects()
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        let has_attributes =
            || self.tree.metadata(&self.tree.top().join(prevention::ATTRIBUTES_FILE), false).is_ok();
        if let Some(failure) = self.tree.attributes_failure().filter(|_| has_attributes()) {
            self.warn(format!(
                "the files' attributes were not checked (in a commit that takes git 2.40): {failure}"
            ));
        }
        lock(&self.warnings).iter().cloned().collect()
    }

    /// Whether the file, or something that its check depended on, differs from every base.
    fn concerns(&self, path: &Path, outcome: &Outcome) -> bool {
        let depends_on = |changes: &Diff| {
            outcome.dependencies.iter().any(|it| dependants::is_affected(&self.tree, changes, it))
        };
        self.bases.iter().all(|base| base.changes.contains_key(path) || depends_on(&base.changes))
            || self.selection.covers(path) && depends_on(&self.selection.outside.changes)
    }

    fn warn(&self, warning: String) {
        lock(&self.warnings).insert(warning);
    }

    fn history(&self, policy: &Policy, path: &Path) -> History {
        let mut history = History::default();
        for base in &self.bases {
            let previous = base.changes.get(path).and_then(|change| change.previous_path(path));
            previous.inspect(|previous| history.add(policy, base, previous));
        }
        let is_another = |other: &&Version| {
            [&self.tree]
                .into_iter()
                .chain(self.bases.iter().map(|base| &base.tree))
                .all(|it| !it.agrees_with(&other.tree, path))
        };
        self.history.as_ref().filter(is_another).inspect(|other| history.add(policy, other, path));
        history
    }

    fn unreadable(
        &self,
        policy: &Policy,
        subject: Subject<'_>,
        is_changed: bool,
        error: io::Error,
    ) -> Option<Outcome> {
        let path = subject.path;
        // A merge in a sparse partial clone takes files that the user has never had, and cannot have damaged.
        let is_merged =
            |other: &Version| self.occasion == Occasion::Staged && other.tree.agrees_with(&self.tree, path);
        let is_dependant = || dependants::format_by_name(path).is_some() && !self.reattributed.contains(path);
        if self.history.as_ref().is_some_and(is_merged) {
            self.warn(
                "the merge takes files that this clone has not fetched, and those were not checked"
                    .to_owned(),
            );
            return None;
        }
        (is_changed || is_dependant()).then(|| file::check(policy, subject, Err(error)))
    }
}
