//! How long to wait for a file's writer, and what to say when the wait has lasted too long.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, Instant};

use super::Engine;
use crate::catalogue::file;
use crate::check::Report;
use crate::watch::inbox::Writer;
use crate::watch::look::Look;
use crate::watch::pending::Pending;
use crate::watch::state::{LOOK_AGAIN, Row};
use crate::watch::writers::Sighting;

/// How often a file that is open is checked for having been closed; less often once that has been reported.
const OPEN_RECHECK: Duration = Duration::from_millis(250);
const OVERDUE_RECHECK: Duration = Duration::from_secs(5);
/// A change with no close and no writer in sight waits this many settle times, in case the writer is in
/// another container.
const UNSEEN_WRITER_SETTLES: u32 = 8;

impl Engine {
    pub(super) fn next_look(&self, pending: &Pending, now: Instant) -> Instant {
        let quiet = pending.changed.unwrap_or(now) + self.watch().settle;
        match pending.hint.map(|hint| hint.writer) {
            Some(Writer::Done) => now,
            _ if pending.is_overdue => quiet,
            _ => quiet.min(self.ceiling(pending)),
        }
    }

    /// When to ask again, unless the files are closed and have been quiet for long enough.
    pub(super) fn wait_for_writer(
        &mut self,
        pending: &Pending,
        files: &[&Path],
        now: Instant,
    ) -> Option<Instant> {
        let settle = self.watch().settle;
        if let Some(quiet) = pending.changed.map(|changed| changed + settle).filter(|&quiet| now < quiet) {
            return Some(quiet);
        }
        let changed = pending.changed.unwrap_or(pending.since);
        let is_fresh = |path: &&Path| path.metadata().is_ok_and(|file| file.nlink() == 1 && file.len() == 0);
        let sighting = self.writers.sighting(files.iter().copied(), changed);
        let patience = match (sighting, pending.hint.unwrap_or_default().writer) {
            (Sighting::Open, _) | (_, Writer::Writing) => None,
            (_, Writer::Created) if files.iter().any(is_fresh) => None,
            (Sighting::Closed, Writer::Changed) => Some(changed + settle * UNSEEN_WRITER_SETTLES),
            (Sighting::Unsure, Writer::Changed) => Some(changed + self.settle_limit()),
            _ => Some(now),
        };
        let recheck = now + if pending.is_overdue { OVERDUE_RECHECK } else { OPEN_RECHECK };
        patience.map_or(Some(recheck), |end| (now < end).then_some(end))
    }

    fn settle_limit(&self) -> Duration {
        self.watch().settle_limit.max(self.watch().settle * 2)
    }

    pub(super) fn ceiling(&self, pending: &Pending) -> Instant {
        pending.since + self.settle_limit()
    }

    /// Adds `file/unsettled` to what was last said of the file, if it is of a known format.
    pub(super) fn report_if_overdue(&mut self, look: &Look, pending: &mut Pending, now: Instant) {
        if pending.is_overdue || now < self.ceiling(pending) {
            return;
        }
        let path = &look.ticket.path;
        let mut row = Row { settings: LOOK_AGAIN, ..self.store.get(path).unwrap_or_default() };
        let format = look.outcome.report.as_ref().and_then(|report| report.format);
        if row.report.is_none() && format.is_none() {
            pending.since = now;
            return;
        }
        pending.is_overdue = true;
        let report = row.report.get_or_insert_with(|| Report { format, ..Report::default() });
        report.retain(|finding| finding.rule != file::UNSETTLED.id);
        let limit = humantime::format_duration(self.settle_limit());
        let mut message = format!("it has been changing or open for writing for over {limit}");
        // A damaged file that a program keeps open would otherwise hide behind this warning for good.
        let first = look.outcome.report.iter().flat_map(|report| &report.findings).next();
        message.extend(first.map(|finding| format!("; as last read, it breaks {}", finding.rule)));
        report.raise(&self.policy.scope(path), file::UNSETTLED, message);
        if report.has(file::UNSETTLED) {
            self.record(path, row);
        }
    }
}
