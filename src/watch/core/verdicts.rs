//! Decides whether the result of reading a file counts, and announces it once the file is no longer being written.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Core;
use super::context::Context;
use super::settling::{OPEN_RECHECK, Pending, Stage, Transfer};
use crate::catalogue::file::UNSETTLED;
use crate::check::Report;
use crate::finding::Verdict;
use crate::platform::FileStat;
use crate::platform::writers::WriterState;
use crate::watch::hint::{Hint, LastWrite};
use crate::watch::jobs::{FileResult, Start};
use crate::watch::state::{CHECK_AGAIN, Row};

/// FAT keeps times in steps of two seconds.
const COARSE_TICK: Duration = Duration::from_secs(2);

impl Core {
    /// Returns when to check the path again, if at all.
    pub(super) fn on_file(
        &mut self,
        cx: &mut Context<'_, '_>,
        path: &Path,
        pending: &mut Pending,
        start: Start,
        file: FileResult,
        writer: Option<WriterState>,
    ) -> Option<Instant> {
        let (settings, now) = (Arc::clone(&self.settings), cx.now.instant);
        let watch = settings.watch();
        let FileResult { checked, was_read, is_open, is_unchanged, are_dependencies_unchanged, unsettled } =
            file;
        self.figures.checks += u64::from(was_read);
        if checked.is_preallocated && pending.transfer.is_none() {
            pending.transfer = Some(Transfer::Preallocated);
        } else if !checked.is_preallocated && pending.transfer == Some(Transfer::Preallocated) {
            pending.transfer = None;
        }
        if !are_dependencies_unchanged {
            self.dependents.clear_cache();
        }
        self.depend(path, &checked.dependencies);

        let old = cx.state.row(path).unwrap_or_default();
        let is_outdated = pending.stage == Stage::RunningOutdated || checked.row.revision != old.revision;
        if is_outdated || !is_unchanged || !are_dependencies_unchanged {
            if !is_outdated {
                // The close that was seen is not that of the latest write.
                pending.hint.iter_mut().for_each(Hint::forget_close);
                pending.changed = Some(now);
            }
            pending.is_awaited = false;
            self.settle_dependency(path, pending, start.time, Some(now));
            self.report_unsettled(cx, path, pending, start, unsettled, old);
            return Some(pending.next_check(watch, now));
        }
        if was_read {
            let stats = checked.dependencies.iter().filter_map(|dependency| dependency.stat);
            pending.changed = stats
                .chain([checked.row.stat])
                .map(|stat| changed_at(stat, cx))
                .fold(pending.changed, Ord::max);
        }
        if self.adopt_history(cx, path, &old, checked.row.stat) {
            return Some(now);
        }
        if !checked.dependencies.is_empty() && start.cache != self.dependents.generation {
            pending.stage = Stage::RunningUnverified;
        }

        let is_empty = checked.row.stat.size == 0;
        if let Some(hint) =
            pending.hint.as_mut().filter(|hint| is_empty && hint.last_write == LastWrite::Created)
        {
            hint.last_write = LastWrite::Unclosed;
        }
        let mut wait = pending.wait_for_writer(watch, writer, start.time);
        // Where writers cannot be seen, the wait is short, and `ready` must not count a damaged file as valid.
        let is_brief =
            wait.is_some() && writer == Some(WriterState::Unsupported) && pending.transfer.is_none();
        if is_empty && wait.is_none() && self.pending.has_download_for(path) {
            (pending.since, wait) = (now, Some(now + OPEN_RECHECK));
        }
        self.settle_dependency(path, pending, start.time, wait);

        let is_quiet = pending.is_quiet(watch, start.time);
        let is_valid = checked.row.report.as_ref().is_none_or(|report| report.verdict() == Verdict::Valid);
        let has_no_news = || checked.row.digest() == old.announced;
        let is_harmless = is_valid || has_no_news();
        let needs_no_wait = match pending.last_write() {
            _ if pending.transfer == Some(Transfer::TemporaryName) => false,
            Some(LastWrite::Closed) => is_harmless,
            // No close will come. A failing file waits longer, in case its writer has only paused.
            Some(_) if writer == Some(WriterState::Unsupported) => is_harmless && is_quiet,
            // A sound file that a program keeps open for good is no cause for alarm.
            Some(_) => has_no_news() || is_valid && is_quiet && start.time >= pending.limit(watch),
            // Without events, a change within the same tick of the clock would go unseen.
            None => is_harmless && is_quiet,
        };
        pending.is_awaited &= !is_quiet || is_brief;
        if needs_no_wait || wait.is_none() {
            let held = pending.is_dependency.then(|| checked.clone());
            let mut row = checked.row;
            // A writer's later stores through a mapping move no time, and must not pass for bit rot.
            if is_open && row.hash.is_some() {
                row.stat.changed = 0;
            }
            self.commit(cx, path, pending.hint, old, row);
            pending.held = Some(held?);
        } else {
            self.report_unsettled(cx, path, pending, start, unsettled, old);
            pending.held = Some(checked);
        }
        let due = pending.before_limit(watch, wait?, now);
        Some(
            pending
                .changed
                .map(|changed| changed + watch.settle)
                .filter(|_| !is_quiet)
                .map_or(due, |quiet| quiet.min(due)),
        )
    }

    fn commit(&mut self, cx: &mut Context<'_, '_>, path: &Path, hint: Option<Hint>, old: Row, row: Row) {
        if let Some(hint) = hint {
            let content = |row: &Row| (row.stat.size, row.stat.modified, row.hash);
            self.mark_hard_links(cx, path, row.stat.inode, |link| {
                hint.is_modified || content(link) != content(&row)
            });
            if old.stat.inode != row.stat.inode {
                self.mark_hard_links(cx, path, old.stat.inode, |_| hint.is_modified);
            }
            if hint.is_vacated && cx.state.has_files_under(path) {
                self.scan(path);
            }
        }
        if old.stat.inode != row.stat.inode {
            cx.state.retire(&old, cx.now.unix);
        }
        if old.has_historic_finding() || row.has_historic_finding() {
            cx.state.end_retirement(row.stat.inode);
        }
        cx.record(&self.settings.roots, path, Row { announced: old.announced, ..row });
    }

    fn report_unsettled(
        &self,
        cx: &mut Context<'_, '_>,
        path: &Path,
        pending: &mut Pending,
        start: Start,
        unsettled: Option<Report>,
        old: Row,
    ) {
        let Some(report) = unsettled.filter(|_| start.time >= pending.limit(self.settings.watch())) else {
            return;
        };
        // A file of no known format is given the same time again, since it may yet show one.
        pending.is_overdue =
            report.format.is_some() || !report.findings.is_empty() || pending.transfer.is_some();
        if !pending.is_overdue {
            pending.since = start.time;
        }
        if report.has(UNSETTLED) && self.is_watched(path) {
            cx.record(&self.settings.roots, path, Row { report: Some(report), settings: CHECK_AGAIN, ..old });
        }
    }
}

/// When the file last changed, or now if the file system's clock is ahead of ours.
fn changed_at(stat: FileStat, cx: &Context<'_, '_>) -> Option<Instant> {
    let age = Duration::from_nanos(cx.now.unix.saturating_sub(stat.changed).try_into().unwrap_or(0));
    let blur = if stat.is_coarse() { COARSE_TICK } else { Duration::ZERO };
    (cx.now.instant + blur).checked_sub(age)
}
