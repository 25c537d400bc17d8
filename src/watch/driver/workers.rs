//! The threads that run jobs. Each key has its own, started when they are needed, so a volume that hangs keeps
//! only its own threads.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;
use std::{io, thread};

use super::inbox::Inbox;
use crate::check::pool;
use crate::sync::lock;
use crate::watch::core::Event;
use crate::watch::jobs::{Executor, Job, JobKey, JobKind};

/// A thread ends when it has had no job for this long.
const IDLE_TIMEOUT: Duration = Duration::from_secs(1);
/// So many small files take the workers about a millisecond.
const BACKLOG: usize = 64;

pub(super) struct WorkerPool {
    executor: Executor,
    inbox: Arc<Inbox>,
    queues: Mutex<HashMap<JobKey, Queue>>,
    most_threads: usize,
}

#[derive(Default)]
struct Queue {
    jobs: VecDeque<Box<Job>>,
    threads: usize,
    idle: usize,
    arrived: Arc<Condvar>,
}

impl WorkerPool {
    pub(super) fn new(executor: Executor, inbox: Arc<Inbox>) -> Arc<Self> {
        Arc::new(Self {
            executor,
            inbox,
            queues: Mutex::default(),
            most_threads: pool::threads().clamp(2, 4),
        })
    }

    pub(super) fn submit(self: &Arc<Self>, job: Box<Job>) -> io::Result<()> {
        let (key, mut queues) = (job.key.clone(), lock(&self.queues));
        let queue = queues.entry(key.clone()).or_default();
        queue.jobs.push_back(job);
        if queue.jobs.len() <= queue.idle {
            queue.arrived.notify_one();
        } else if queue.threads < self.most_threads.min(key.kind.most_threads()) {
            let pool = Arc::clone(self);
            match thread::Builder::new().name("worker".to_owned()).spawn(move || pool.work(&key)) {
                Ok(_) => queue.threads += 1,
                Err(error) if queue.threads == 0 => return Err(error),
                Err(_) => {}
            }
        }
        Ok(())
    }

    pub(super) fn is_backlogged(&self) -> bool {
        lock(&self.queues).values().any(|queue| queue.jobs.len() >= BACKLOG)
    }

    fn work(&self, key: &JobKey) {
        while let Some(job) = self.next(key) {
            self.inbox.post(Event::Finished(Box::new(self.executor.run(*job))));
        }
    }

    fn next(&self, key: &JobKey) -> Option<Box<Job>> {
        let mut queues = lock(&self.queues);
        let mut queue = queues.get_mut(key)?;
        // There is a key of that kind for every root, and there may be thousands of those.
        if queue.jobs.is_empty() && key.kind != JobKind::Resolve {
            queue.idle += 1;
            let arrived = Arc::clone(&queue.arrived);
            let is_empty = |queues: &mut HashMap<JobKey, Queue>| queues[key].jobs.is_empty();
            queues = arrived
                .wait_timeout_while(queues, IDLE_TIMEOUT, is_empty)
                .unwrap_or_else(PoisonError::into_inner)
                .0;
            queue = queues.get_mut(key)?;
            queue.idle -= 1;
        }
        let job = queue.jobs.pop_front();
        queue.threads -= usize::from(job.is_none());
        if queue.threads == 0 {
            queues.remove(key);
        }
        job
    }
}
