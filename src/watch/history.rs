//! What a new look at a file means, given what is remembered of it.

use std::path::Path;
use std::sync::Arc;

use super::look::{Job, Look, Ticket};
use super::state::{LOOK_AGAIN, Row};
use crate::catalogue::file;
use crate::check::{CachedTree, Dependency, Origin, Outcome, Report};
use crate::finding::Verdict;
use crate::platform::FileStat;
use crate::policy::facts::Snapshot;
use crate::policy::{Policy, Scope};

const ACCEPTING: &str = "If the change is deliberate, run `fmtlint accept PATH`.";

/// The row that follows `old`. `was_written` says that an event told of a write, which rules out bit rot.
pub(super) fn advance(old: &Row, look: &Look, scope: &Scope<'_>, was_written: bool) -> Row {
    let Outcome { mut report, hash, snapshot, dependencies, .. } = look.outcome.clone();
    let stamp = look.ticket.stamp.unwrap_or_default();
    let is_other_content = old.hash.zip(hash).is_some_and(|(old, new)| old != new);
    let has_rotted = is_other_content && stamp == old.stamp && !was_written;
    let sound_hash = old.sound_hash.or(old.hash.filter(|_| has_rotted)).filter(|&sound| Some(sound) != hash);
    if let Some(sound) = sound_hash {
        let message =
            format!("the content, whose hash was {sound}, changed while the file's size and times did not");
        report.get_or_insert_default().raise(scope, file::BIT_ROT, message);
        report.take_if(|report| report.format.is_none() && report.findings.is_empty());
    }
    report.iter_mut().for_each(|report| report.advise_on_history(ACCEPTING));

    let accepted = match &report {
        None => None,
        Some(report) if is_acceptable(report) => snapshot.or_else(|| old.accepted.clone()),
        // Even a file that was never sound can go on to lose its format.
        Some(_) => old
            .accepted
            .clone()
            .or(snapshot.map(|snapshot| Snapshot { fields: Default::default(), ..snapshot })),
    };
    // These can pass with no change to the file.
    let is_transient =
        report.as_ref().is_some_and(|report| report.has(file::UNREADABLE) || report.has(file::TOO_LARGE));
    Row {
        stamp,
        companions: (!dependencies.is_empty()).then(|| fingerprint(&dependencies)),
        settings: if is_transient { LOOK_AGAIN } else { look.ticket.settings },
        hash: hash.or(old.hash.filter(|_| is_transient && stamp == old.stamp)),
        sound_hash,
        report,
        accepted,
        announced: old.announced,
        revision: old.revision,
    }
}

fn is_acceptable(report: &Report) -> bool {
    report.verdict() != Verdict::Error && !report.findings.iter().any(|finding| finding.historic)
}

/// A number that changes when a file's companions do.
pub(super) fn fingerprint(dependencies: &[Dependency]) -> i64 {
    let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
    for Dependency { path, stat: stamp, .. } in dependencies {
        let FileStat { size, inode, modified, changed } = stamp.unwrap_or_default();
        hasher.update(crate::paths::bytes(path));
        hasher.update([size, inode, modified as u64, changed as u64].map(u64::to_le_bytes).as_flattened());
    }
    hasher.digest() as i64
}

/// The row of a file whose present content the user accepts. The daemon looks at it again, under its own
/// config, and announces the result.
pub(crate) fn accept(old: &Row, path: &Path, policy: &Arc<Policy>) -> anyhow::Result<Row> {
    let ticket =
        Ticket { path: path.into(), stamp: FileStat::at(path), settings: LOOK_AGAIN, revision: old.revision };
    let (policy, companions) = (Arc::clone(policy), Arc::new(CachedTree::disk()));
    let origin = if path.is_symlink() { Origin::Named } else { Origin::Discovered };
    let Look { ticket, outcome } = Job { ticket, policy, companions, previous: None, origin }.run();
    if let Some(unreadable) = outcome.report.as_ref().filter(|report| report.has(file::UNREADABLE)) {
        anyhow::bail!("{}", unreadable.findings[0].message);
    }
    let mut report = if ticket.stamp == Some(old.stamp) && outcome.report.is_some() {
        old.report.clone()
    } else {
        outcome.report
    };
    report.iter_mut().for_each(|report| report.retain(|finding| !finding.historic));
    Ok(Row {
        stamp: ticket.stamp.unwrap_or_default(),
        settings: LOOK_AGAIN,
        hash: outcome.hash,
        sound_hash: None,
        report,
        accepted: outcome.snapshot,
        revision: old.revision + 1,
        ..old.clone()
    })
}
