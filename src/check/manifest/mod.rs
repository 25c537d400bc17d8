//! Holds files to the checksums of the user's manifests and of BagIt bags.

mod bag;
mod hash;
mod listed;
mod places;
mod writer;

use std::io;
use std::path::Path;
use std::sync::Arc;

pub(super) use self::bag::{DECLARATION, is_tag_file, possible_bags};
pub(super) use self::hash::Hashers;
pub(super) use self::listed::{Item, Listed, Search};
pub(super) use self::places::Places;
pub(crate) use self::writer::ManifestWriter;
use super::file;
use super::input::Input;
use super::record::{Cause, Report};
use super::subject::{Outcome, Subject};
use crate::catalogue::file::{DIGEST, LFS_POINTER, MISSING, UNLISTED, UNREADABLE, UNRECOGNISED};
use crate::damage;
use crate::paths;
use crate::policy::manifest::Checksum;
use crate::policy::{Policy, Scope};
use crate::source::{Content, lfs};
use crate::text::Escaped;

/// The search for the accident hashes many candidates, so a check leaves larger files to `repair`.
const LARGEST_DIAGNOSED: u64 = 64 << 20;

/// What the manifests say of one file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Listing {
    pub checksums: Vec<Checksum>,
    /// The manifests of a bag that lack this payload file.
    pub lacking: Vec<Arc<Path>>,
    /// Whether its SHA-256 is wanted for a new manifest.
    pub is_recorded: bool,
}

impl Listing {
    /// What the user's manifests say of the file, unless that is nothing.
    pub(crate) fn of(policy: &Policy, path: &Path) -> Option<Self> {
        let found = policy.manifests.iter().flat_map(|it| &it.checksums[it.find(&policy.base, path)]);
        Some(Self { checksums: found.cloned().collect(), ..Self::default() })
            .filter(|it| !it.checksums.is_empty())
    }

    pub(crate) fn matches(&self, bytes: &[u8]) -> bool {
        self.checksums.iter().rev().all(|it| hash::digest(it.digest.algorithm, bytes) == it.digest)
    }

    /// The accident whose undoing gives the listed checksums, and the file before it.
    pub(crate) fn restore(&self, bytes: &[u8]) -> Option<(damage::Cause, Vec<u8>)> {
        damage::undo_matching(bytes, |candidate| self.matches(candidate))
    }

    /// The outcome for a listed file that could not be opened, if that is because it is not there.
    pub(crate) fn missing(
        &self,
        policy: &Policy,
        path: &Path,
        content: &io::Result<Content>,
    ) -> Option<Outcome> {
        let kind = content.as_ref().err()?.kind();
        let is_absent = matches!(kind, io::ErrorKind::NotFound | io::ErrorKind::NotADirectory);
        let listed = self.checksums.first().filter(|_| is_absent)?;
        let mut report = Report::default();
        report.raise(
            &policy.scope(path),
            MISSING,
            format!("{} lists it, but it is not there", place(listed)),
        );
        Some(Outcome { report: Some(report).filter(|it| !it.findings.is_empty()), ..Outcome::default() })
    }
}

/// Checks a file, and holds it to its listing.
pub(super) fn check(policy: &Policy, subject: Subject<'_>, content: io::Result<Content>) -> Outcome {
    if let Some(missing) = subject.listing.and_then(|listing| listing.missing(policy, subject.path, &content))
    {
        return missing;
    }
    let opened = content.as_ref().ok().cloned();
    let mut outcome = file::check(policy, subject, content);
    opened.inspect(|content| verify(policy, subject, content, &mut outcome));
    outcome
}

/// Adds what the subject's listing calls for to the outcome of its check. A file that is verified has a report,
/// whatever its format.
pub(super) fn verify(policy: &Policy, subject: Subject<'_>, content: &Content, outcome: &mut Outcome) {
    let Some(listing) = subject.listing else { return };
    let (scope, mut report) = (&policy.scope(subject.path), outcome.report.take());
    for manifest in &listing.lacking {
        let message = format!("it is in the bag's payload, but {} does not list it", paths::shown(manifest));
        report.get_or_insert_default().raise(scope, UNLISTED, message);
    }
    let mut hashers = Hashers::new(subject.listing);
    if outcome.digests.is_empty() && !hashers.is_empty() {
        match Input::new(content, 0).and_then(|mut input| input.stream(|chunk| hashers.feed(chunk))) {
            Ok(()) => outcome.digests = hashers.finish(),
            Err(_) if report.as_ref().is_some_and(|report| report.has(UNREADABLE)) => {}
            Err(error) => {
                let message = format!("cannot read it: {}", Escaped(error.to_string().as_bytes()));
                report.get_or_insert_default().raise(scope, UNREADABLE, message);
            }
        }
    }
    let is_verified = !listing.checksums.is_empty() && !outcome.digests.is_empty();
    if is_verified {
        let report = report.get_or_insert_default();
        report.findings.retain(|finding| finding.rule != UNRECOGNISED.id);
        compare(scope, listing, content, outcome, report);
    }
    outcome.report = report.filter(|it| is_verified || it.format.is_some() || !it.findings.is_empty());
    if subject.keep.hash && outcome.hash.is_none() && outcome.report.as_ref().is_some_and(is_about_content) {
        outcome.hash = file::hash(content).ok();
    }
}

/// Whether a baseline may hold the findings, which it may not for a file that went unchecked.
fn is_about_content(report: &Report) -> bool {
    let is_ours = |rule: &str| [DIGEST.id, UNLISTED.id].contains(&rule);
    !report.findings.is_empty() && report.findings.iter().all(|finding| is_ours(&finding.rule))
}

fn compare(scope: &Scope<'_>, listing: &Listing, content: &Content, outcome: &Outcome, report: &mut Report) {
    let differs = |listed: &&Checksum| !outcome.digests.contains(&listed.digest);
    // One is enough: a bag often lists each file under two algorithms.
    let Some(listed) = listing.checksums.iter().filter(differs).min_by_key(|it| it.digest.algorithm) else {
        return;
    };
    if let Some(pointer) = lfs::Pointer::of(content) {
        if !report.has(LFS_POINTER) {
            report.raise(scope, LFS_POINTER, pointer.to_string());
        }
        return;
    }
    let algorithm = listed.digest.algorithm;
    let Some(found) = outcome.digests.iter().find(|digest| digest.algorithm == algorithm) else { return };
    report.raise(
        scope,
        DIGEST,
        format!("its {algorithm} is {found}, but {} says {}", place(listed), listed.digest),
    );

    let limit = scope.policy.max_file_size().min(LARGEST_DIAGNOSED);
    let restore = || with_bytes(content, limit, |bytes| listing.restore(bytes)).ok()?;
    if let Some((cause, _)) = report.has(DIGEST).then(restore).flatten() {
        let message = format!("{}; undoing that gives the listed {algorithm}", cause.message);
        let remedy =
            "run `fmtlint repair FILE --manifest MANIFEST --output NEW`, or copy the file again".to_owned();
        report.cause = Some(Cause { message, remedy, ..cause.into() });
    }
}

/// Calls `job` with all the content, unless that is more than `limit`.
pub(crate) fn with_bytes<T>(content: &Content, limit: u64, job: impl FnOnce(&[u8]) -> T) -> io::Result<T> {
    let mut input = Input::new(content, limit)?;
    input.load()?;
    Ok(job(input.bytes().unwrap_or_default()))
}

fn place(checksum: &Checksum) -> String {
    format!("line {} of {}", checksum.line, paths::shown(&checksum.manifest))
}
