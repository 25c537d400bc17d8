//! Checks the members of an archive as if they lay on the disk under `NAME!`.

mod bags;
mod combined;
mod keeper;
mod locate;
mod members;
mod passing;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub(super) use self::combined::{MemberReport, combine, dependencies};
pub(crate) use self::locate::{Around, kind, open_named};
use self::members::Members;
use super::error::Error;
use super::input::Input;
use super::subject::{Origin, Outcome, Subject};
use super::wrong_content;
use crate::catalogue::file::ARCHIVE_LIMIT;
use crate::formats::{Format, Recognition};
use crate::paths;
use crate::policy::facts::Snapshot;
use crate::policy::{Policy, Scope};
use crate::source::archive::{ArchiveKind, Limits};
use crate::source::{Content, FileKind};
use crate::text::Escaped;

/// What became of the archive, if it has a fault, and of each member.
pub(crate) type Outcomes = Vec<(PathBuf, Outcome)>;

/// The last accepted versions of an archive's members, by the part of their paths that follows the archive's.
#[derive(Debug, Clone, Default)]
pub(crate) struct Snapshots(BTreeMap<String, Snapshot>);

/// The kind of archive that the file is, or that its name promises. What is promised to be of one of our formats is
/// no archive, whatever it holds.
pub(super) fn recognise(subject: Subject<'_>, scope: &Scope<'_>, input: &Input<'_>) -> Option<ArchiveKind> {
    let name = subject.name().unwrap_or_default();
    let is_promised = || {
        scope.format().is_some()
            || subject.previous.is_some_and(|previous| previous.marked)
            || Format::ALL.iter().any(|format| format.has_customary_name(name))
    };
    let is_ours = || {
        let probe = input.probe(name);
        matches!(probe.detect(), Some((_, Recognition::Signature))) || wrong_content::is_apple_double(&probe)
    };
    match (ArchiveKind::of_head(input.head()), ArchiveKind::of_name(name)) {
        (Some(shown), named) => (named.is_some() || !is_promised()).then_some(shown),
        (None, named) => named.filter(|_| !is_ours()),
    }
}

/// Checks the archive that `subject` has turned out to be. The members come in the order of their paths.
pub(crate) fn check(
    policy: &Policy,
    subject: Subject<'_>,
    kind: ArchiveKind,
    content: &Content,
    previous: &Snapshots,
) -> Outcomes {
    let limits = Limits::new(content.size(), policy.max_file_size());
    let members = Members { policy, outermost: subject, previous, limits };
    let mut outcomes = members.of(subject.tree, subject.path, kind, content, 1);
    // Nothing says so yet, if the limit was passed while a member was being unpacked.
    if let Some(fault) = members.limits.passed() {
        let is_limit = |outcome: &Outcome| outcome.report.as_ref().is_some_and(|it| it.has(ARCHIVE_LIMIT));
        outcomes.retain(|(path, outcome)| path != subject.path && !is_limit(outcome));
        outcomes.push((subject.path.to_owned(), members.failed(subject.path, fault.clone(), None)));
    }
    outcomes.sort_by(|(left, _), (right, _)| left.cmp(right));
    outcomes
}

/// Adds what was found of the archive as a file, such as by a manifest.
pub(crate) fn add_own(outcomes: &mut Outcomes, path: &Path, own: Outcome) {
    let known =
        outcomes.first_mut().filter(|(first, _)| first == path).and_then(|(_, it)| it.report.as_mut());
    match (own.report, known) {
        (Some(report), Some(known)) => {
            known.findings.extend(report.findings);
            known.cause = report.cause;
        }
        (Some(report), None) => {
            outcomes.insert(0, (path.to_owned(), Outcome { report: Some(report), ..own }))
        }
        (None, _) => {}
    }
}

impl Snapshots {
    /// Those of the members of `subject`, unless it is no archive. It fails if the user named a damaged one.
    pub(super) fn read(policy: &Policy, subject: Subject<'_>) -> Option<Result<Self, Error>> {
        // A pipe can be read only once.
        let tree = &subject.tree.source;
        tree.metadata(subject.path, true).ok().filter(|metadata| metadata.kind == FileKind::File)?;
        let (content, subject) = (tree.open(subject.path, true).ok()?, subject.for_snapshot());
        let kind = locate::kind(policy, subject, &content)?;
        let mut outcomes = check(policy, subject, kind, &content, &Self::default());
        let own =
            outcomes.first().filter(|(path, _)| path == subject.path && subject.origin == Origin::Named);
        Some(match own.and_then(|(_, outcome)| outcome.report.as_ref()?.findings.first()) {
            Some(fault) => {
                Err(Error(format!("cannot compare with {}: {}", paths::shown(subject.path), fault.message)))
            }
            None => Ok(Self::taken(subject.path, &mut outcomes)),
        })
    }

    /// Takes them out of the outcomes of a check that kept them.
    fn taken(archive: &Path, outcomes: &mut Outcomes) -> Self {
        let taken =
            outcomes.iter_mut().filter_map(|(path, outcome)| Some((&*path, outcome.snapshot.take()?)));
        Self(taken.map(|(path, snapshot)| (Self::key(archive, path), snapshot)).collect())
    }

    fn get(&self, archive: &Path, member: &Path) -> Option<&Snapshot> {
        (!self.0.is_empty()).then(|| self.0.get(&Self::key(archive, member)))?
    }

    fn key(archive: &Path, member: &Path) -> String {
        Escaped(&paths::bytes(member)[paths::bytes(archive).len()..]).to_string()
    }
}
