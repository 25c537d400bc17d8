//! The one way from a file's bytes to its report.

use std::io;
use std::path::Path;

use xxhash_rust::xxh3::Xxh3Default;

use super::decode::Decoding;
use super::dependency::Dependency;
use super::error::Error;
use super::identify::{Identity, formats_that_may_list, identify};
use super::input::Input;
use super::layout::Layout;
use super::loader::CachedTree;
use super::manifest::Hashers;
use super::record::Report;
use super::skip::Skip;
use super::subject::{Origin, Outcome, Subject};
use super::{archive, panics, wrong_content};
use crate::catalogue::{self, file};
use crate::finding::Severity;
use crate::formats::{Context, Format};
use crate::paths;
use crate::policy::baseline::ContentHash;
use crate::policy::facts::Snapshot;
use crate::policy::{Policy, Scope};
use crate::source::Content;
use crate::text::Escaped;

/// Checks one file. Whatever goes wrong, even a panic, ends up in the report.
pub(super) fn check(policy: &Policy, subject: Subject<'_>, content: io::Result<Content>) -> Outcome {
    let scope = policy.scope(subject.path);
    let mut outcome = Outcome::default();
    let (rule, message) = match panics::catch(|| examine(subject, &scope, &content?, &mut outcome)) {
        Ok(Ok(())) => {
            outcome.report.take_if(|report| report.format.is_none() && report.findings.is_empty());
            return outcome;
        }
        Ok(Err(error)) if error.kind() == io::ErrorKind::FileTooLarge => (file::TOO_LARGE, error.to_string()),
        Ok(Err(error)) => (file::UNREADABLE, format!("cannot read it: {error}")),
        Err(panic) => (file::INTERNAL_ERROR, format!("fmtlint panicked: {panic}")),
    };
    let mut report = Report::of(outcome.report.and_then(|report| report.format));
    report.raise(&scope, rule, Escaped(message.as_bytes()).to_string());
    Outcome { report: Some(report), dependencies: outcome.dependencies, ..Outcome::default() }
}

/// Calls `job` with the file's format, its whole content and its companions, unless its format is unknown.
pub(super) fn with_whole<T>(
    policy: &Policy,
    subject: Subject<'_>,
    content: &Content,
    job: impl FnOnce(Format, &[u8], &Context<'_>) -> T,
) -> io::Result<Option<T>> {
    let (scope, mut input) = (&policy.scope(subject.path), Input::new(content, policy.max_file_size())?);
    let Identity::Known(claim, companions) = identify(subject, scope, &mut input, &mut Vec::new())? else {
        return Ok(None);
    };
    Decoding { subject, scope, claim, companions }.with_whole(&mut input, job).map(Some)
}

/// Reads a file that the user named as the last accepted version of another.
pub(super) fn snapshot(policy: &Policy, tree: &CachedTree, path: &Path) -> Result<Snapshot, Error> {
    let (content, around) = archive::open_named(policy, tree, path);
    let subject = Subject::new(around.tree.as_ref().unwrap_or(tree), path, Origin::Named).for_snapshot();
    let outcome = check(policy, subject, content);
    // The counts of a damaged file are unknown, and every comparison with them would hold.
    let findings = || outcome.report.iter().flat_map(|report| &report.findings);
    let damage =
        findings().find(|found| found.severity == Severity::Error && catalogue::find(&found.rule).is_some());
    outcome.snapshot.filter(|_| damage.is_none()).ok_or_else(|| {
        let why = damage.or(findings().next()).map_or("its format is unknown", |finding| &finding.message);
        Error(format!("cannot compare with {}: {why}", paths::shown(path)))
    })
}

/// What a check of the file would depend on now, if it is of this format or shows none.
pub(super) fn dependencies(
    policy: &Policy,
    tree: &CachedTree,
    path: &Path,
    format: Option<Format>,
) -> Vec<Dependency> {
    let (scope, mut dependencies) = (policy.scope(path), Vec::new());
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    // As `identify` does, it first asks the format whose name the file bears.
    let may_differ = |other: &Format| {
        format.is_none_or(|own| own != *other && other.has_customary_name(name) && scope.format().is_none())
    };
    for format in formats_that_may_list(name, 0).filter(may_differ).chain(format) {
        let _listed_even_if_unusable = tree.companions(format, &scope, &mut dependencies);
    }
    dependencies
}

fn examine(
    subject: Subject<'_>,
    scope: &Scope<'_>,
    content: &Content,
    outcome: &mut Outcome,
) -> io::Result<()> {
    let mut input = Input::new(content, scope.policy.max_file_size())?;
    let mut report = Report::default();
    outcome.archive = archive::recognise(subject, scope, &input);
    let identity = match outcome.archive {
        Some(_) => Identity::Unknown,
        None => identify(subject, scope, &mut input, &mut outcome.dependencies)?,
    };
    match identity {
        Identity::Known(claim, companions) => {
            outcome.report = Some(Report::of(Some(claim.format)));
            return Decoding { subject, scope, claim, companions }.run(&mut input, outcome);
        }
        Identity::LfsPointer { size } => {
            let message = format!("this is a Git LFS pointer, not the {size} bytes that it stands for");
            report.raise(scope, file::LFS_POINTER, message);
        }
        Identity::Wrong(expected, wrong) => {
            report.add_wrong_content(scope, expected, &wrong);
            subject.previous.inspect(|previous| report.add_lost_format(scope, previous, None, input.size));
        }
        Identity::Skipped(reason) => outcome.skip = reason,
        Identity::Unknown => {
            subject.previous.inspect(|previous| report.add_lost_format(scope, previous, None, input.size));
            if subject.origin == Origin::Named && report.findings.is_empty() {
                report.add_unrecognised(scope, &input.probe(subject.name().unwrap_or_default()));
            }
            if outcome.archive.is_some() || wrong_content::is_archive(input.head()) {
                outcome.skip = Skip::Archive;
            }
        }
    }
    let is_reported = !report.findings.is_empty() || subject.listing.is_some();
    let mut hasher = (subject.keep.hash && is_reported).then(Xxh3Default::new);
    let mut hashers = Hashers::new(subject.listing);
    if hasher.is_some() || !hashers.is_empty() {
        input.stream(|chunk| {
            hasher.iter_mut().for_each(|hasher| hasher.update(chunk));
            hashers.feed(chunk);
        })?;
        (outcome.hash, outcome.digests) =
            (hasher.map(|hasher| ContentHash(hasher.digest128())), hashers.finish());
    }
    report.layout = (!report.findings.is_empty()).then(|| Layout::of(input.size, None));
    outcome.report = Some(report);
    Ok(())
}

pub(super) fn hash(content: &Content) -> io::Result<ContentHash> {
    let mut hasher = Xxh3Default::new();
    Input::new(content, 0)?.stream(|chunk| hasher.update(chunk))?;
    Ok(ContentHash(hasher.digest128()))
}

#[cfg(test)]
mod tests {
    use std::ffi::OsString;
    use std::sync::Arc;

    use super::*;
    use crate::policy::config::Config;
    use crate::source::{FileKind, Metadata, Tree};

    struct Faulty;

    impl Tree for Faulty {
        fn list(&self, _: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
            panic!("planted\nfault")
        }

        fn metadata(&self, _: &Path, _: bool) -> io::Result<Metadata> {
            Err(io::ErrorKind::NotFound.into())
        }

        fn open(&self, _: &Path, _: bool) -> io::Result<Content> {
            Err(io::ErrorKind::NotFound.into())
        }
    }

    #[test]
    fn a_panic_is_reported_for_its_file_and_the_next_is_still_checked() {
        let policy = Policy::new(Config::default(), Default::default(), "/".into()).unwrap();
        let tree = CachedTree::new(Arc::new(Faulty));
        let report = |name, bytes: &[u8]| {
            let subject = Subject::new(&tree, Path::new(name), Origin::Named);
            check(&policy, subject, Ok(Content::of_bytes(bytes.to_vec()))).report.unwrap()
        };
        let failed = report("a.exp", b"");
        assert!(failed.has(file::INTERNAL_ERROR));
        assert_eq!(failed.findings[0].message, r"fmtlint panicked: planted\nfault");
        assert!(report("b", &[b'x'; 600]).has(file::UNRECOGNISED));
    }
}
