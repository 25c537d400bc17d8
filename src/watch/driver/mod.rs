//! Runs the core on the real machine. The main thread has tokio, for signals, HTTP and commands, and never blocks.
//! The core, the workers, standard output and the log have threads of their own.

mod commands;
mod disk;
mod event_loop;
mod health;
mod http;
mod inbox;
mod log;
mod output;
mod recursive;
mod watcher;
mod workers;

use std::cell::LazyCell;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::{io, thread};

use anyhow::{Context, Result};
use tokio::runtime::{self, Handle};
use tokio::sync::oneshot;
use tracing::{error, info, warn};

use self::event_loop::Channels;
use self::health::Health;
use self::inbox::Inbox;
pub(crate) use self::log::LogWriter;
use self::output::Printer;
use super::core::{Event, STOP_TIMEOUT};
use super::manifests::ManifestPoller;
use super::roots::Roots;
use super::settings::Settings;
use super::state::SavedState;
use super::store::{Database, Store};
use crate::paths;
use crate::platform::process;
use crate::platform::signals::{Request, Signals};
use crate::platform::systemd::{self, Notification};
use crate::report::{OutputFormat, Palette};

/// What lasts for the daemon's life.
#[derive(Debug)]
pub(crate) struct Setup {
    pub state: PathBuf,
    pub output_format: OutputFormat,
    pub palette: Palette,
}

/// Runs until SIGTERM or SIGINT. SIGHUP calls `reload`.
pub(crate) fn run(
    setup: Setup,
    settings: Settings,
    reload: impl Fn() -> Result<Settings> + Send + 'static,
) -> Result<()> {
    let runtime = runtime::Builder::new_current_thread().enable_all().build()?;
    let result = runtime.block_on(serve(setup, settings, reload));
    // This kills the commands that still run. Their alerts are in the state, for the next start.
    runtime.shutdown_background();
    result
}

async fn serve(
    setup: Setup,
    settings: Settings,
    reload: impl Fn() -> Result<Settings> + Send + 'static,
) -> Result<()> {
    let Setup { state, output_format: format, palette } = setup;
    let mut signals = Signals::install()?;
    let (inbox, health) = (Arc::new(Inbox::default()), Arc::new(Health::default()));
    let listen: Option<SocketAddr> = match settings.watch().listen {
        Some(address) => Some(http::listen(address, state.clone(), Arc::clone(&health)).await?),
        None => None,
    };
    let output = Printer { format, palette, listen, is_ready: false }
        .start(Arc::clone(&inbox), Arc::clone(&health))?;
    let reloads = start_reloader(settings.clone(), reload, Arc::clone(&inbox))?;
    tokio::spawn(feed_watchdog(Arc::clone(&health)));

    let channels = Channels { inbox: Arc::clone(&inbox), health, output, runtime: Handle::current() };
    let (report_end, mut ended) = oneshot::channel();
    let run = move || event_loop::run(settings.clone(), open_state(&state, &settings)?, channels);
    thread::Builder::new().name("core".to_owned()).spawn(move || drop(report_end.send(run())))?;
    loop {
        tokio::select! {
            request = signals.next() => match request {
                Request::Stop => break,
                Request::Reload => drop(reloads.try_send(())),
            },
            result = &mut ended => return result.context("the daemon failed; this is a bug in fmtlint")?,
        }
    }
    info!("stopping");
    systemd::notify(Notification::Stopping);
    inbox.post(Event::Stop);
    // What is cut short here is still in the state, and is done on the next start.
    let _cut_short = tokio::time::timeout(STOP_TIMEOUT * 2, ended).await;
    Ok(())
}

/// Mistakes are looked for first, so that a start that fails leaves no state behind.
fn open_state(path: &Path, settings: &Settings) -> Result<Store> {
    let known = || {
        Some(path)
            .filter(|path| path.is_file())
            .and_then(|path| Database::open(path, false).ok()?.roots().ok())
    };
    validate(settings, || known().unwrap_or_default())?;
    Store::open(path, &settings.roots, settings.watch().state.is_some())
}

/// A root that is among the `known` ones may come back; any other that is missing is a mistake.
fn validate(settings: &Settings, known: impl Fn() -> Roots) -> Result<()> {
    if let Some(command) = &settings.command {
        process::find_program(&command.program, &command.directory)
            .with_context(|| format!("cannot run on_change's program {}", paths::shown(&command.program)))?;
    }
    let known = LazyCell::new(known);
    match settings.roots.missing().find(|(root, _)| !known.is_root(&root.absolute)) {
        Some((root, error)) => {
            Err(error).with_context(|| format!("cannot watch {}", paths::shown(&root.typed)))
        }
        None => Ok(()),
    }
}

/// Reloads on a thread of its own, since the config too can be on a mount that hangs.
fn start_reloader(
    first: Settings,
    reload: impl Fn() -> Result<Settings> + Send + 'static,
    inbox: Arc<Inbox>,
) -> io::Result<mpsc::SyncSender<()>> {
    let (requests, received) = mpsc::sync_channel(1);
    let fixed = |settings: &Settings| (settings.watch().state.clone(), settings.watch().listen);
    let (fixed_at_start, mut roots, policy) = (fixed(&first), first.roots, first.linter.policy);
    thread::Builder::new().name("reload".to_owned()).spawn(move || {
        let mut manifests = ManifestPoller::new(&policy);
        drop(policy);
        loop {
            match received.recv_timeout(manifests.interval()) {
                Err(mpsc::RecvTimeoutError::Timeout) if !manifests.has_changed() => continue,
                Err(mpsc::RecvTimeoutError::Disconnected) => return,
                _ => {}
            }
            systemd::notify(Notification::Reloading);
            match reload().and_then(|settings| validate(&settings, || roots.clone()).map(|()| settings)) {
                Ok(settings) => {
                    if fixed(&settings) != fixed_at_start {
                        warn!("a change of `state` or `listen` takes effect only on a restart");
                    }
                    roots = settings.roots.clone();
                    inbox.post(Event::Reload(settings));
                    info!("reloaded the config");
                }
                Err(error) => error!("keeping the old config: {error:#}"),
            }
            systemd::notify(Notification::Ready);
        }
    })?;
    Ok(requests)
}

/// A restart cannot mend a watched volume or a slow reader, so only a stuck core stops the feeding.
async fn feed_watchdog(health: Arc<Health>) {
    let Some(interval) = systemd::watchdog_interval() else { return };
    loop {
        tokio::time::sleep(interval).await;
        if !health.read().is_stuck() {
            systemd::notify(Notification::Alive);
        }
    }
}
