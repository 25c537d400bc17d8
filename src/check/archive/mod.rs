//! Checks the members of an archive as if they lay on the disk under `NAME!`.

mod bags;
mod keeper;
mod locate;
mod passing;

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use self::keeper::Keeper;
pub(crate) use self::locate::{Around, kind, open_named};
use super::error::Error;
use super::input::Input;
use super::loader::CachedTree;
use super::record::Report;
use super::skip::Skip;
use super::subject::{Origin, Outcome, Subject};
use super::walk::is_git_directory;
use super::{file, panics, pool, wrong_content};
use crate::catalogue::file::{ARCHIVE_DAMAGED, ARCHIVE_LIMIT, INTERNAL_ERROR, LFS_POINTER};
use crate::formats::{Format, Recognition};
use crate::paths;
use crate::policy::facts::Snapshot;
use crate::policy::{Policy, Scope};
use crate::source::archive::{Archive, ArchiveKind, Fault, Limits, Member, member_path};
use crate::source::{Content, FileKind, lfs};
use crate::text::Escaped;

/// A tar.gz in a jar in a war in an ear in a zip is five.
const DEEPEST: usize = 8;
/// A smaller archive has been checked before other threads would have got going.
const WORTH_THREADS: u64 = 256 << 10;

/// Held by the one archive that may use threads of its own, so that a walk of many does not multiply them.
static THREADS: Mutex<()> = Mutex::new(());

/// What became of the archive, if it has a fault, and of each member.
pub(crate) type Outcomes = Vec<(PathBuf, Outcome)>;

/// The last accepted versions of an archive's members, by the part of their paths that follows the archive's.
#[derive(Debug, Clone, Default)]
pub(crate) struct Snapshots(pub HashMap<Vec<u8>, Snapshot>);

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
    pub(crate) fn taken(archive: &Path, outcomes: &mut Outcomes) -> Self {
        let entry = |(path, outcome): &mut (PathBuf, Outcome)| {
            Some((paths::bytes(path)[paths::bytes(archive).len()..].to_vec(), outcome.snapshot.take()?))
        };
        Self(outcomes.iter_mut().filter_map(entry).collect())
    }
}

/// The check of one archive and of all those inside it.
struct Members<'a> {
    policy: &'a Policy,
    outermost: Subject<'a>,
    previous: &'a Snapshots,
    limits: Arc<Limits>,
}

impl Members<'_> {
    fn of(
        &self,
        outer: &CachedTree,
        path: &Path,
        kind: ArchiveKind,
        content: &Content,
        depth: usize,
    ) -> Outcomes {
        let fail = |fault| (path.to_owned(), self.failed(path, fault, Some(content)));
        if depth > DEEPEST {
            return vec![fail(Fault::new(
                ARCHIVE_LIMIT,
                format!("archives are nested more than {DEEPEST} deep"),
            ))];
        }
        let read = guarded(|| Ok(passing::read(self, path, kind, content, depth)));
        let (archive, mut passed) = match read {
            Ok((archive, passed)) => (Arc::new(archive), passed),
            Err(fault) => return vec![fail(fault)],
        };
        let rest: Vec<&Member> = archive
            .members
            .iter()
            .enumerate()
            .filter(|(index, _)| !passed.contains_key(index))
            .map(|it| it.1)
            .collect();
        let mut outcomes: Outcomes = std::mem::take(&mut passed).into_values().flatten().collect();

        let tree = outer.with_inner(Arc::clone(&archive) as _);
        let check = |member| self.unpack_and_check(&archive, &tree, path, member, depth);
        // A compressed stream is quickest to read again in order.
        let is_parallel = content.size() >= WORTH_THREADS && !matches!(kind, ArchiveKind::Compressed(_));
        match is_parallel.then(|| THREADS.try_lock().ok()).flatten() {
            Some(_alone) => pool::in_order(rest.into_iter(), check, |found| {
                outcomes.extend(found);
                ControlFlow::Continue(())
            }),
            None => outcomes.extend(rest.into_iter().flat_map(check)),
        }
        bags::verify(self, &archive, &tree, path, &mut outcomes);
        let is_unread = archive.members.is_empty();
        let fault = archive
            .fault
            .clone()
            .map(|fault| is_unread.then(|| other_content(kind, content)).flatten().unwrap_or(fault));
        outcomes.extend(fault.map(fail));
        outcomes
    }

    fn unpack_and_check(
        &self,
        archive: &Archive,
        tree: &CachedTree,
        outer: &Path,
        member: &Member,
        depth: usize,
    ) -> Outcomes {
        let path = member_path(outer, &member.name);
        if self.limits.passed().is_some() || member.name.ancestors().any(is_git_directory) {
            return Vec::new();
        }
        let skipped = |skip| Outcome { skip, ..Outcome::default() };
        let is_wanted = |start: &[u8], size| keeper::is_read_whole(self.policy, &path, start, size);
        let outcome = match self.is_excluded(&path) {
            true => skipped(Skip::Excluded),
            false => match guarded(|| archive.unpack(member, is_wanted)) {
                Ok(Some(content)) => return self.check(tree, path, &content, depth),
                Ok(None) => skipped(Skip::Link),
                Err(fault) => self.failed(&path, fault, None),
            },
        };
        vec![(path, outcome)]
    }

    fn check(&self, tree: &CachedTree, path: PathBuf, content: &Content, depth: usize) -> Outcomes {
        let outcome = self.check_file(tree, &path, content);
        match outcome.archive {
            Some(kind) => self.of(tree, &path, kind, content, depth + 1),
            None => vec![(path, outcome)],
        }
    }

    fn check_file(&self, tree: &CachedTree, path: &Path, content: &Content) -> Outcome {
        let previous = self.previous.0.get(&paths::bytes(path)[paths::bytes(self.outermost.path).len()..]);
        let subject =
            Subject { previous, keep: self.outermost.keep, ..Subject::new(tree, path, Origin::Discovered) };
        file::check(self.policy, subject, Ok(content.clone()))
    }

    /// What excludes an archive that the user named does not exclude its members.
    fn is_excluded(&self, path: &Path) -> bool {
        self.policy.excludes_file(path) && !self.policy.excludes_file(self.outermost.path)
    }

    /// With the `content` of an archive, a baseline can hold its fault.
    fn failed(&self, path: &Path, fault: Fault, content: Option<&Content>) -> Outcome {
        let mut report = Report::default();
        report.raise(&self.policy.scope(path), fault.rule, fault.message);
        let hash = content.filter(|_| self.outermost.keep.hash).and_then(|content| file::hash(content).ok());
        Outcome { report: Some(report).filter(|it| !it.findings.is_empty()), hash, ..Outcome::default() }
    }
}

/// The crates that unpack are held to the same promise as our decoders.
fn guarded<T>(job: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    let fault = |panic: String| {
        Fault::new(INTERNAL_ERROR, format!("fmtlint panicked: {}", Escaped(panic.as_bytes())))
    };
    panics::catch(job).map_err(fault)?
}

/// What a file is that has only the name of an archive.
fn other_content(kind: ArchiveKind, content: &Content) -> Option<Fault> {
    if let Some(pointer) = lfs::Pointer::of(content) {
        return Some(Fault::new(LFS_POINTER, pointer));
    }
    let input = Input::new(content, 0).ok().filter(|input| ArchiveKind::of_head(input.head()).is_none())?;
    let what = match wrong_content::identify(&input.probe(b"")) {
        Some(wrong) => format!("is {}", wrong.what),
        None => "does not begin like that".to_owned(),
    };
    Some(Fault::new(ARCHIVE_DAMAGED, format!("its name promises {}, but the file {what}", kind.name())))
}
