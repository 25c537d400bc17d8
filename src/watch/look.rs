//! The workers that read and check files for the engine. Large files have a lane of their own.

use std::io;
use std::path::Path;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::thread;

use super::inbox::Inbox;
use crate::check::{Budget, CachedTree, Keep, Linter, Origin, Outcome, Subject, pool};
use crate::platform::FileStat;
use crate::policy::Policy;
use crate::policy::facts::Snapshot;
use crate::sync::lock;

pub(super) struct Job {
    pub ticket: Ticket,
    pub policy: Arc<Policy>,
    pub companions: Arc<CachedTree>,
    pub previous: Option<Snapshot>,
    pub origin: Origin,
}

/// The circumstances in which a look was ordered. If they have changed by its end, it is void.
#[derive(Debug, Clone)]
pub(super) struct Ticket {
    pub path: Arc<Path>,
    /// `None` if the file cannot even be examined with `stat`.
    pub stamp: Option<FileStat>,
    pub settings: i64,
    pub revision: i64,
}

#[derive(Debug)]
pub(super) struct Look {
    pub ticket: Ticket,
    pub outcome: Outcome,
}

impl Ticket {
    pub(super) fn is_large(&self) -> bool {
        self.stamp.is_some_and(|stamp| stamp.size > Budget::EXEMPT)
    }
}

impl Job {
    pub(super) fn run(self) -> Look {
        let Self { ticket, policy, companions, previous, origin } = self;
        let keep = Keep { hash: true, snapshot: true };
        let subject = Subject {
            tree: &companions,
            path: &ticket.path,
            origin,
            previous: previous.as_ref(),
            listing: None,
            keep,
        };
        let outcome = Linter { policy }.check(subject);
        Look { ticket, outcome }
    }
}

pub(super) struct Lanes {
    small: Sender<Job>,
    large: Sender<Job>,
}

impl Lanes {
    pub(super) fn start(inbox: &Arc<Inbox>) -> io::Result<Self> {
        let lane = |threads| {
            let (jobs, queue) = mpsc::channel::<Job>();
            let queue = Arc::new(Mutex::new(queue));
            for _ in 0..threads {
                let (queue, inbox) = (Arc::clone(&queue), Arc::clone(inbox));
                thread::Builder::new().name("worker".to_owned()).spawn(move || {
                    for job in std::iter::from_fn(|| lock(&queue).recv().ok()) {
                        let look = job.run();
                        inbox.post(|mail| mail.looks.push(look));
                    }
                })?;
            }
            io::Result::Ok(jobs)
        };
        Ok(Self { small: lane(pool::threads().clamp(2, 4))?, large: lane(2)? })
    }

    pub(super) fn send(&self, job: Job) {
        let _workers_outlive_the_engine =
            if job.ticket.is_large() { &self.large } else { &self.small }.send(job);
    }
}
