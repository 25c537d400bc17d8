//! Hands the stored alerts to the `on_change` command, a few at a time, and each file's in order.

use std::collections::{HashSet, VecDeque};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::context::Context;
use super::protocol::Action;
use crate::watch::settings::AlertCommand;
use crate::watch::state::{OutboxEntry, Sink};

/// No more alerts than this are in memory. The rest wait in the state.
const MOST_LOADED: usize = 256;
/// The pause before undelivered alerts are tried again. It doubles for as long as none is delivered.
const FIRST_RETRY: Duration = Duration::from_secs(30);
const MOST_DOUBLINGS: u32 = 7;

#[derive(Debug, Default)]
pub(super) struct AlertQueue {
    /// The id up to which alerts have been loaded.
    loaded: i64,
    waiting: VecDeque<OutboxEntry>,
    /// The files whose command is running.
    running: HashSet<PathBuf>,
    retry_at: Option<Instant>,
    retries: u32,
}

impl AlertQueue {
    pub(super) fn is_running(&self) -> bool {
        !self.running.is_empty()
    }

    /// Old alerts are tried again only when the new ones are done with, which keeps each file's in order.
    pub(super) fn next_retry(&self) -> Option<Instant> {
        self.retry_at.filter(|_| self.waiting.is_empty() && self.running.is_empty())
    }

    pub(super) fn start(
        &mut self,
        cx: &mut Context<'_, '_>,
        command: Option<&Arc<AlertCommand>>,
        last_id: i64,
    ) {
        if self.next_retry().is_some_and(|due| due <= cx.now.instant) {
            (self.loaded, self.retry_at, self.retries) = (0, None, self.retries + 1);
        }
        let Some(command) = command else { return };
        while self.loaded < last_id && self.waiting.len() < MOST_LOADED {
            let room = MOST_LOADED - self.waiting.len();
            let page = cx.state.outbox(Sink::Command, self.loaded, room);
            self.loaded = page.get(room - 1).map_or(last_id, |entry| entry.id);
            self.waiting.extend(page.into_iter().filter(|entry| !cx.state.is_acknowledged(entry)));
        }
        while self.running.len() < command.jobs
            && let Some(next) = self.waiting.iter().position(|entry| !self.running.contains(&entry.path))
            && let Some(entry) = self.waiting.remove(next)
        {
            self.running.insert(entry.path.clone());
            cx.actions.push(Action::Alert(Arc::clone(command), entry));
        }
    }

    /// A delivered alert also ends the older ones of its file, which would now be wrong.
    pub(super) fn on_end(&mut self, cx: &mut Context<'_, '_>, entry: &OutboxEntry, is_delivered: bool) {
        self.running.remove(&entry.path);
        if is_delivered {
            self.retries = 0;
            cx.state.acknowledge(Sink::Command, entry.path.clone(), entry.id);
        } else {
            self.retry_at
                .get_or_insert(cx.now.instant + FIRST_RETRY * (1 << self.retries.min(MOST_DOUBLINGS)));
        }
    }
}
