//! The daemon's one thread of decisions. Events are only hints: a path is always examined before anything is
//! said of it, and scans find what events miss.

mod announce;
mod companions;
mod patience;
mod scrub;
mod settle;
mod survey;
mod ways;

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use tokio::sync::mpsc::UnboundedSender;
use tracing::{error, info, warn};

use self::announce::Outbox;
use self::companions::Dependents;
use self::scrub::Scrub;
use self::survey::Surveys;
use self::ways::Ways;
use super::Settings;
use super::alerts::Order;
use super::event::Printer;
use super::inbox::{Inbox, Mail};
use super::look::Lanes;
use super::metrics::Metrics;
use super::pending::Agenda;
use super::roots::Roots;
use super::state::{LOOK_AGAIN, Store};
use super::watcher::Watcher;
use super::writers::Writers;
use crate::check::walk;
use crate::platform::FileStat;
use crate::policy::Policy;
use crate::policy::watch_settings::WatchSettings;

/// No more small files than this are with the workers at once, so that a fresh change never waits long.
const MOST_IN_FLIGHT: usize = 256;
/// How often a root that is gone is looked for, since mounting it raises no event.
const ROOT_SEARCH: Duration = Duration::from_millis(500);

pub(super) struct Engine {
    policy: Arc<Policy>,
    roots: Roots,
    /// Changes with the config, the flags and the program, any of which can change a verdict.
    settings: i64,
    store: Store,
    inbox: Arc<Inbox>,
    metrics: Arc<Metrics>,
    watcher: Watcher,
    ways: Ways,
    lanes: Lanes,
    in_flight: usize,
    agenda: Agenda,
    writers: Writers,
    dependents: Dependents,
    surveys: Surveys,
    scrub: Scrub,
    outbox: Outbox,
    /// The trees that events do not cover.
    polled: BTreeSet<PathBuf>,
    missing_roots: BTreeSet<PathBuf>,
    next_poll: Option<Instant>,
    next_root_search: Option<Instant>,
    next_reconcile: Option<Instant>,
    is_ready: bool,
}

impl Engine {
    pub(super) fn new(
        Settings { policy, roots }: Settings,
        mut store: Store,
        inbox: Arc<Inbox>,
        metrics: Arc<Metrics>,
        printer: Printer,
        alerts: UnboundedSender<Order>,
    ) -> Result<Self> {
        roots.must_exist_unless_in(&store.roots())?;
        Ok(Self {
            settings: fingerprint(&policy),
            watcher: Watcher::new(Arc::clone(&inbox)),
            lanes: Lanes::start(&inbox)?,
            scrub: Scrub::resume(&mut store),
            outbox: Outbox::new(printer, alerts),
            ways: Ways::default(),
            in_flight: 0,
            agenda: Agenda::default(),
            writers: Writers::default(),
            dependents: Dependents::default(),
            surveys: Surveys::default(),
            polled: BTreeSet::new(),
            missing_roots: BTreeSet::new(),
            next_poll: None,
            next_root_search: None,
            next_reconcile: None,
            is_ready: false,
            policy,
            roots,
            store,
            inbox,
            metrics,
        })
    }

    pub(super) fn run(&mut self) -> Result<()> {
        self.repeat_unfinished()?;
        self.apply_settings()?;
        loop {
            let mail = self.inbox.take(self.deadline());
            let must_stop = mail.stop;
            self.read(mail)?;
            if must_stop {
                return self.flush().map(|()| self.store.save());
            }
            let now = Instant::now();
            self.run_timers(now);
            for _ in 0..MOST_IN_FLIGHT.saturating_sub(self.in_flight) {
                let Some((path, pending)) = self.agenda.take_due(now) else { break };
                self.attend(path, pending, now);
            }
            if self.agenda.next_due().is_none_or(|due| due > now) {
                self.advance_surveys();
            }
            if self.store.was_replaced() {
                self.apply_settings()?;
            }
            if self.surveys.is_idle() {
                self.set_timers();
            }
            self.flush_if_due()?;
            if !self.is_ready && self.surveys.is_idle() && !self.agenda.holds_up_ready() {
                self.announce_ready()?;
            }
            self.metrics.pending.set(self.agenda.len() as u64);
        }
    }

    fn watch(&self) -> &WatchSettings {
        &self.policy.config.watch
    }

    /// When there is next something to do, unless mail comes first.
    fn deadline(&self) -> Option<Instant> {
        let has_room = self.in_flight < MOST_IN_FLIGHT;
        let work = self.agenda.next_due().into_iter().chain((!self.surveys.is_idle()).then(Instant::now));
        let timers =
            [self.next_poll, self.next_root_search, self.next_reconcile, self.scrub.due, self.flush_due()];
        work.filter(|_| has_room).chain(timers.into_iter().flatten()).min()
    }

    fn read(
        &mut self,
        Mail { hints, entries, overflowed, looks, delivered, settings, .. }: Mail,
    ) -> Result<()> {
        let now = Instant::now();
        for (path, hint) in hints {
            if self.store.is_doorbell(&path) {
                self.store.due_another_look().into_iter().for_each(|path| self.suspect(path));
            } else {
                self.hear_aliases(&path, hint, now);
                self.hear(path, hint, now);
            }
        }
        entries.iter().for_each(|entry| self.hear_of_entry(entry, now));
        looks.into_iter().for_each(|look| self.receive(look, now));
        delivered.into_iter().for_each(|id| self.store.acknowledge(id));
        if overflowed {
            warn!(
                "the event queue overflowed, so everything is scanned again; see the sysctl fs.inotify.max_queued_events"
            );
            self.metrics.overflows.add();
            self.agenda.forget_writers();
            self.survey_everything();
        }
        if let Some(Settings { policy, roots }) = settings {
            if let Err(error) = roots.must_exist_unless_in(&self.roots) {
                error!("keeping the old config: {error:#}");
                return Ok(());
            }
            (self.settings, self.policy, self.roots) = (fingerprint(&policy), policy, roots);
            self.apply_settings()?;
            info!("reloaded the config");
        }
        Ok(())
    }

    fn apply_settings(&mut self) -> Result<()> {
        self.outbox.set_command(&self.policy);
        let former = self.store.roots();
        self.leave(&former)?;
        self.store.set_roots(&self.roots);
        self.store.save();
        self.scrub.due = self.is_ready.then(Instant::now);
        self.polled.clear();
        self.missing_roots.clear();
        self.survey_everything();
        Ok(())
    }

    fn survey_everything(&mut self) {
        self.next_reconcile = None;
        self.store.expire_retired();
        if !self.watch().poll {
            // `accept` rings here. Polling finds its work in the state instead.
            self.watcher.arm(&self.store.doorbell());
        }
        for companion in self.dependents.all() {
            self.watch_way(&companion);
        }
        self.dependents.forget_what_was_read();
        self.roots.0.iter().for_each(|root| self.surveys.request(root.absolute.clone(), true));
    }

    /// A period counts from the end of the last scan, so that scans of a slow disk do not pile up.
    fn run_timers(&mut self, now: Instant) {
        let has_passed = |timer: &mut Option<Instant>| timer.take_if(|due| *due <= now).is_some();
        if has_passed(&mut self.next_reconcile) {
            self.survey_everything();
        }
        if has_passed(&mut self.next_poll) {
            self.dependents.forget_what_was_read();
            std::mem::take(&mut self.polled).into_iter().for_each(|tree| self.surveys.request(tree, true));
        }
        if has_passed(&mut self.next_root_search) {
            self.missing_roots
                .extract_if(.., |root| root.exists())
                .for_each(|root| self.surveys.request(root, true));
        }
        if has_passed(&mut self.scrub.due) {
            self.advance_scrub(now);
        }
    }

    fn set_timers(&mut self) {
        let (now, watch) = (Instant::now(), &self.policy.config.watch);
        self.next_reconcile = self.next_reconcile.or(watch.reconcile.map(|period| now + period));
        self.next_poll = self.next_poll.or((!self.polled.is_empty()).then(|| now + watch.poll_interval));
        self.next_root_search =
            self.next_root_search.or((!self.missing_roots.is_empty()).then(|| now + ROOT_SEARCH));
        self.metrics.polled.set(self.polled.len() as u64);
    }

    /// Whether a walk of the roots would reach this path, links aside.
    fn covers(&self, path: &Path) -> bool {
        self.roots.split(path).is_some_and(|(_, rest)| {
            let is_hidden = rest.ancestors().any(walk::is_git_directory) || self.store.owns(path);
            rest.as_os_str().is_empty() || !is_hidden && !self.policy.excludes_file(path)
        })
    }
}

/// The hash need not be stable across builds, since a new build looks at everything again anyway.
fn fingerprint(policy: &Policy) -> i64 {
    let mut hasher = DefaultHasher::new();
    // This link leads to the running program even after an upgrade has replaced its file.
    let program = FileStat::at(Path::new("/proc/self/exe")).map(|stamp| (stamp.size, stamp.modified));
    (env!("CARGO_PKG_VERSION"), program, format!("{:?}", policy.flags)).hash(&mut hasher);
    policy.config.sources.iter().for_each(|source| (&source.path, &source.text).hash(&mut hasher));
    ((hasher.finish() >> 1) as i64).max(LOOK_AGAIN + 1)
}
