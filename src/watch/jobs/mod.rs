//! All that the daemon does to the watched files. The core asks for a job, a worker runs it, and any of them may
//! block for good.

mod check;
mod list;
mod resolve;
mod worker;

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub(super) use self::check::{Absence, CheckResult, CheckTask, Checked, FileResult, Found};
pub(super) use self::list::{ListTask, Listing};
pub(super) use self::resolve::Route;
use self::worker::Worker;
pub(super) use self::worker::{System, WatchKind};
use super::settings::Settings;
use crate::check::CachedTree;
use crate::sync::lock;

/// The slowest reading that does not count as a stall, in bytes per second.
const SLOWEST_READ: u64 = 1 << 20;

pub(crate) struct Job {
    pub key: JobKey,
    pub path: Arc<Path>,
    pub settings: Arc<Settings>,
    pub start: Start,
    pub task: Task,
}

/// Jobs with the same key share a queue and its workers.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct JobKey {
    pub volume: Arc<Path>,
    pub kind: JobKind,
}

/// In the order in which the scheduler serves them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum JobKind {
    Check,
    CheckLarge,
    List,
    Resolve,
}

/// The circumstances in which a job was asked for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Start {
    pub time: Instant,
    /// The generation of the cache of companions.
    pub cache: u64,
    /// The generation of the mount table.
    pub mounts: u64,
}

pub(crate) enum Task {
    Check(Box<CheckTask>),
    List(ListTask),
    Resolve { is_beside_dependents: bool },
}

pub(crate) struct JobResult {
    pub key: JobKey,
    pub path: Arc<Path>,
    pub start: Start,
    pub answer: Answer,
}

pub(crate) enum Answer {
    Check(CheckResult),
    Listing(Box<Listing>),
    /// `None` for a dependency whose own directory tells of all its changes.
    Route(Option<Route>),
}

impl JobKind {
    pub(super) fn is_scan(self) -> bool {
        matches!(self, Self::List | Self::Resolve)
    }

    /// Enough small files to keep the workers busy, and so few that a fresh change never waits long.
    pub(super) fn most_running(self) -> usize {
        match self {
            Self::Check | Self::Resolve => 256,
            Self::CheckLarge | Self::List => 2,
        }
    }

    /// A later answer about a path must not overtake an earlier one, so resolutions have one thread.
    pub(super) fn most_threads(self) -> usize {
        if self == Self::Resolve { 1 } else { self.most_running() }
    }
}

impl Task {
    /// How long it may take on a slow disk that does answer.
    pub(super) fn expected_time(&self) -> Duration {
        match self {
            Self::Check(task) => Duration::from_secs(task.large_size.unwrap_or(0) / SLOWEST_READ),
            Self::List(task) => Duration::from_millis(task.files.len() as u64),
            Self::Resolve { .. } => Duration::ZERO,
        }
    }
}

/// Runs jobs, on any number of threads.
pub(super) struct Executor {
    system: Arc<dyn System>,
    /// One for each volume, so that no job waits for a companion that is being read for another volume.
    caches: Mutex<HashMap<Arc<Path>, Cache>>,
}

/// With the generation in which it was made.
type Cache = (u64, Arc<CachedTree>);

impl Executor {
    pub(super) fn new(system: Arc<dyn System>) -> Self {
        Self { system, caches: Mutex::default() }
    }

    pub(super) fn run(&self, Job { key, path, settings, start, task }: Job) -> JobResult {
        let worker =
            Worker { system: &*self.system, settings: &settings, tree: &self.cache(&key, start.cache) };
        let answer = match task {
            Task::Check(task) => Answer::Check(check::run(worker, &path, *task)),
            Task::List(task) => Answer::Listing(Box::new(list::run(worker, &path, task))),
            Task::Resolve { is_beside_dependents } => {
                Answer::Route(resolve::run(worker, &path, is_beside_dependents))
            }
        };
        JobResult { key, path, start, answer }
    }

    fn cache(&self, key: &JobKey, generation: u64) -> Arc<CachedTree> {
        let mut caches = lock(&self.caches);
        if let Some((_, cache)) = caches.get(&key.volume).filter(|(made_in, _)| *made_in >= generation) {
            return Arc::clone(cache);
        }
        caches.retain(|_, (made_in, _)| *made_in >= generation);
        let cache = Arc::new(CachedTree::new(Arc::clone(&self.system) as _));
        caches.insert(Arc::clone(&key.volume), (generation, Arc::clone(&cache)));
        cache
    }
}
