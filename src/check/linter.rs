//! The library's front door.

use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::dependency::Dependency;
use super::error::Error;
use super::loader::CachedTree;
use super::manifest::{self, Listing};
use super::record::Record;
use super::run::{CheckResult, Run};
use super::subject::{Keep, Origin, Outcome, Subject};
use super::walk::WalkOptions;
use super::{archive, file};
use crate::formats::{Context, Format};
use crate::policy::Policy;
use crate::source::{Content, Memory};

/// Checks files under a config, exactly as `fmtlint check` does.
///
/// It remembers nothing of the files between calls, so one can serve many threads for a program's life. A file
/// that cannot be read gets a record that says so.
///
/// ```
/// use fmtlint::{Linter, Verdict};
///
/// let linter = Linter::builder().no_config().deny_warnings().build()?;
/// let records = linter.check_path("samples");
/// assert!(!records.iter().all(|record| linter.passes(record)));
///
/// let upload = linter.check_bytes("upload", b"some text".as_slice());
/// assert_eq!(upload.report.verdict(), Verdict::Error);
/// assert_eq!(upload.report.findings[0].rule, "file/unrecognised");
/// # Ok::<(), fmtlint::check::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Linter {
    pub(crate) policy: Arc<Policy>,
}

impl Linter {
    /// Checks a file, or on several threads every file of a known format under a directory, in the order of
    /// their paths.
    pub fn check_path(&self, path: impl AsRef<Path>) -> Vec<Record> {
        let path = path.as_ref();
        // A file that is really named `-` must not pass for standard input.
        let root = if path.as_os_str() == "-" { Path::new(".").join(path) } else { path.to_owned() };
        let roots = [root];
        let mut run = Run::walk(&self.policy, CachedTree::disk(), &roots, WalkOptions::default());
        run.confine_manifests(&roots);
        self.records(run)
    }

    /// Checks `bytes` as if they were the file at `path`: that name's settings apply, and the companions that lie
    /// beside it on the disk. An archive has many records, so it needs [`check_memory`](Self::check_memory).
    pub fn check_bytes(&self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Record {
        let (tree, path) = (CachedTree::disk(), path.as_ref());
        let subject = Subject::new(&tree, path, Origin::Named);
        self.check_content(subject, Ok(Content::of_bytes(bytes.into()))).into_record(path)
    }

    /// Checks files that are in memory, as a walk would. They find their companions among each other.
    pub fn check_memory(&self, files: impl IntoIterator<Item = (PathBuf, Vec<u8>)>) -> Vec<Record> {
        let memory = Memory::default();
        for (path, bytes) in files {
            memory.write(self.policy.absolute(&path), Content::of_bytes(bytes));
        }
        let (tree, top) = (CachedTree::over_disk(Arc::new(memory)), self.policy.absolute(Path::new("/")));
        let mut records = self.records(Run::walk(&self.policy, tree, &[top], WalkOptions::default()));
        records.iter_mut().for_each(|record| record.path = self.policy.typed(&record.path));
        records
    }

    /// Checks the file at `path` with the one at `previous` as its last accepted version, like `--previous`.
    ///
    /// # Errors
    ///
    /// If the previous version cannot be read, or is damaged.
    pub fn check_change(&self, previous: impl AsRef<Path>, path: impl AsRef<Path>) -> Result<Record, Error> {
        let (tree, path) = (CachedTree::disk(), path.as_ref());
        let previous = file::snapshot(&self.policy, &tree, previous.as_ref())?;
        let subject = Subject { previous: Some(&previous), ..Subject::new(&tree, path, Origin::Named) };
        Ok(self.check_content(subject, tree.source.open(path, true)).into_record(path))
    }

    /// What the config or the settings say that has no effect, a line each. Show these to whoever wrote them.
    pub fn warnings(&self) -> Vec<String> {
        self.policy.warnings()
    }

    /// Whether the record would leave `fmtlint check` with the exit status 0.
    pub fn passes(&self, record: &Record) -> bool {
        record.report.verdict() < self.policy.failing_verdict()
    }

    /// Checks a regular file. A link is followed only if the user named it. The report of an archive holds its
    /// members', until it is [split](super::Report::split).
    pub(crate) fn check(&self, subject: Subject<'_>) -> Outcome {
        self.check_opened(subject, subject.tree.source.open(subject.path, subject.origin == Origin::Named))
    }

    /// Like [`check`](Self::check), for a file that the caller has tried to open.
    pub(crate) fn check_opened(&self, subject: Subject<'_>, content: io::Result<Content>) -> Outcome {
        let opened = content.as_ref().ok().cloned();
        let outcome = self.check_content(subject, content);
        let Some((kind, content)) = subject.opens(&self.policy, &outcome).zip(opened) else { return outcome };
        let listing = Listing::of(&self.policy, subject.path);
        archive::combine(
            &self.policy,
            Subject { listing: listing.as_ref(), ..subject },
            kind,
            &content,
            outcome,
        )
    }

    pub(crate) fn check_content(&self, subject: Subject<'_>, content: io::Result<Content>) -> Outcome {
        let keep = Keep { hash: subject.keep.hash || self.policy.baseline.is_some(), ..subject.keep };
        let listing = Listing::of(&self.policy, subject.path);
        let subject = Subject { keep, listing: listing.as_ref(), ..subject };
        let mut outcome = manifest::check(&self.policy, subject, content);
        outcome
            .report
            .iter_mut()
            .for_each(|report| report.apply_baseline(&self.policy, subject.path, outcome.hash));
        outcome
    }

    /// Calls `job` with the file's format, its whole content and its companions, unless its format is unknown.
    pub(crate) fn with_whole<T>(
        &self,
        subject: Subject<'_>,
        content: &Content,
        job: impl FnOnce(Format, &[u8], &Context<'_>) -> T,
    ) -> io::Result<Option<T>> {
        file::with_whole(&self.policy, subject, content, job)
    }

    /// What a check of the file would depend on now, if it is of this format or shows none. It is not read.
    pub(crate) fn dependencies(
        &self,
        tree: &CachedTree,
        path: &Path,
        format: Option<Format>,
    ) -> Vec<Dependency> {
        let of_members = archive::dependencies(&self.policy, tree, path).filter(|_| format.is_none());
        of_members.unwrap_or_else(|| file::dependencies(&self.policy, tree, path, format))
    }

    fn records(&self, mut run: Run<'_>) -> Vec<Record> {
        let mut records = Vec::new();
        run.keep_hashes = self.policy.baseline.is_some();
        run.for_each(|result| {
            if let CheckResult::Checked { mut record, hash, .. } = result {
                record.report.apply_baseline(&self.policy, &record.path, hash);
                records.push(*record);
            }
            ControlFlow::Continue(())
        });
        records
    }
}
