//! The daemon: events in, settled paths to `scan`, changes out.
//!
//! The [`engine`] owns all state and runs on a thread of its own, since it blocks on the disk and on standard
//! output. Workers check files for it. tokio serves what waits on the outside: signals, HTTP and commands.

mod alerts;
mod engine;
mod event;
mod history;
mod http;
mod inbox;
mod look;
mod metrics;
mod pending;
mod roots;
pub(crate) mod state;
mod watcher;
mod writers;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use sd_notify::NotifyState;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::{mpsc, oneshot};
use tracing::{error, info, warn};

use self::engine::Engine;
use self::event::Printer;
pub(crate) use self::history::accept;
use self::inbox::Inbox;
use self::metrics::Metrics;
pub(crate) use self::roots::Roots;
use self::state::Store;
use crate::policy::Policy;
use crate::report::{OutputFormat, Palette};

/// How long a stop waits for the engine, which may be stuck on a full pipe, and then for running commands.
const STOP_PATIENCE: Duration = Duration::from_secs(2);

/// What a reload can change.
#[derive(Debug)]
pub(crate) struct Settings {
    /// The flags are already merged into its `[watch]` table.
    pub policy: Arc<Policy>,
    pub roots: Roots,
}

/// What lasts for the daemon's life.
#[derive(Debug)]
pub(crate) struct Setup {
    pub state: PathBuf,
    pub listen: Option<SocketAddr>,
    pub output_format: OutputFormat,
    pub palette: Palette,
}

/// Runs until SIGTERM or SIGINT. SIGHUP calls `reload`.
pub(crate) fn run(setup: &Setup, settings: Settings, reload: impl Fn() -> Result<Settings>) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let result = runtime.block_on(serve(setup, settings, reload));
    runtime.shutdown_background();
    result
}

async fn serve(setup: &Setup, settings: Settings, reload: impl Fn() -> Result<Settings>) -> Result<()> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut hangup = signal(SignalKind::hangup())?;
    // With a handler, a write past `ulimit -f` fails as on a full disk instead of killing the process.
    let _file_too_large = signal(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw()))?;

    let mut store = Store::open(&setup.state)?;
    if settings.policy.config.watch.state.is_none() && !store.roots().paths().eq(settings.roots.paths()) {
        store.inherit(&settings.roots);
    }
    let (inbox, metrics) = (Arc::new(Inbox::default()), Arc::new(Metrics::default()));
    let address = match setup.listen {
        Some(address) => Some(http::listen(address, setup.state.clone(), Arc::clone(&metrics)).await?),
        None => None,
    };
    let (alerts, orders) = mpsc::unbounded_channel();
    let commands = tokio::spawn(alerts::run(orders, Arc::clone(&inbox), Arc::clone(&metrics)));
    let printer = Printer { format: setup.output_format, palette: setup.palette, listen: address };
    let fixed = (settings.policy.config.watch.state.clone(), settings.policy.config.watch.listen);
    let mut engine = Engine::new(settings, store, Arc::clone(&inbox), metrics, printer, alerts.clone())?;

    let (report_end, mut ended) = oneshot::channel();
    thread::Builder::new().name("engine".to_owned()).spawn(move || {
        let result = engine.run();
        drop(engine);
        report_end.send(result)
    })?;
    loop {
        tokio::select! {
            _ = terminate.recv() => break,
            _ = interrupt.recv() => break,
            _ = hangup.recv() => match reload() {
                Ok(settings) => {
                    if (settings.policy.config.watch.state.clone(), settings.policy.config.watch.listen) != fixed {
                        warn!("a change of `state` or `listen` takes effect only on a restart");
                    }
                    inbox.post(|mail| mail.settings = Some(settings));
                }
                Err(error) => error!("keeping the old config: {error:#}"),
            },
            result = &mut ended => return result.context("the daemon failed; this is a bug in fmtlint")?,
        }
    }

    info!("stopping");
    let _not_under_systemd = sd_notify::notify(&[NotifyState::Stopping]);
    // What is cut short here is still in the state, and is done on the next start.
    let _already_ended = alerts.send(alerts::Order::Stop);
    if tokio::time::timeout(STOP_PATIENCE, commands).await.is_err() {
        warn!("on_change is still running; it is killed, and runs again on the next start");
    }
    inbox.post(|mail| mail.stop = true);
    let _cut_short = tokio::time::timeout(STOP_PATIENCE, ended).await;
    Ok(())
}
