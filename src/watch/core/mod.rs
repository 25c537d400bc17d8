//! The daemon's decisions. [`Core::step`] takes the state, an event and the time, and returns actions. It touches
//! no file, clock or thread, so a mount that hangs cannot stop it, and the simulation can run it.
//!
//! File events are only hints: a path is always examined before anything is said of it, and scans find what
//! events miss.

mod alerts;
mod ancestors;
mod checks;
mod context;
mod dependents;
mod names;
mod outbox;
mod pending;
mod protocol;
mod scans;
mod scheduler;
mod scrub;
mod settling;
mod verdicts;
mod volumes;

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tracing::warn;

use self::ancestors::AncestorWatches;
use self::context::Context;
use self::dependents::Dependents;
use self::outbox::Outbox;
use self::pending::PendingQueue;
pub(super) use self::protocol::{Action, Event, Figures, Now, Printable};
use self::scans::Scans;
use self::scheduler::Scheduler;
use self::scrub::Scrub;
use self::volumes::Volumes;
use super::jobs::{Answer, Job, JobKind, JobResult, Start, Task};
use super::settings::Settings;
use super::state::State;

/// How long a stop waits for running commands and for standard output.
pub(super) const STOP_TIMEOUT: Duration = Duration::from_secs(2);

pub(super) struct Core {
    settings: Arc<Settings>,
    phase: Phase,
    pending: PendingQueue,
    scans: Scans,
    scheduler: Scheduler,
    dependents: Dependents,
    ancestors: AncestorWatches,
    volumes: Volumes,
    scrub: Scrub,
    outbox: Outbox,
    figures: Figures,
    /// `accept` has written rows, which are read after the next save.
    is_woken: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    FirstScan,
    Ready,
    Stopping { deadline: Instant },
}

impl Core {
    /// The first event must be [`Event::Mounts`].
    pub(super) fn new(settings: Settings, state: &mut State<'_>, now: Now) -> Self {
        let mut core = Self {
            settings: Arc::new(settings),
            phase: Phase::FirstScan,
            pending: PendingQueue::default(),
            scans: Scans::default(),
            scheduler: Scheduler::default(),
            dependents: Dependents::default(),
            ancestors: AncestorWatches::default(),
            volumes: Volumes::default(),
            scrub: Scrub::resume(state, now),
            outbox: Outbox::new(state, now),
            figures: Figures::default(),
            is_woken: false,
        };
        core.start_over(&mut Context::new(state, now));
        core
    }

    pub(super) fn step(&mut self, state: &mut State<'_>, event: Event, now: Now) -> Vec<Action> {
        let cx = &mut Context::new(state, now);
        match event {
            Event::Tick => self.on_tick(cx),
            Event::Changed(path, hint) => self.on_change(cx, &path, hint),
            Event::Renamed { from, to } => self.on_rename(cx, &from, &to),
            Event::AncestorChanged(entry) => self.on_ancestor_change(cx, &entry),
            Event::Overflow => {
                warn!(
                    "the event queue overflowed, so everything is scanned again; see the sysctl fs.inotify.max_queued_events"
                );
                self.figures.overflows += 1;
                self.pending.forget_writers();
                self.rescan(cx);
            }
            Event::Mounts(table) => self.volumes.set_table(table).iter().for_each(|path| self.scan(path)),
            Event::Finished(result) => self.on_result(cx, *result),
            Event::Saved { is_saved } => self.on_saved(cx, is_saved),
            Event::Printed => self.outbox.on_printed(cx),
            Event::CommandEnded { entry, is_delivered } => {
                self.outbox.on_command_end(cx, &entry, is_delivered)
            }
            Event::Wake => {
                // Saved first, so that no unsaved row hides one that `accept` has written.
                self.is_woken = true;
                self.outbox.flush(cx, &self.settings);
            }
            Event::StateReplaced => self.start_over(cx),
            Event::Reload(settings) => {
                self.settings = Arc::new(settings);
                self.start_over(cx);
            }
            Event::Stop => self.phase = Phase::Stopping { deadline: now.instant + STOP_TIMEOUT },
        }
        self.outbox.collect(cx);
        std::mem::take(&mut cx.actions)
    }

    /// When to send [`Event::Tick`], unless another event comes first.
    pub(super) fn deadline(&self, state: &State<'_>, now: Instant) -> Option<Instant> {
        if let Phase::Stopping { deadline } = self.phase {
            return Some(deadline);
        }
        let timers = [self.pending.next_due(), self.scans.next_due(now), self.scheduler.next_stall()];
        timers.into_iter().chain([self.scrub.due, self.outbox.next_due(state)]).flatten().min()
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(super) fn figures(&self) -> Figures {
        Figures {
            is_ready: self.phase == Phase::Ready,
            pending: self.pending.len(),
            polled: self.scans.polled.len(),
            stalled_volumes: self.scheduler.stalled_volumes(),
            unmounted_volumes: self.volumes.missing(),
            events: self.outbox.announced,
            scrubs: self.scrub.passes,
            is_state_failing: self.outbox.is_failing(),
            ..self.figures
        }
    }

    /// The settings or the state are new, so nothing that was learnt under the old ones counts.
    fn start_over(&mut self, cx: &mut Context<'_, '_>) {
        self.pending.discard_results();
        self.volumes.load(cx.state);
        self.volumes.retain_roots(&self.settings.roots);
        self.scans.restart(cx.state.roots(), &self.settings.roots);
        self.scrub.due = (self.phase == Phase::Ready).then_some(cx.now.instant);
        self.rescan(cx);
    }

    fn on_tick(&mut self, cx: &mut Context<'_, '_>) {
        let now = cx.now.instant;
        if let Phase::Stopping { deadline } = self.phase {
            self.outbox.flush(cx, &self.settings);
            self.outbox.print(cx);
            if self.outbox.is_idle() || now >= deadline {
                if self.outbox.is_alerting() {
                    warn!("on_change is still running; it is killed, and runs again on the next start");
                }
                cx.actions.extend([Action::Save, Action::Exit]);
            }
            return;
        }
        self.run_scan_timers(cx);
        if let Some(path) = self.scrub.advance(cx, self.settings.watch()) {
            self.mark_dirty(cx, &path);
        }
        while let Some((path, kind)) = self.pending.take_due(now) {
            self.scheduler.push(kind, self.volumes.of(&path), path);
        }
        self.figures.is_outbox_full = cx.state.is_outbox_full();
        if self.leave_former_roots(cx) && !self.figures.is_outbox_full {
            self.start_jobs(cx);
        }
        self.outbox.collect(cx);
        self.scheduler.find_stalls(now);
        if !self.scheduler.is_scanning_where_answered() {
            self.scans.set_timers(self.settings.watch(), now);
        }
        if !self.scheduler.is_scanning() && !self.pending.is_awaited() {
            self.on_scanned(cx);
        }
        if self.outbox.is_flush_due(cx, self.scheduler.is_checking()) {
            self.outbox.flush(cx, &self.settings);
        }
        self.outbox.print(cx);
        self.outbox.start_commands(cx, &self.settings);
    }

    fn on_saved(&mut self, cx: &mut Context<'_, '_>, is_saved: bool) {
        self.outbox.on_saved(cx, is_saved);
        if std::mem::take(&mut self.is_woken) {
            self.volumes.load(cx.state);
            cx.state.paths_to_check_again().iter().for_each(|path| self.mark_dirty(cx, path));
        }
    }

    fn on_scanned(&mut self, cx: &mut Context<'_, '_>) {
        if std::mem::take(&mut self.scans.is_first) {
            cx.state.set_scanned();
        }
        if self.phase == Phase::FirstScan {
            self.phase = Phase::Ready;
            self.scrub.due = Some(cx.now.instant);
            self.outbox.announce_ready(cx, &self.settings, self.figures.checks);
        }
    }

    fn start_jobs(&mut self, cx: &mut Context<'_, '_>) {
        let (time, cache, mounts) = (cx.now.instant, self.dependents.generation, self.volumes.generation);
        for (key, path) in self.scheduler.take_startable() {
            let task = match key.kind {
                JobKind::Resolve => Task::Resolve { is_beside_dependents: self.dependents.are_beside(&path) },
                JobKind::List => Task::List(self.list_task(cx, &path)),
                JobKind::Check | JobKind::CheckLarge => Task::Check(Box::new(self.check_task(cx, &path))),
            };
            self.scheduler.on_start(&key, time, task.expected_time());
            let (settings, start) = (Arc::clone(&self.settings), Start { time, cache, mounts });
            cx.actions.push(Action::Run(Box::new(Job { key, path, settings, start, task })));
        }
    }

    fn on_result(&mut self, cx: &mut Context<'_, '_>, JobResult { key, path, start, answer }: JobResult) {
        self.scheduler.on_end(&key, cx.now.instant);
        match answer {
            Answer::Route(route) => self.on_route(&path, route),
            Answer::Listing(listing) => self.on_listing(cx, &path, start, *listing),
            Answer::Check(result) => self.on_check_result(cx, &path, start, result),
        }
    }

    fn is_watched(&self, path: &Path) -> bool {
        self.settings.roots.reaches(path)
    }
}
