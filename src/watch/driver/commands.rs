//! Runs the `on_change` command: no shell, and the event on its standard input.

use std::io;
use std::process::{ExitStatus, Stdio};
use std::sync::Arc;

use tokio::io::AsyncWriteExt;
use tokio::process::Command;
use tracing::warn;

use super::health::Health;
use super::inbox::Inbox;
use crate::paths;
use crate::platform::process::{self, ProcessGroup};
use crate::watch::core::Event;
use crate::watch::settings::AlertCommand;
use crate::watch::state::OutboxEntry;

/// `EX_TEMPFAIL`, with which a command asks to be run again later.
const TRY_AGAIN: i32 = 75;

pub(super) async fn deliver(
    command: Arc<AlertCommand>,
    entry: OutboxEntry,
    inbox: Arc<Inbox>,
    health: Arc<Health>,
) {
    let timed_out = |_| {
        Err(io::Error::other(format!("it was killed after {}", humantime::format_duration(command.timeout))))
    };
    let ended =
        tokio::time::timeout(command.timeout, run(&command, &entry.body)).await.unwrap_or_else(timed_out);
    let is_delivered = ended
        .as_ref()
        .is_ok_and(|&status| !process::was_interrupted(status) && status.code() != Some(TRY_AGAIN));
    if !ended.as_ref().is_ok_and(ExitStatus::success) {
        health.update(|health| health.command_failures += 1);
        let why = ended.map_or_else(|error| error.to_string(), |status| status.to_string());
        let (file, program) = (paths::shown(&entry.path), paths::shown(&command.program));
        warn!(
            "on_change failed for {file}: {program}: {why}{}",
            if is_delivered { "" } else { "; it will run again" }
        );
    }
    inbox.post(Event::CommandEnded { entry, is_delivered });
}

async fn run(
    AlertCommand { program, arguments, directory, .. }: &AlertCommand,
    event: &[u8],
) -> io::Result<ExitStatus> {
    let mut command = Command::new(program);
    // Standard output carries the events, so the command's own goes to standard error.
    command.args(arguments).current_dir(directory).stdin(Stdio::piped()).stdout(io::stderr());
    // Starting it blocks if its file is on a mount that hangs.
    let mut group = tokio::task::spawn_blocking(move || ProcessGroup::spawn(&mut command)).await??;
    if let Some(mut input) = group.0.stdin.take() {
        let _need_not_read_it = input.write_all(event).await;
    }
    group.0.wait().await
}
