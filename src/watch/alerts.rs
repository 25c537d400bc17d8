//! Runs the `on_change` command: no shell, the event on its standard input, a few at a time.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{ExitStatus, Stdio};
use std::sync::Arc;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};
use tokio::io::AsyncWriteExt;
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::task::JoinSet;
use tracing::warn;

use super::inbox::Inbox;
use super::metrics::Metrics;
use crate::paths;
use crate::policy::Policy;

/// With more alerts than this waiting, a file's new alert replaces its last, so that memory stays bounded.
const MOST_WAITING: usize = 10_000;

#[derive(Debug)]
pub(super) struct Alert {
    /// Its id in the outbox.
    pub id: i64,
    pub path: PathBuf,
    pub body: Vec<u8>,
}

#[derive(Debug)]
pub(super) enum Order {
    Send(Alert),
    Use(Option<Arc<Command>>),
    /// Let the running commands end, and start no more.
    Stop,
}

#[derive(Debug)]
pub(super) struct Command {
    program: PathBuf,
    arguments: Vec<String>,
    directory: PathBuf,
    timeout: Duration,
    jobs: usize,
}

impl Command {
    pub(super) fn of(policy: &Policy) -> Option<Arc<Self>> {
        let (watch, directory) = (&policy.config.watch, policy.config.root.clone());
        let (program, arguments) = watch.on_change.split_first()?;
        let program = if program.contains('/') {
            paths::resolve(&directory, Path::new(program))
        } else {
            program.into()
        };
        Some(Arc::new(Self {
            program,
            arguments: arguments.to_vec(),
            directory,
            timeout: watch.on_change_timeout,
            jobs: watch.on_change_jobs,
        }))
    }

    async fn deliver(&self, event: &[u8]) -> io::Result<ExitStatus> {
        let mut command = tokio::process::Command::new(&self.program);
        // Standard output carries the events, so the command's own goes to standard error.
        command.args(&self.arguments).current_dir(&self.directory).stdin(Stdio::piped()).stdout(io::stderr());
        let mut child = command.process_group(0).kill_on_drop(true).spawn()?;
        let mut group = Group(child.id().and_then(|id| Pid::from_raw(id.try_into().ok()?)));
        let run = async {
            if let Some(mut input) = child.stdin.take() {
                let _need_not_read_it = input.write_all(event).await;
            }
            child.wait().await
        };
        let timed_out =
            |_| io::Error::other(format!("it was killed after {}", humantime::format_duration(self.timeout)));
        let status = tokio::time::timeout(self.timeout, run).await.map_err(timed_out)??;
        group.0 = None;
        Ok(status)
    }
}

/// Whether someone else stopped the command, as on a shutdown. Its alert then waits for the next start.
fn was_interrupted(status: ExitStatus) -> bool {
    // A shell passes on the signal that ended its child as 128 more.
    let signal = status.signal().or(status.code().map(|code| code - 128));
    [Signal::TERM, Signal::INT, Signal::HUP, Signal::KILL].iter().any(|stop| Some(stop.as_raw()) == signal)
}

/// Kills a command that is given up on, with all that it has started.
struct Group(Option<Pid>);

impl Drop for Group {
    fn drop(&mut self) {
        let _already_gone = self.0.map(|leader| kill_process_group(leader, Signal::KILL));
    }
}

#[derive(Debug, Default)]
struct Queue {
    waiting: BTreeMap<i64, Alert>,
    latest: HashMap<PathBuf, i64>,
    /// A file's alerts are delivered one at a time, so that they arrive in order.
    busy: HashSet<PathBuf>,
    /// These wait for the next start, unless a newer alert of their file is delivered first.
    interrupted: HashMap<PathBuf, Vec<i64>>,
}

impl Queue {
    /// Returns the id of the alert that this one replaces, if any.
    fn push(&mut self, alert: Alert) -> Option<i64> {
        let earlier =
            self.latest.insert(alert.path.clone(), alert.id).filter(|_| self.waiting.len() >= MOST_WAITING);
        self.waiting.insert(alert.id, alert);
        Some(self.waiting.remove(&earlier?)?.id)
    }

    fn start_next(&mut self) -> Option<Alert> {
        let id = self.waiting.values().find(|alert| !self.busy.contains(&alert.path))?.id;
        let alert = self.waiting.remove(&id)?;
        if self.latest.get(&alert.path) == Some(&id) {
            self.latest.remove(&alert.path);
        }
        self.busy.insert(alert.path.clone());
        Some(alert)
    }
}

pub(super) async fn run(mut orders: UnboundedReceiver<Order>, inbox: Arc<Inbox>, metrics: Arc<Metrics>) {
    let (mut queue, mut running) = (Queue::default(), JoinSet::<(PathBuf, Vec<i64>)>::new());
    let mut command: Option<Arc<Command>> = None;
    loop {
        tokio::select! {
            order = orders.recv() => match order {
                Some(Order::Send(alert)) => queue.push(alert).into_iter().for_each(|id| inbox.post(|mail| mail.delivered.push(id))),
                Some(Order::Use(new)) => command = new,
                Some(Order::Stop) | None => return drop(running.join_all().await),
            },
            Some(Ok((path, undelivered))) = running.join_next() => {
                queue.busy.remove(&path);
                queue.interrupted.extend((!undelivered.is_empty()).then_some((path, undelivered)));
            }
        }
        while let Some(command) = command.clone().filter(|command| running.len() < command.jobs)
            && let Some(alert) = queue.start_next()
        {
            let (inbox, metrics) = (Arc::clone(&inbox), Arc::clone(&metrics));
            let mut undelivered = queue.interrupted.remove(&alert.path).unwrap_or_default();
            undelivered.push(alert.id);
            running.spawn(async move {
                let ended = command.deliver(&alert.body).await;
                let was_interrupted = ended.as_ref().is_ok_and(|&status| was_interrupted(status));
                let failure = ended.map(|status| (!status.success()).then(|| status.to_string()));
                if let Some(error) = failure.unwrap_or_else(|error| Some(error.to_string())) {
                    metrics.command_failures.add();
                    warn!(
                        "on_change failed for {}: {}: {error}",
                        paths::shown(&alert.path),
                        paths::shown(&command.program)
                    );
                }
                if !was_interrupted {
                    inbox.post(|mail| mail.delivered.append(&mut undelivered));
                }
                (alert.path, undelivered)
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_queue_keeps_only_the_newest_alert_of_a_file() {
        let mut queue = Queue::default();
        let mut push =
            |id: usize, path: &str| queue.push(Alert { id: id as i64, path: path.into(), body: Vec::new() });
        assert!((0..MOST_WAITING).all(|id| push(id, "a").is_none()));
        assert_eq!(push(MOST_WAITING, "b"), None);
        assert_eq!(push(MOST_WAITING + 1, "a"), Some(MOST_WAITING as i64 - 1));
        let started: Vec<i64> = std::iter::from_fn(|| queue.start_next()).map(|alert| alert.id).collect();
        assert_eq!(started, [0, MOST_WAITING as i64]);
    }
}
