//! Checks each member of an archive, and opens the archives among them.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::{Outcomes, Snapshots, bags, keeper, passing};
use crate::catalogue::file::{ARCHIVE_DAMAGED, ARCHIVE_LIMIT, INTERNAL_ERROR, LFS_POINTER};
use crate::check::input::Input;
use crate::check::loader::CachedTree;
use crate::check::record::Report;
use crate::check::skip::Skip;
use crate::check::subject::{Origin, Outcome, Subject};
use crate::check::walk::is_git_directory;
use crate::check::{file, panics, pool, wrong_content};
use crate::policy::Policy;
use crate::source::archive::{Archive, ArchiveKind, Fault, Limits, Member, member_path};
use crate::source::{Content, lfs};
use crate::text::Escaped;

/// A tar.gz in a jar in a war in an ear in a zip is five.
pub(super) const DEEPEST: usize = 8;
/// A smaller archive has been checked before other threads would have got going.
pub(super) const WORTH_THREADS: u64 = 256 << 10;

/// Held by the one archive that may use threads of its own, so that a walk of many does not multiply them.
static THREADS: Mutex<()> = Mutex::new(());

/// The check of one archive and of all those inside it.
pub(super) struct Members<'a> {
    pub policy: &'a Policy,
    pub outermost: Subject<'a>,
    pub previous: &'a Snapshots,
    pub limits: Arc<Limits>,
}

impl Members<'_> {
    pub(super) fn of(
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

    pub(super) fn check_file(&self, tree: &CachedTree, path: &Path, content: &Content) -> Outcome {
        let previous = self.previous.get(self.outermost.path, path);
        let subject =
            Subject { previous, keep: self.outermost.keep, ..Subject::new(tree, path, Origin::Discovered) };
        file::check(self.policy, subject, Ok(content.clone()))
    }

    /// What excludes an archive that the user named does not exclude its members.
    pub(super) fn is_excluded(&self, path: &Path) -> bool {
        self.policy.excludes_file(path) && !self.policy.excludes_file(self.outermost.path)
    }

    /// With the `content` of an archive, a baseline can hold its fault.
    pub(super) fn failed(&self, path: &Path, fault: Fault, content: Option<&Content>) -> Outcome {
        let mut report = Report::default();
        report.raise(&self.policy.scope(path), fault.rule, fault.message);
        let hash = content.filter(|_| self.outermost.keep.hash).and_then(|content| file::hash(content).ok());
        Outcome { report: Some(report).filter(|it| !it.findings.is_empty()), hash, ..Outcome::default() }
    }
}

/// The crates that unpack are held to the same promise as our decoders.
pub(super) fn guarded<T>(job: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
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
