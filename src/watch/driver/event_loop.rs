//! The core's thread: it passes events to the core, and carries out the actions.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use tokio::runtime::Handle;
use tracing::info;

use super::commands;
use super::disk::WatchedDisk;
use super::health::Health;
use super::inbox::Inbox;
use super::output::PrintQueue;
use super::workers::WorkerPool;
use crate::paths;
use crate::platform::FileStat;
use crate::platform::systemd::{self, Notification};
use crate::watch::core::{Action, Core, Event, Now, Printable};
use crate::watch::jobs::{Executor, System, WatchKind};
use crate::watch::settings::Settings;
use crate::watch::store::Store;

/// While the workers have a backlog, their results gather for this long. Waking for each would cost as much as a check.
const GATHERING: Duration = Duration::from_millis(1);

/// The ways from this thread to the others.
pub(super) struct Channels {
    pub inbox: Arc<Inbox>,
    pub health: Arc<Health>,
    pub output: PrintQueue,
    pub runtime: Handle,
}

struct EventLoop {
    core: Core,
    store: Store,
    disk: Arc<WatchedDisk>,
    workers: Arc<WorkerPool>,
    channels: Channels,
}

pub(super) fn run(settings: Settings, mut store: Store, channels: Channels) -> Result<()> {
    let (inbox, health) = (Arc::clone(&channels.inbox), Arc::clone(&channels.health));
    let disk = WatchedDisk::start(&inbox, &store)?;
    let workers = WorkerPool::new(Executor::new(Arc::clone(&disk) as _), Arc::clone(&inbox));
    let core = store.with_state(|state| Core::new(settings, state, now()));
    let mut this = EventLoop { core, store, disk, workers, channels };
    this.watch_wake_file();
    // The first scan may take hours, and the boot must not wait for it.
    systemd::notify(Notification::Ready);
    systemd::notify(Notification::Status("In the first scan"));
    loop {
        let mut batch = inbox.take(this.store.with_state(|state| this.core.deadline(state, Instant::now())));
        health.update(|health| health.busy_since = Some(Instant::now()));
        batch.failure.take().map_or(Ok(()), Err)?;
        this.store.begin_reading();
        for event in batch.into_events().chain([Event::Tick]) {
            if this.process(event)?.is_break() {
                return Ok(());
            }
        }
        this.store.end_reading();
        health.update(|health| (health.busy_since, health.core) = (None, this.core.figures()));
        if this.workers.is_backlogged() {
            thread::sleep(GATHERING);
        }
    }
}

impl EventLoop {
    /// Processes an event, and those that answer its actions at once.
    fn process(&mut self, event: Event) -> Result<ControlFlow<()>> {
        let mut events = VecDeque::from([event]);
        while let Some(event) = events.pop_front() {
            let is_reload = matches!(event, Event::Reload(_) | Event::StateReplaced);
            for action in self.store.with_state(|state| self.core.step(state, event, now())) {
                match action {
                    Action::Run(job) => self.workers.submit(job).context("cannot start a thread")?,
                    Action::Save => events.push_back(Event::Saved { is_saved: self.store.save() }),
                    Action::Print(printable) => self.print(printable),
                    Action::Alert(command, entry) => {
                        let Channels { inbox, health, runtime, .. } = &self.channels;
                        runtime.spawn(commands::deliver(
                            command,
                            entry,
                            Arc::clone(inbox),
                            Arc::clone(health),
                        ));
                    }
                    Action::Exit => return Ok(ControlFlow::Break(())),
                }
            }
            if is_reload {
                self.watch_wake_file();
            }
            events.extend(self.store.take_replaced().then_some(Event::StateReplaced));
        }
        Ok(ControlFlow::Continue(()))
    }

    fn print(&self, printable: Printable) {
        // Whoever reads the line may ask for the figures next.
        self.channels.health.update(|health| health.core = self.core.figures());
        if let Printable::Ready { .. } = printable {
            info!("ready; the state is in {}", paths::shown(self.store.path()));
            systemd::notify(Notification::Status("Watching"));
        }
        let _outlives_this_loop =
            self.channels.output.send((printable, Arc::clone(&self.core.settings().linter.policy)));
    }

    /// Polling finds what `accept` has written by itself.
    fn watch_wake_file(&self) {
        if !self.core.settings().watch().poll {
            self.disk.watch(&self.store.wake_file(), WatchKind::Contents);
        }
    }
}

fn now() -> Now {
    Now { instant: Instant::now(), unix: FileStat::now() }
}
