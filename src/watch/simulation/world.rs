//! The simulation's driver: one thread, on which a seed decides what happens next.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::file_system::FileSystem;
use super::machine::Machine;
use crate::check::Report;
use crate::sync::lock;
use crate::watch::announcement::Announcement;
use crate::watch::core::{Action, Core, Event, Now, Printable};
use crate::watch::jobs::{Executor, Job};
use crate::watch::settings::Settings;
use crate::watch::state::{Changes, OutboxEntry, SavedState, State};
use crate::watch::store::Database;

/// Not a whole second, which would pass for the time of a file system with a coarse clock.
const BEGINNING: i64 = 1_800_000_000_000_000_123;

pub(super) struct World {
    pub random: fastrand::Rng,
    pub machine: Arc<Machine>,
    pub settings: Settings,
    pub database: Database,
    pub faults: Faults,
    pub printed: Vec<Announcement>,
    pub alerts: Vec<OutboxEntry>,
    pub daemon: Option<Daemon>,
    began: Instant,
}

#[derive(Debug, Default)]
pub(super) struct Faults {
    pub do_saves_fail: bool,
    pub is_output_blocked: bool,
    pub do_commands_hang: bool,
    pub do_commands_fail: bool,
    /// No job under this path ends.
    pub hung: Option<PathBuf>,
}

/// All that a `kill -9` ends.
pub(super) struct Daemon {
    pub core: Core,
    pub changes: Changes,
    executor: Executor,
    jobs: Vec<Job>,
    printing: Option<Printable>,
    commands: Vec<OutboxEntry>,
}

impl World {
    pub(super) fn new(seed: u64, settings: Settings) -> Self {
        let files = Mutex::new(FileSystem::new(BEGINNING));
        Self {
            random: fastrand::Rng::with_seed(seed),
            machine: Arc::new(Machine { files, race: Mutex::default(), answers: Mutex::default() }),
            settings,
            database: Database::create(Path::new(":memory:")).unwrap(),
            faults: Faults::default(),
            printed: Vec::new(),
            alerts: Vec::new(),
            daemon: None,
            began: Instant::now(),
        }
    }

    pub(super) fn files(&self) -> MutexGuard<'_, FileSystem> {
        lock(&self.machine.files)
    }

    fn now(&self) -> Now {
        let unix = self.files().clock;
        Now { instant: self.began + Duration::from_nanos(unix.abs_diff(BEGINNING)), unix }
    }

    pub(super) fn kill(&mut self) {
        self.daemon = None;
        self.files().watches.clear();
        self.files().events.clear();
        lock(&self.machine.answers).clear();
    }

    pub(super) fn restart(&mut self) {
        self.kill();
        let mut changes = Changes::default();
        let core =
            Core::new(self.settings.clone(), &mut State::new(Some(&self.database), &mut changes), self.now());
        let executor = Executor::new(Arc::clone(&self.machine) as _);
        self.daemon =
            Some(Daemon { core, changes, executor, jobs: Vec::new(), printing: None, commands: Vec::new() });
        let table = self.files().mount_table();
        self.send([Event::Mounts(table)]);
    }

    /// Gives the core one batch of events.
    pub(super) fn send(&mut self, events: impl IntoIterator<Item = Event>) {
        events.into_iter().chain([Event::Tick]).for_each(|event| self.process(event));
    }

    fn process(&mut self, event: Event) {
        let now = self.now();
        let Some(daemon) = &mut self.daemon else { return };
        let mut state = State::new(Some(&self.database), &mut daemon.changes);
        let actions = daemon.core.step(&mut state, event, now);
        assert!(state.error.is_none(), "{:?}", state.error);
        let mut saves = 0;
        for action in actions {
            match action {
                Action::Run(job) => daemon.jobs.push(*job),
                Action::Save if self.faults.do_saves_fail => saves += 1,
                Action::Save => {
                    saves += self.database.save(&std::mem::take(&mut daemon.changes)).map(|()| 1).unwrap()
                }
                Action::Print(printable) => assert!(daemon.printing.replace(printable).is_none()),
                Action::Alert(_, entry) => {
                    assert!(daemon.commands.iter().all(|running| running.path != entry.path));
                    daemon.commands.push(entry);
                }
                Action::Exit => return self.kill(),
            }
        }
        (0..saves).for_each(|_| self.process(Event::Saved { is_saved: !self.faults.do_saves_fail }));
    }

    /// Lets one of the other threads take a step, or the core take what they have posted. Returns whether any could.
    pub(super) fn step(&mut self) -> bool {
        let mut steps = [
            Self::run_job,
            Self::take_answers,
            Self::take_events,
            Self::print,
            Self::end_command,
            Self::see_mounts,
        ];
        self.random.shuffle(&mut steps);
        self.daemon.is_some() && steps.iter().any(|step| step(self).is_some())
    }

    fn run_job(&mut self) -> Option<()> {
        let daemon = self.daemon.as_mut()?;
        let can_end = |&index: &usize| {
            self.faults.hung.as_ref().is_none_or(|hung| !daemon.jobs[index].path.starts_with(hung))
        };
        let index = self.random.choice((0..daemon.jobs.len()).filter(can_end).collect::<Vec<_>>())?;
        let result = daemon.executor.run(daemon.jobs.swap_remove(index));
        lock(&self.machine.answers).push_back(Event::Finished(Box::new(result)));
        Some(())
    }

    fn take_answers(&mut self) -> Option<()> {
        let answers = std::mem::take(&mut *lock(&self.machine.answers));
        (!answers.is_empty()).then(|| self.send(answers))
    }

    fn take_events(&mut self) -> Option<()> {
        let waiting = self.files().events.len();
        let count = self.random.choice(0..waiting)? + 1;
        let events: Vec<Event> = self.files().events.drain(..count).collect();
        self.send(events);
        Some(())
    }

    fn see_mounts(&mut self) -> Option<()> {
        let are_changed = self.files().are_mounts_changed;
        are_changed.then(|| crate::watch::jobs::System::report_mounts(&*self.machine))
    }

    fn print(&mut self) -> Option<()> {
        if let Printable::Batch(batch) =
            self.daemon.as_mut()?.printing.take_if(|_| !self.faults.is_output_blocked)?
        {
            self.printed.extend(Announcement::decode(&batch).unwrap());
        }
        lock(&self.machine.answers).push_back(Event::Printed);
        Some(())
    }

    fn end_command(&mut self) -> Option<()> {
        let commands = &mut self.daemon.as_mut().filter(|_| !self.faults.do_commands_hang)?.commands;
        let entry = commands.swap_remove(self.random.choice(0..commands.len())?);
        let is_delivered = !self.faults.do_commands_fail;
        self.alerts.extend(is_delivered.then(|| entry.clone()));
        lock(&self.machine.answers).push_back(Event::CommandEnded { entry, is_delivered });
        Some(())
    }

    pub(super) fn deadline(&mut self) -> Option<Duration> {
        let (now, daemon) = (self.now().instant, self.daemon.as_mut()?);
        let state = State::new(Some(&self.database), &mut daemon.changes);
        Some(daemon.core.deadline(&state, now)?.saturating_duration_since(now))
    }

    /// Moves the clock while every thread but the core's stands still.
    pub(super) fn sleep(&mut self, time: Duration) {
        self.files().clock += time.as_nanos() as i64;
        self.send([]);
    }

    /// Runs the daemon for this long, with no change to the files. It fails if the daemon spins.
    pub(super) fn run(&mut self, mut time: Duration) {
        let mut steps_at_once = 0;
        while !time.is_zero() {
            steps_at_once += 1;
            assert!(steps_at_once < 100_000, "the daemon spins");
            if !self.step() {
                let pause = self.deadline().unwrap_or(time).min(time);
                steps_at_once *= u32::from(pause.is_zero());
                time -= pause;
                self.sleep(pause);
            }
        }
    }

    /// What `status --all` would list.
    pub(super) fn status(&self) -> BTreeMap<PathBuf, Report> {
        let mut paths = Vec::new();
        self.database.each_verdict(&mut |path, _, _| paths.push(path)).unwrap();
        paths.retain(|path| self.settings.roots.reaches(path));
        paths
            .into_iter()
            .filter_map(|path| Some((path.clone(), self.database.row(&path).unwrap()?.report?)))
            .collect()
    }
}
