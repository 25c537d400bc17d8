//! Works out which files a change in git concerns, and what each was before it.

mod conversion;
mod dependants;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::file;
use super::loader::CachedTree;
use super::skip::Skip;
use super::subject::{Origin, Outcome, Subject};
use super::walk::{Entry, Status};
use crate::paths;
use crate::policy::Policy;
use crate::policy::facts::Snapshot;
use crate::source::Content;
use crate::source::git::{Change, Index, Staging};
use crate::sync::lock;

const ACCEPTING: &str =
    "If the change is deliberate, commit with FMTLINT_ACCEPT_CHANGES=1 in the environment.";

/// The files to check, by absolute path.
pub(super) struct Changes {
    top: PathBuf,
    files: BTreeSet<PathBuf>,
    changed: BTreeMap<PathBuf, Change>,
    /// The tree before the change, unless history is not to be used.
    before: Option<CachedTree>,
    /// Whether git converted each companion. Many files share one.
    converted: Mutex<HashMap<PathBuf, bool>>,
}

impl Changes {
    /// The staged changes under the directories in `roots`, and the files in `roots` whether changed or not.
    /// With no roots, all the staged changes. The tree is git's index.
    pub(super) fn staged(
        policy: &Policy,
        roots: &[PathBuf],
        use_history: bool,
    ) -> io::Result<(CachedTree, Self)> {
        let Staging { index, head, mut changes } = Staging::open()?;
        let wanted: HashSet<PathBuf> =
            roots.iter().map(|root| locate(policy, root, &index, &mut changes)).collect::<io::Result<_>>()?;
        changes.retain(|path, _| roots.is_empty() || path.ancestors().any(|above| wanted.contains(above)));

        let (now, before) = (CachedTree::over_disk(Arc::clone(&index) as _), CachedTree::over_disk(head));
        let mut files = dependants::candidates(policy, &index, [&now, &before], &changes)?;
        files
            .extend(changes.iter().filter(|(_, change)| change.blob.is_some()).map(|(path, _)| path.clone()));
        files.retain(|path| changes.contains_key(path) || !policy.excludes_file(path));
        let (top, before) = (index.top().to_owned(), use_history.then_some(before));
        Ok((now, Self { top, files, changed: changes, before, converted: Mutex::default() }))
    }

    pub(super) fn entries(&self, policy: &Policy) -> impl Iterator<Item = Entry> + Send {
        self.files.iter().map(|path| {
            let status =
                if policy.excludes_file(path) { Status::Skipped(Skip::Excluded) } else { Status::ToCheck };
            Entry { path: path.clone(), origin: Origin::Discovered, status }
        })
    }

    /// The file's version before the change, judged with the companions that it had then.
    pub(super) fn previous(&self, policy: &Policy, path: &Path) -> Option<Snapshot> {
        let (tree, (path, _)) = (self.before.as_ref()?, self.changed.get(path)?.before.as_ref()?);
        let subject = Subject::new(tree, path, Origin::Discovered).for_snapshot();
        file::check(policy, subject, tree.source.open(path, false)).snapshot
    }

    /// Whether the file changed, or its check turned out to depend on one that did.
    pub(super) fn concern(&self, path: &Path, outcome: &Outcome) -> bool {
        let is_covered =
            |changed: &PathBuf| outcome.dependencies.iter().any(|dependency| dependency.covers(changed));
        self.changed.contains_key(path) || self.changed.keys().any(is_covered)
    }

    /// Adds to the report on a damaged file what only git can tell.
    pub(super) fn advise(
        &self,
        policy: &Policy,
        subject: Subject<'_>,
        content: &Content,
        outcome: &mut Outcome,
    ) {
        // Historic findings count as damage, so no advice is missed.
        let Some(report) = outcome.report.as_mut().filter(|report| conversion::is_damaged(report)) else {
            return;
        };
        report.advise_on_history(ACCEPTING);
        let converted_companion = || {
            let files = outcome.dependencies.iter().map(|dependency| dependency.path());
            let mut referenced = files.filter(|path| !dependants::has_companion_suffix(path));
            let culprit = referenced.find(|path| self.was_converted(subject.tree, path))?;
            // git has not converted the companions on the disk.
            let on_disk =
                file::check(policy, Subject { tree: &CachedTree::disk(), ..subject }, Ok(content.clone()));
            on_disk.report.is_some_and(|report| !conversion::is_damaged(&report)).then_some(culprit)
        };
        conversion::blame(report, content, subject.path, &self.top, converted_companion);
    }

    fn was_converted(&self, tree: &CachedTree, path: &Path) -> bool {
        let compare =
            || tree.open_companion(path).is_ok_and(|staged| conversion::was_converted(path, &staged));
        *lock(&self.converted).entry(path.to_owned()).or_insert_with(compare)
    }
}

/// The absolute path of a root. A file that the user named counts as changed.
fn locate(
    policy: &Policy,
    root: &Path,
    index: &Index,
    changes: &mut BTreeMap<PathBuf, Change>,
) -> io::Result<PathBuf> {
    let path = paths::locate(&policy.base, root, index.top());
    let refuse = |why| Err(io::Error::other(format!("{} {why}", paths::shown(root))));
    match changes.get(&path) {
        Some(change) if change.is_unmerged => {
            return refuse("has a merge conflict, so no version of it is staged");
        }
        Some(_) => return Ok(path),
        None => {}
    }
    let entries = index.entries()?;
    let holds_files = || changes.keys().chain(entries.blobs.keys()).any(|file| file.starts_with(&path));
    let is_place = || path.starts_with(index.top()) && (root.is_dir() || root.is_symlink() || holds_files());
    match entries.blobs.get(&path) {
        Some(blob) => {
            changes
                .insert(path.clone(), Change { blob: Some(blob.clone()), before: None, is_unmerged: false });
        }
        None if entries.intended.contains(&path) || is_place() => {}
        None => return refuse("is not in git's index"),
    }
    Ok(path)
}
