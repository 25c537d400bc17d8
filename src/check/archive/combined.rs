//! The reports of an archive and its members as one, for the daemon, which keeps a row for each file on the disk.
//!
//! All the findings are in one list, so that the verdict, history and `accept` need not know of members.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};

use super::Snapshots;
use crate::check::dependency::Dependency;
use crate::check::file;
use crate::check::loader::CachedTree;
use crate::check::manifest;
use crate::check::record::{Diagnostic, Report};
use crate::check::subject::{Outcome, Subject};
use crate::finding::Verdict;
use crate::paths;
use crate::policy::facts::Snapshot;
use crate::policy::{Policy, by_name};
use crate::source::Content;
use crate::source::archive::ArchiveKind;

/// A member within the report of its archive. The daemon stores it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct MemberReport {
    /// The part of its path that follows the archive's, in base64.
    name: String,
    /// Without the findings.
    report: Report,
    /// As it was checked, and so announced. `accept` changes the findings, but not these two.
    #[serde(with = "by_name")]
    verdict: Verdict,
    digest: u64,
}

/// What is new of one path: its report unless it is gone, and its former verdict.
pub(crate) type Change = (PathBuf, Option<Report>, Option<Verdict>);

/// The outcome for the archive that `subject` has turned out to be. `own` is that of its check as a file.
pub(in crate::check) fn combine(
    policy: &Policy,
    subject: Subject<'_>,
    kind: ArchiveKind,
    content: &Content,
    mut own: Outcome,
) -> Outcome {
    let known_hash = own.hash;
    own.report = None;
    manifest::verify(policy, subject, content, &mut own);
    let previous = Snapshots(subject.previous.map(|previous| previous.members.clone()).unwrap_or_default());
    let mut outcomes = super::check(policy, subject, kind, content, &previous);
    super::add_own(&mut outcomes, subject.path, own);

    // The counts of a damaged member are unknown, but it can still go on to lose its format.
    for (_, outcome) in &mut outcomes {
        let is_damaged = outcome.report.as_ref().is_some_and(|report| report.verdict() == Verdict::Error);
        outcome.snapshot.iter_mut().filter(|_| is_damaged).for_each(|snapshot| snapshot.fields.clear());
    }
    let Snapshots(members) = Snapshots::taken(subject.path, &mut outcomes);
    let format = members.values().next().map(|first| first.format);
    let snapshot =
        format.map(|format| Snapshot { format, marked: false, fields: Default::default(), members });

    let mut all: Option<Report> = None;
    for (path, outcome) in outcomes {
        let Some(mut report) = outcome.report else { continue };
        report.apply_baseline(policy, &path, outcome.hash);
        match &paths::bytes(&path)[paths::bytes(subject.path).len()..] {
            [] => all = Some(report),
            name => all.get_or_insert_default().add_member(name, report, outcome.hash.map(|hash| hash.0)),
        }
    }
    let hash = all.as_ref().and_then(|_| known_hash.or_else(|| file::hash(content).ok()));
    let dependencies = dependencies(policy, subject.tree, subject.path).unwrap_or_default();
    Outcome { report: all, hash, snapshot, dependencies, ..Outcome::default() }
}

/// What the members of a file with an archive's name may depend on outside it: all that the user has named.
pub(in crate::check) fn dependencies(
    policy: &Policy,
    tree: &CachedTree,
    path: &Path,
) -> Option<Vec<Dependency>> {
    ArchiveKind::of_name(&paths::bytes(path)).filter(|_| policy.opens_archives())?;
    let files = policy.named_companions().flat_map(|(kind, named)| {
        [named.to_owned()].into_iter().chain(tree.references(kind, named).unwrap_or_default())
    });
    Some(files.map(|file| Dependency::file(&file, tree.source.stat(&file))).collect())
}

impl Report {
    pub(crate) fn has_members(&self) -> bool {
        !self.members.is_empty()
    }

    fn add_member(&mut self, name: &[u8], mut report: Report, hash: Option<u128>) {
        let text = serde_json::to_vec(&(&report, hash.map(u128::to_le_bytes))).unwrap_or_default();
        let (verdict, digest, member) =
            (report.verdict(), xxhash_rust::xxh3::xxh3_64(&text), Some(self.members.len()));
        self.findings.extend(report.findings.drain(..).map(|finding| Diagnostic { member, ..finding }));
        self.members.push(MemberReport { name: STANDARD.encode(name), report, verdict, digest });
    }

    /// The report of the file at `path`, unless it is an archive with nothing to say of itself; then each member's.
    pub(crate) fn split(mut self, path: PathBuf) -> Vec<(PathBuf, Self)> {
        let members = self.take_members(&path);
        let own = (members.is_empty() || !self.findings.is_empty()).then_some((path, self));
        own.into_iter().chain(members.into_iter().map(|(path, member)| (path, member.report))).collect()
    }

    /// What to announce when the file at `path` goes from `old`, which was `announced`, to `new`.
    pub(crate) fn changes(
        path: &Path,
        old: Option<&Self>,
        announced: Option<Verdict>,
        mut new: Option<Self>,
    ) -> Vec<Change> {
        let mut old = old.filter(|old| announced.is_some() && old.has_members()).cloned();
        if old.is_none() && !new.as_ref().is_some_and(Self::has_members) {
            return vec![(path.to_owned(), new, announced)];
        }
        let [before, after] =
            [&mut old, &mut new].map(|it| it.as_mut().map(|it| it.take_members(path)).unwrap_or_default());
        // What no member accounts for was said of the archive itself, even if `accept` has removed it since.
        let own = announced.filter(|&verdict| before.iter().all(|(_, member)| member.verdict < verdict));
        let own = own.or(old.map(|old| old.verdict()).filter(|&verdict| verdict != Verdict::Valid));
        let is_file = after.is_empty() && new.is_some();
        let is_news = own.is_some() || is_file || new.as_ref().is_some_and(|new| !new.findings.is_empty());
        let mut changes: Vec<Change> = is_news.then(|| (path.to_owned(), new, own)).into_iter().collect();

        // Of members that share a name, the worst speaks.
        let by_path = |mut members: Vec<(PathBuf, MemberReport)>| {
            members.sort_by_key(|(_, member)| member.verdict);
            members.into_iter().collect::<HashMap<_, _>>()
        };
        let mut before = by_path(before);
        for (path, member) in by_path(after) {
            let known = before.remove(&path);
            if known.as_ref().is_none_or(|known| known.digest != member.digest) {
                changes.push((path, Some(member.report), known.map(|known| known.verdict)));
            }
        }
        changes.extend(before.into_iter().map(|(path, member)| (path, None, Some(member.verdict))));
        changes.sort_by(|left, right| left.0.cmp(&right.0));
        changes
    }

    /// Each with its path and its findings.
    fn take_members(&mut self, archive: &Path) -> Vec<(PathBuf, MemberReport)> {
        let mut members = std::mem::take(&mut self.members);
        for finding in std::mem::take(&mut self.findings) {
            let report = finding
                .member
                .and_then(|index| members.get_mut(index))
                .map_or(&mut *self, |it| &mut it.report);
            report.findings.push(Diagnostic { member: None, ..finding });
        }
        let path = |name| [&*paths::bytes(archive), &STANDARD.decode(name).unwrap_or_default()].concat();
        members
            .into_iter()
            .map(|member| (paths::from_bytes(&path(member.name.clone())).into_owned(), member))
            .collect()
    }
}
