//! Decides which jobs start. Each volume has queues of its own, so that one that hangs holds up no other.

use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tracing::{info, warn};

use crate::paths;
use crate::watch::jobs::{JobKey, JobKind};

/// A queue is stalled when no job of it ends for this long, beyond the time that its jobs may need.
const STALL_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Debug, Default)]
pub(super) struct Scheduler {
    /// None is idle.
    queues: BTreeMap<JobKey, Queue>,
    /// The listings and resolutions that wait, so that none waits twice.
    queued: HashSet<(JobKind, Arc<Path>)>,
}

#[derive(Debug, Default)]
struct Queue {
    waiting: VecDeque<Arc<Path>>,
    running: usize,
    timeout: Duration,
    stalls_at: Option<Instant>,
    is_stalled: bool,
}

impl Scheduler {
    pub(super) fn push(&mut self, kind: JobKind, volume: Arc<Path>, path: Arc<Path>) {
        if kind.is_scan() && !self.queued.insert((kind, Arc::clone(&path))) {
            return;
        }
        let waiting = &mut self.queues.entry(JobKey { volume, kind }).or_default().waiting;
        // Depth first, so that a new directory overtakes a long scan.
        if kind == JobKind::List { waiting.push_front(path) } else { waiting.push_back(path) }
    }

    pub(super) fn take_startable(&mut self) -> Vec<(JobKey, Arc<Path>)> {
        let (mut jobs, mut crowded) = (Vec::new(), None);
        for (key, queue) in &mut self.queues {
            // A scan waits for the files that it has found, so that they do not pile up.
            if key.kind == JobKind::List && crowded == Some(&key.volume) {
                continue;
            }
            let count = queue.waiting.len().min(key.kind.most_running() - queue.running);
            queue.running += count;
            jobs.extend(queue.waiting.drain(..count).map(|path| (key.clone(), path)));
            if key.kind == JobKind::Check && !queue.waiting.is_empty() {
                crowded = Some(&key.volume);
            }
        }
        for (key, path) in jobs.iter().filter(|(key, _)| key.kind.is_scan()) {
            self.queued.remove(&(key.kind, Arc::clone(path)));
        }
        jobs
    }

    pub(super) fn on_start(&mut self, key: &JobKey, now: Instant, expected_time: Duration) {
        let Some(queue) = self.queues.get_mut(key) else { return };
        let timeout = STALL_TIMEOUT + expected_time;
        if timeout > queue.timeout || queue.stalls_at.is_none() {
            queue.timeout = queue.timeout.max(timeout);
            queue.stalls_at = Some(now + queue.timeout);
        }
    }

    pub(super) fn on_end(&mut self, key: &JobKey, now: Instant) {
        let Some(queue) = self.queues.get_mut(key) else { return };
        queue.running -= 1;
        queue.stalls_at = (queue.running > 0).then(|| now + queue.timeout);
        if std::mem::take(&mut queue.is_stalled) {
            info!("{} answers again", paths::shown(&key.volume));
        }
        if queue.running == 0 && queue.waiting.is_empty() {
            self.queues.remove(key);
        }
    }

    pub(super) fn find_stalls(&mut self, now: Instant) {
        for (key, queue) in self.queues.iter_mut().filter(|(_, queue)| !queue.is_stalled) {
            if queue.stalls_at.is_some_and(|time| time <= now) {
                queue.is_stalled = true;
                warn!("{} does not answer, so its files go unchecked", paths::shown(&key.volume));
            }
        }
    }

    pub(super) fn next_stall(&self) -> Option<Instant> {
        self.queues.values().filter(|queue| !queue.is_stalled).filter_map(|queue| queue.stalls_at).min()
    }

    fn stalled(&self) -> BTreeSet<&Path> {
        self.queues.iter().filter(|(_, queue)| queue.is_stalled).map(|(key, _)| &*key.volume).collect()
    }

    pub(super) fn stalled_volumes(&self) -> usize {
        self.stalled().len()
    }

    pub(super) fn is_checking(&self) -> bool {
        self.queues.iter().any(|(key, queue)| key.kind == JobKind::Check && !queue.is_stalled)
    }

    pub(super) fn is_scanning(&self) -> bool {
        self.queues.keys().any(|key| key.kind.is_scan())
    }

    /// Like [`is_scanning`](Self::is_scanning), but without the volumes that are stalled.
    pub(super) fn is_scanning_where_answered(&self) -> bool {
        let stalled = self.stalled();
        self.queues.keys().any(|key| key.kind.is_scan() && !stalled.contains(&*key.volume))
    }
}
