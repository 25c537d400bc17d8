//! Records changes and tells of them. An event is stored with the change that it tells of, then printed, and
//! only then struck off: after a crash it may be repeated, but it is never lost.

use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use sd_notify::NotifyState;
use tokio::sync::mpsc::UnboundedSender;
use tracing::{debug, info};

use super::Engine;
use crate::check::Report;
use crate::finding::Verdict;
use crate::paths;
use crate::platform::FileStat;
use crate::policy::Policy;
use crate::watch::alerts::{Alert, Command, Order};
use crate::watch::event::{self, Counts, Event, Printer};
use crate::watch::roots::Roots;
use crate::watch::state::{Row, Sink};

/// While the workers are busy, changes are saved together, up to this many or for this long.
const LARGEST_BATCH: usize = 2048;
const LONGEST_BATCH: Duration = Duration::from_millis(20);
/// How soon a save that failed is tried again.
const RETRY: Duration = Duration::from_secs(2);

pub(super) struct Outbox {
    printer: Printer,
    alerts: UnboundedSender<Order>,
    has_command: bool,
    events: Vec<Event>,
    flushed: Instant,
}

impl Outbox {
    pub(super) fn new(printer: Printer, alerts: UnboundedSender<Order>) -> Self {
        Self { printer, alerts, has_command: false, events: Vec::new(), flushed: Instant::now() }
    }

    pub(super) fn set_command(&mut self, policy: &Policy) {
        let command = Command::of(policy);
        self.has_command = command.is_some();
        self.order(Order::Use(command));
    }

    fn order(&self, order: Order) {
        let _stopping = self.alerts.send(order);
    }
}

impl Engine {
    /// Stores the row, and announces it if it says something new.
    pub(super) fn record(&mut self, path: &Path, mut row: Row) {
        let announcement = row.announcement();
        if announcement != row.announced {
            self.tell(path, row.report.clone(), &row);
            row.announced = announcement;
        }
        self.store.put(path, Some(row));
    }

    pub(super) fn forget(&mut self, path: &Path) {
        let Some(row) = self.store.get(path) else { return };
        if row.announced.is_some() {
            self.tell(path, None, &row);
        }
        self.store.retire(&row);
        // A root that is gone may only be unmounted, so the history of its files waits for it.
        let may_return =
            row.accepted.is_some() && self.roots.split(path).is_some_and(|(root, _)| !root.absolute.exists());
        self.store.put(path, may_return.then(|| row.dormant()));
    }

    /// Announces the end of the files that only the `former` roots cover. Their history is kept.
    pub(super) fn leave(&mut self, former: &Roots) -> Result<()> {
        for root in former.paths() {
            if self.roots.split(root).is_some() {
                continue;
            }
            self.leave_file(root, former);
            for directory in self.store.directories_under(root) {
                for name in self.store.files_in(&directory).into_keys() {
                    self.leave_file(&directory.join(name), former);
                }
                self.flush_if_due()?;
            }
        }
        self.flush()
    }

    fn leave_file(&mut self, path: &Path, former: &Roots) {
        let is_left = self.roots.split(path).is_none();
        // A daemon that starts on part of an old root need only end the alarms of the rest.
        let is_news =
            |row: &Row| row.announced.is_some_and(|(verdict, _)| self.is_ready || verdict != Verdict::Valid);
        if let Some(row) = self.store.get(path).filter(|row| is_left && is_news(row)) {
            self.tell(&former.typed(path), None, &row);
            self.store.retire(&row);
            self.store.put(path, Some(row.dormant()));
        }
    }

    fn tell(&mut self, path: &Path, report: Option<Report>, old: &Row) {
        debug!(
            "{}: {}",
            paths::shown(path),
            report.as_ref().map_or("removed", |report| report.verdict().name())
        );
        self.metrics.events.add();
        let previous = old.announced.map(|(verdict, _)| verdict);
        self.outbox.events.push(Event { path: self.roots.typed(path), report, previous, time: event::now() });
    }

    pub(super) fn flush_due(&self) -> Option<Instant> {
        let patience =
            if self.store.is_failing() && self.outbox.events.is_empty() { RETRY } else { LONGEST_BATCH };
        (self.store.unsaved() > 0 || !self.outbox.events.is_empty()).then(|| self.outbox.flushed + patience)
    }

    pub(super) fn flush_if_due(&mut self) -> Result<()> {
        let is_batch_over = self.in_flight == 0 && !self.outbox.events.is_empty()
            || self.outbox.events.len() >= LARGEST_BATCH;
        if is_batch_over || self.flush_due().is_some_and(|due| due <= Instant::now()) {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        let events = std::mem::take(&mut self.outbox.events);
        let mut alerts = Vec::new();
        for event in events.iter().filter(|event| self.outbox.has_command && event.is_alert()) {
            let mut body = Vec::new();
            event.write_json(&mut body)?;
            let id = self.store.enqueue(Sink::Command, &event.path, body.clone());
            alerts.push(Alert { id, path: event.path.clone(), body });
        }
        let batch = match events.is_empty() {
            true => None,
            false => Some(self.store.enqueue(Sink::Output, Path::new(""), serde_json::to_vec(&events)?)),
        };
        // On a full disk each attempt costs as much as all that is unsaved, so attempts are spaced out.
        self.store.save_unless_failed_within(RETRY);
        self.metrics.state_failing.set(self.store.is_failing().into());
        alerts.into_iter().for_each(|alert| self.outbox.order(Order::Send(alert)));
        self.print(events)?;
        batch.into_iter().for_each(|id| self.store.acknowledge(id));
        self.outbox.flushed = Instant::now();
        Ok(())
    }

    /// Delivers what an earlier run stored and may not have lived to deliver.
    pub(super) fn repeat_unfinished(&mut self) -> Result<()> {
        for (id, sink, path, body) in self.store.undelivered() {
            match sink {
                Sink::Command => self.outbox.order(Order::Send(Alert { id, path, body })),
                Sink::Output => {
                    self.print(serde_json::from_slice(&body).unwrap_or_default())?;
                    self.store.acknowledge(id);
                }
            }
        }
        Ok(())
    }

    pub(super) fn announce_ready(&mut self) -> Result<()> {
        self.store.set_scanned();
        self.flush()?;
        let counts: Counts = self.store.counts(&self.roots);
        let mut line = Vec::new();
        self.outbox.printer.ready(&mut line, counts, self.metrics.checks.get())?;
        self.is_ready = true;
        self.metrics.ready.set(1);
        self.scrub.due = Some(Instant::now());
        self.write_out(&line)?;
        info!("ready; the state is in {}", paths::shown(self.store.path()));
        let _not_under_systemd = sd_notify::notify(&[NotifyState::Ready]);
        Ok(())
    }

    fn print(&self, events: Vec<Event>) -> Result<()> {
        let mut text = Vec::new();
        events
            .into_iter()
            .try_for_each(|event| self.outbox.printer.event(&mut text, event, &self.policy, self.is_ready))?;
        self.write_out(&text)
    }

    fn write_out(&self, text: &[u8]) -> Result<()> {
        self.metrics.printing_since.set(FileStat::now() as u64);
        let mut out = io::stdout().lock();
        out.write_all(text).and_then(|()| out.flush()).context("cannot write to standard output")?;
        self.metrics.printing_since.set(0);
        Ok(())
    }
}
