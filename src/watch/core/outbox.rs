//! An announcement is saved with the change that it tells of, then printed, and only then deleted: after a crash
//! it may be repeated, but it is never lost. What a slow reader has not taken waits in the state, not in memory.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::alerts::AlertQueue;
use super::context::Context;
use super::protocol::{Action, Now, Printable};
use crate::watch::announcement::Announcement;
use crate::watch::settings::Settings;
use crate::watch::state::{OutboxEntry, Sink, State};

/// While the workers are busy, changes are saved together, up to this many or for this long.
const LARGEST_BATCH: usize = 2048;
const LONGEST_BATCH: Duration = Duration::from_millis(20);
/// On a full disk each attempt to save costs as much as all that is unsaved, so attempts are spaced out.
const SAVE_RETRY: Duration = Duration::from_secs(2);

pub(super) struct Outbox {
    /// Not yet in the state.
    batch: Vec<Announcement>,
    pub announced: u64,
    last_id: i64,
    flushed: Instant,
    /// When the last save failed, if it did.
    failed: Option<Instant>,
    /// The id up to which batches have been handed over for printing.
    printed: i64,
    is_printing: bool,
    /// The `ready` line, and the id of the batch that it follows.
    ready: Option<(i64, Printable)>,
    alerts: AlertQueue,
}

impl Outbox {
    pub(super) fn new(state: &mut State<'_>, now: Now) -> Self {
        Self {
            batch: Vec::new(),
            announced: 0,
            // The clock keeps ids rising even if the state can be opened only later.
            last_id: state.last_outbox_id().max(now.unix),
            flushed: now.instant,
            failed: None,
            printed: 0,
            is_printing: false,
            ready: None,
            alerts: AlertQueue::default(),
        }
    }

    pub(super) fn collect(&mut self, cx: &mut Context<'_, '_>) {
        self.announced += cx.announcements.len() as u64;
        self.batch.append(&mut cx.announcements);
    }

    pub(super) fn is_failing(&self) -> bool {
        self.failed.is_some()
    }

    pub(super) fn is_alerting(&self) -> bool {
        self.alerts.is_running()
    }

    pub(super) fn is_idle(&self) -> bool {
        !self.is_printing && !self.is_alerting()
    }

    fn next_flush(&self, state: &State<'_>) -> Option<Instant> {
        match self.failed {
            Some(failed) if self.batch.is_empty() => Some(failed + SAVE_RETRY),
            _ => (state.has_changes() || !self.batch.is_empty()).then(|| self.flushed + LONGEST_BATCH),
        }
    }

    pub(super) fn next_due(&self, state: &State<'_>) -> Option<Instant> {
        self.next_flush(state).into_iter().chain(self.alerts.next_retry()).min()
    }

    pub(super) fn is_flush_due(&self, cx: &Context<'_, '_>, are_more_to_come: bool) -> bool {
        self.batch.len() >= if are_more_to_come { LARGEST_BATCH } else { 1 }
            || self.next_flush(cx.state).is_some_and(|due| due <= cx.now.instant)
    }

    pub(super) fn flush(&mut self, cx: &mut Context<'_, '_>, settings: &Settings) {
        self.collect(cx);
        let batch = std::mem::take(&mut self.batch);
        let mut enqueue = |sink, path, body| {
            self.last_id = self.last_id.saturating_add(1);
            cx.state.enqueue(OutboxEntry { id: self.last_id, sink, path, body });
        };
        for alert in batch.iter().filter(|announcement| settings.command.is_some() && announcement.is_alert())
        {
            enqueue(Sink::Command, alert.path.clone(), alert.to_json());
        }
        if !batch.is_empty() {
            enqueue(Sink::Output, PathBuf::new(), Announcement::encode(&batch));
        }
        self.flushed = cx.now.instant;
        if self.failed.is_none_or(|failed| cx.now.instant >= failed + SAVE_RETRY) {
            cx.actions.push(Action::Save);
        }
    }

    pub(super) fn on_saved(&mut self, cx: &Context<'_, '_>, is_saved: bool) {
        self.failed = (!is_saved).then_some(cx.now.instant);
    }

    pub(super) fn announce_ready(&mut self, cx: &mut Context<'_, '_>, settings: &Settings, read: u64) {
        self.flush(cx, settings);
        let counts = cx.state.counts(&settings.roots);
        self.ready = Some((self.last_id, Printable::Ready { counts, read, time: cx.now.unix }));
    }

    pub(super) fn print(&mut self, cx: &mut Context<'_, '_>) {
        if self.is_printing {
            return;
        }
        let last = self.ready.as_ref().map_or(self.last_id, |&(id, _)| id);
        let next =
            (self.printed < last).then(|| cx.state.outbox(Sink::Output, self.printed, 1).pop()).flatten();
        let next = next.filter(|entry| entry.id <= last);
        self.printed = next.as_ref().map_or(last, |entry| entry.id);
        let printable = next.map(|entry| Printable::Batch(entry.body)).or_else(|| Some(self.ready.take()?.1));
        self.is_printing = printable.is_some();
        cx.actions.extend(printable.map(Action::Print));
    }

    pub(super) fn on_printed(&mut self, cx: &mut Context<'_, '_>) {
        self.is_printing = false;
        cx.state.acknowledge(Sink::Output, PathBuf::new(), self.printed);
    }

    pub(super) fn start_commands(&mut self, cx: &mut Context<'_, '_>, settings: &Settings) {
        self.alerts.start(cx, settings.command.as_ref(), self.last_id);
    }

    pub(super) fn on_command_end(
        &mut self,
        cx: &mut Context<'_, '_>,
        entry: &OutboxEntry,
        is_delivered: bool,
    ) {
        self.alerts.on_end(cx, entry, is_delivered);
    }
}
