//! Takes a path from the first hint to its check, and deals with those where no file is found.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use super::context::Context;
use super::settling::{Pending, Stage, Transfer};
use super::{Core, Phase};
use crate::platform::writers::WriterState;
use crate::watch::hint::{Hint, LastWrite};
use crate::watch::jobs::{Absence, CheckResult, CheckTask, Found, Start};

impl Core {
    /// An event says that the path has changed.
    pub(super) fn on_change(&mut self, cx: &mut Context<'_, '_>, path: &Path, hint: Hint) {
        self.dependents.is_cache_doubtful = true;
        let now = cx.now.instant;
        for path in self.ancestors.aliases_of(path).iter().map(|alias| &**alias).chain([path]) {
            let is_dependency = self.dependents.is_dependency(path);
            if !is_dependency && !self.is_watched(path) {
                continue;
            }
            let (path, mut pending) =
                self.pending.take(path).unwrap_or_else(|| (path.into(), Pending::new(path, now)));
            pending.hint = Some(pending.hint.unwrap_or_default().then(hint));
            (pending.changed, pending.was_written, pending.is_awaited) = (Some(now), true, false);
            pending.is_dependency |= is_dependency;
            pending.is_overdue &= pending.transfer.is_none();
            pending.discard_result();
            if let Stage::Waiting(_) = pending.stage {
                pending.stage = Stage::Waiting(pending.next_check(self.settings.watch(), now));
            }
            self.pending.put(path, pending);
        }
    }

    /// The path may not be as the state has it.
    pub(super) fn mark_dirty(&mut self, cx: &mut Context<'_, '_>, path: &Path) {
        let is_dependency = self.phase == Phase::Ready && self.dependents.is_dependency(path);
        self.check_again(cx, path, is_dependency);
    }

    pub(super) fn check_again(&mut self, cx: &mut Context<'_, '_>, path: &Path, is_dependency: bool) {
        if let Some(pending) = self.pending.get_mut(path) {
            // Its close may have been missed, as when its directory was away for a while.
            pending.forget_writer();
            pending.is_dependency |= is_dependency;
            if pending.stage == Stage::Running {
                pending.stage = Stage::RunningUnverified;
            }
        } else if self.is_watched(path) {
            let is_awaited = self.phase == Phase::FirstScan;
            self.pending.put(
                path.into(),
                Pending { is_awaited, is_dependency, ..Pending::new(path, cx.now.instant) },
            );
        }
    }

    pub(super) fn check_task(&mut self, cx: &mut Context<'_, '_>, path: &Path) -> CheckTask {
        let (watch, now) = (self.settings.watch(), cx.now.instant);
        let Some(pending) = self.pending.get_mut(path) else { return CheckTask::default() };
        pending.stage = Stage::Running;
        let was_closed = pending.last_write() == Some(LastWrite::Closed);
        CheckTask {
            old: cx.state.row(path).unwrap_or_default(),
            held: pending.held.take(),
            large_size: pending.large_size,
            changed: pending.changed,
            was_written: pending.was_written,
            is_dependency: pending.is_dependency,
            was_preallocated: pending.transfer == Some(Transfer::Preallocated),
            needs_writers: !was_closed || pending.is_quiet(watch, now),
            is_past_limit: !pending.is_overdue && now >= pending.limit(watch),
        }
    }

    pub(super) fn on_check_result(
        &mut self,
        cx: &mut Context<'_, '_>,
        path: &Path,
        start: Start,
        result: CheckResult,
    ) {
        let Some((path, mut pending)) = self.pending.take(path) else { return };
        let CheckResult { found, writer } = result;
        let due = match found {
            Found::File(file) => self.on_file(cx, &path, &mut pending, start, *file, writer),
            _ if pending.stage == Stage::RunningOutdated => {
                Some(pending.next_check(self.settings.watch(), cx.now.instant))
            }
            Found::LargeFile(size) => {
                pending.large_size = Some(size);
                Some(cx.now.instant)
            }
            Found::Directory => {
                self.scan(&path);
                self.settle_dependency(&path, &mut pending, start.time, None);
                None
            }
            Found::Nothing(absence) => {
                if let Some(target) = &absence.link {
                    self.on_link(cx, &path, target);
                    if pending.is_dependency && !self.settings.watch().poll {
                        self.resolve(&path);
                    }
                }
                self.on_absence(cx, &path, &mut pending, start, &absence, writer)
            }
        };
        match due {
            Some(due) => self.pending.put(path, Pending { stage: Stage::Waiting(due), ..pending }),
            // Verified after the verdict and not before, or frequent scans could put that off for ever.
            None if pending.stage == Stage::RunningUnverified && !self.settings.watch().poll => {
                self.list(self.settings.roots.listed_in(&path));
            }
            None => {}
        }
    }

    /// Returns when to check the path again, if at all. Removal waits for quiet too, since many programs
    /// replace a file by removing it first. `writer` is known if a file is there that a walk passes over.
    fn on_absence(
        &mut self,
        cx: &mut Context<'_, '_>,
        path: &Path,
        pending: &mut Pending,
        start: Start,
        absence: &Absence,
        writer: Option<WriterState>,
    ) -> Option<Instant> {
        let settings = Arc::clone(&self.settings);
        let (watch, roots) = (settings.watch(), &settings.roots);
        let quiet = *pending.changed.get_or_insert(start.time) + watch.settle;
        if start.time < quiet || start.mounts != self.volumes.generation {
            return Some(quiet);
        }
        pending.is_overdue |= start.time >= pending.limit(watch);
        let wait = writer.and_then(|_| pending.wait_for_writer(watch, writer, start.time));
        self.settle_dependency(path, pending, start.time, wait);
        let hint = pending.hint.unwrap_or_default();
        if roots.split(path).is_some() && !self.volumes.hides(path, hint.is_vacated) {
            let mut is_news = pending.hint.is_some();
            if let Some(row) = cx.state.row(path) {
                is_news |= row.announced.is_some();
                self.mark_hard_links(cx, path, row.stat.inode, |_| hint.is_modified);
                cx.remove(roots, path, row, absence.is_root_missing);
            }
            if hint.is_vacated && absence.link.is_none() {
                cx.state.set_link(path, None);
            }
            if is_news && (roots.is_root(path) || cx.state.has_files_under(path)) {
                self.scan(path);
            }
        }
        pending.is_awaited = false;
        let wait = wait.filter(|_| pending.is_dependency || pending.transfer.is_some())?;
        Some(pending.before_limit(watch, wait, cx.now.instant))
    }
}
