//! The one path from a file's bytes to its report.

use std::io;
use std::path::Path;

use xxhash_rust::xxh3::Xxh3Default;

use super::budget::Budget;
use super::companions::{Companions, Consulted};
use super::content::Content;
use super::decode::Decoding;
use super::identify::Identity;
use super::input::Input;
use super::panics;
use super::record::Report;
use super::scratch::Scratch;
use crate::catalogue::file;
use crate::formats::{Context, Format};
use crate::paths;
use crate::policy::baseline::ContentHash;
use crate::policy::facts::Snapshot;
use crate::policy::{Policy, Scope};
use crate::text::Escaped;

#[derive(Clone, Copy)]
pub(crate) struct Checker<'a> {
    pub policy: &'a Policy,
    pub companions: &'a Companions,
    pub budget: &'a Budget,
    pub keep: Keep,
}

/// What to work out besides the report.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Keep {
    pub hash: bool,
    pub snapshot: bool,
}

/// How a file came to be checked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The user named it, so it must be of a known format.
    Named,
    /// It is passed over if it is of no known format.
    Met,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Subject<'a> {
    /// `-` for standard input.
    pub path: &'a Path,
    pub origin: Origin,
    /// The last accepted version.
    pub previous: Option<&'a Snapshot>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Outcome {
    /// `None` if the file was passed over.
    pub report: Option<Report>,
    pub hash: Option<ContentHash>,
    pub snapshot: Option<Snapshot>,
    /// `Some` if the outcome depends on the file's XPAT companions, or on its having none.
    pub consulted: Option<Consulted>,
}

impl<'a> Subject<'a> {
    pub(crate) fn new(path: &'a Path, origin: Origin) -> Self {
        Self { path, origin, previous: None }
    }

    /// The last component of the path; none for standard input or a descriptor, as `<(command)` gives.
    pub(super) fn name(&self) -> Option<&'a [u8]> {
        let path = paths::bytes(self.path);
        let is_descriptor =
            [b"/dev/fd/".as_slice(), b"/proc/self/fd/"].iter().any(|place| path.starts_with(place));
        let is_nameless = is_descriptor || matches!(path, b"-" | b"/dev/stdin");
        self.path.file_name().filter(|_| !is_nameless).map(|name| name.as_encoded_bytes())
    }
}

impl Checker<'_> {
    /// Checks one file. Whatever goes wrong, even a panic, ends up in the report.
    pub(crate) fn check(
        &self,
        subject: Subject<'_>,
        content: io::Result<&Content>,
        scratch: &mut Scratch,
    ) -> Outcome {
        let scope = self.policy.scope(subject.path);
        let mut outcome = Outcome::default();
        let (rule, message) =
            match panics::catch(|| self.examine(subject, &scope, content?, scratch, &mut outcome)) {
                Ok(Ok(())) => {
                    outcome.report.take_if(|report| report.format.is_none() && report.findings.is_empty());
                    return outcome;
                }
                Ok(Err(error)) if error.kind() == io::ErrorKind::FileTooLarge => {
                    (file::TOO_LARGE, error.to_string())
                }
                Ok(Err(error)) => (file::UNREADABLE, format!("cannot read it: {error}")),
                Err(panic) => (file::INTERNAL_ERROR, format!("fmtlint panicked: {panic}")),
            };
        let mut report = Report::of(outcome.report.and_then(|report| report.format));
        report.raise(&scope, rule, Escaped(message.as_bytes()).to_string());
        Outcome { report: Some(report), consulted: outcome.consulted, ..Outcome::default() }
    }

    /// Like [`check`](Self::check), for a caller that has no further use for the content.
    pub(crate) fn check_opened(
        &self,
        subject: Subject<'_>,
        opened: io::Result<Content>,
        scratch: &mut Scratch,
    ) -> Outcome {
        match opened {
            Ok(content) => self.check(subject, Ok(&content), scratch),
            Err(error) => self.check(subject, Err(error), scratch),
        }
    }

    /// Calls `job` with the file's format, its whole content and its companions, unless its format is unknown.
    pub(crate) fn with_whole<T>(
        &self,
        path: &Path,
        content: &Content,
        job: impl FnOnce(Format, &[u8], &Context<'_>) -> T,
    ) -> io::Result<Option<T>> {
        let (subject, scope, mut scratch) =
            (Subject::new(path, Origin::Named), self.policy.scope(path), Scratch::default());
        let mut input = Input::new(content, &mut scratch, self.policy.max_file_size(), self.budget)?;
        let Identity::Known(claim, database) = self.identify(subject, &scope, &mut input, &mut None)? else {
            return Ok(None);
        };
        let decoding =
            Decoding { subject, scope: &scope, claim, database: database.as_deref(), keep: self.keep };
        decoding.with_whole(&mut input, job).map(Some)
    }

    fn examine(
        &self,
        subject: Subject<'_>,
        scope: &Scope<'_>,
        content: &Content,
        scratch: &mut Scratch,
        outcome: &mut Outcome,
    ) -> io::Result<()> {
        let mut input = Input::new(content, scratch, self.policy.max_file_size(), self.budget)?;
        let mut report = Report::default();
        match self.identify(subject, scope, &mut input, &mut outcome.consulted)? {
            Identity::Known(claim, database) => {
                outcome.report = Some(Report::of(Some(claim.format)));
                let decoding =
                    Decoding { subject, scope, claim, database: database.as_deref(), keep: self.keep };
                decoding.run(&mut input, outcome)?;
                let lacks_dictionary =
                    claim.format == Format::Xpat && database.is_none() && subject.name().is_some();
                if let Some(report) = outcome.report.as_mut().filter(|_| lacks_dictionary) {
                    report.notes.extend(self.companions.doubts(&self.policy.absolute(subject.path)));
                }
                return Ok(());
            }
            Identity::LfsPointer { size } => {
                let message = format!("this is a Git LFS pointer, not the {size} bytes that it stands for");
                report.raise(scope, file::LFS_POINTER, message);
            }
            Identity::Unknown => {
                if let Some(previous) = subject.previous {
                    report.add_lost_format(scope, previous, None, input.size);
                }
                if subject.origin == Origin::Named && report.findings.is_empty() {
                    let names: Vec<&str> = Format::ALL.iter().map(|format| format.name()).collect();
                    let what = if input.size == 0 { "the file is empty, so it" } else { "the content" };
                    report.raise(
                        scope,
                        file::UNRECOGNISED,
                        format!("{what} is none of {}", names.join(", ")),
                    );
                }
            }
        }
        if self.keep.hash && !report.findings.is_empty() {
            let mut hasher = Xxh3Default::new();
            input.stream(|chunk| hasher.update(chunk))?;
            outcome.hash = Some(ContentHash(hasher.digest128()));
        }
        outcome.report = Some(report);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::path::PathBuf;
    use std::sync::Arc;

    use super::*;
    use crate::policy::config::Config;
    use crate::scan::companions::Store;

    struct Faulty;

    impl Store for Faulty {
        fn dictionaries(&self, _: &Path) -> Vec<PathBuf> {
            panic!("planted\nfault")
        }

        fn open(&self, _: &Path) -> io::Result<Arc<Content>> {
            Err(io::ErrorKind::NotFound.into())
        }
    }

    #[test]
    fn a_panic_is_reported_for_its_file_and_the_next_is_still_checked() {
        let policy = Policy::new(Config::default(), Default::default(), "/".into()).unwrap();
        let (companions, budget) = (Companions::new(Arc::new(Faulty)), Budget::default());
        let checker =
            Checker { policy: &policy, companions: &companions, budget: &budget, keep: Keep::default() };
        let check = |name, bytes: &[u8]| {
            let subject = Subject::new(Path::new(name), Origin::Met);
            checker
                .check(subject, Ok(&Content::Memory(bytes.to_vec())), &mut Scratch::default())
                .report
                .unwrap()
        };
        let failed = check("a.exp", b"");
        assert!(failed.has(file::INTERNAL_ERROR));
        assert_eq!(failed.findings[0].message, r"fmtlint panicked: planted\nfault");
        assert_eq!(check("b", b"PTKQ").findings[0].rule, "ptkq/truncated");
    }
}
