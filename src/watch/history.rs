//! What a new check of a file means, given what is remembered of it.

use std::path::Path;
use std::time::Duration;

use super::state::{CHECK_AGAIN, Row};
use crate::catalogue::file;
use crate::check::{CachedTree, Dependency, Keep, Linter, Origin, Outcome, Report, Subject};
use crate::finding::Verdict;
use crate::platform::FileStat;
use crate::policy::Scope;
use crate::policy::facts::Snapshot;

const ACCEPTING: &str = "If the change is deliberate, run `fmtlint accept PATH`.";
pub(super) const KEEP: Keep = Keep { hash: true, snapshot: true };

/// The row that follows `old`. `was_written` says that an event told of a write, which rules out bit rot.
pub(super) fn advance(
    old: &Row,
    stat: FileStat,
    outcome: Outcome,
    scope: &Scope<'_>,
    settings: i64,
    was_written: bool,
) -> Row {
    let Outcome { mut report, hash, snapshot, dependencies, .. } = outcome;
    let is_other_content = old.hash.zip(hash).is_some_and(|(old, new)| old != new);
    let has_rotted = is_other_content && stat == old.stat && !was_written;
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
        stat,
        dependencies: fingerprint(&dependencies),
        settings: if is_transient { CHECK_AGAIN } else { settings },
        hash: hash.or(old.hash.filter(|_| is_transient && stat == old.stat)),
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

/// What was last said of the file, with `file/unsettled` added if it is of a known format.
pub(super) fn unsettled(old: &Row, new: &Row, scope: &Scope<'_>, limit: Duration) -> Report {
    let format = new.known().format;
    let mut report = old.report.clone().unwrap_or(Report { format, ..Report::default() });
    if old.report.is_some() || format.is_some() {
        let limit = humantime::format_duration(limit);
        let mut message = format!("it has been changing or open for writing for over {limit}");
        // A damaged file that a program keeps open would otherwise hide behind this warning for good.
        let first = new.report.iter().flat_map(|report| &report.findings).next();
        message.extend(first.map(|finding| format!("; as last read, it breaks {}", finding.rule)));
        report.retain(|finding| finding.rule != file::UNSETTLED.id);
        report.raise(scope, file::UNSETTLED, message);
    }
    report
}

/// A number that changes when a file's dependencies do, if it has any.
pub(super) fn fingerprint(dependencies: &[Dependency]) -> Option<i64> {
    dependencies.first()?;
    let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
    for Dependency { path, stat, .. } in dependencies {
        let FileStat { size, inode, modified, changed } = stat.unwrap_or_default();
        hasher.update(&crate::paths::bytes(path));
        hasher.update([size, inode, modified as u64, changed as u64].map(u64::to_le_bytes).as_flattened());
    }
    Some(hasher.digest() as i64)
}

/// The row of a file whose present content the user accepts. The daemon checks it again, under its own config,
/// and announces the result.
pub(crate) fn accept(old: &Row, path: &Path, linter: &Linter) -> anyhow::Result<Row> {
    let accepted = Row { settings: CHECK_AGAIN, revision: old.revision.saturating_add(1), ..old.clone() };
    if old.report.as_ref().is_some_and(|report| report.has(file::UNMOUNTED)) {
        return Ok(Row { report: None, ..accepted });
    }
    let (stat, tree) = (FileStat::at(path), &CachedTree::disk());
    // This command may lack the daemon's `--archives`, and a named archive is always opened.
    let is_archive = old.report.as_ref().is_some_and(Report::has_members);
    let origin = if path.is_symlink() || is_archive { Origin::Named } else { Origin::Discovered };
    let outcome = linter.check(Subject { keep: KEEP, ..Subject::new(tree, path, origin) });
    if let Some(unreadable) = outcome.report.as_ref().filter(|report| report.has(file::UNREADABLE)) {
        anyhow::bail!("{}", unreadable.findings[0].message);
    }
    let is_as_known = is_archive || stat == Some(old.stat) && outcome.report.is_some();
    let mut report = if is_as_known { old.report.clone() } else { outcome.report };
    report.iter_mut().for_each(|report| report.retain(|finding| !finding.historic));
    let stat = stat.unwrap_or_default();
    Ok(Row { stat, hash: outcome.hash, sound_hash: None, report, accepted: outcome.snapshot, ..accepted })
}
