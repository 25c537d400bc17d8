//! Tells systemd how the service is doing, as sd_notify(3) describes. Without systemd it does nothing.

use std::env;
use std::time::Duration;

/// They are meant for the daemon, not for the commands that it runs.
#[cfg(unix)]
pub(super) const VARIABLES: [&str; 3] = ["NOTIFY_SOCKET", "WATCHDOG_USEC", "WATCHDOG_PID"];

#[derive(Debug, Clone, Copy)]
#[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "nobody is told"))]
pub(crate) enum Notification<'a> {
    Ready,
    Reloading,
    Stopping,
    Alive,
    Status(&'a str),
}

/// How often to send [`Notification::Alive`], if systemd wants it.
pub(crate) fn watchdog_interval() -> Option<Duration> {
    let is_ours = env::var("WATCHDOG_PID").ok().is_none_or(|pid| pid.parse() == Ok(std::process::id()));
    let timeout: u64 = env::var("WATCHDOG_USEC").ok()?.parse().ok()?;
    Some(Duration::from_micros(timeout / 2)).filter(|interval| is_ours && !interval.is_zero())
}

#[cfg(target_os = "linux")]
pub(crate) fn notify(notification: Notification<'_>) {
    use std::os::linux::net::SocketAddrExt;
    use std::os::unix::net::{SocketAddr, UnixDatagram};

    use rustix::time::{ClockId, clock_gettime};

    let Some(socket) = env::var_os("NOTIFY_SOCKET") else { return };
    let message = match notification {
        Notification::Ready => "READY=1\n".to_owned(),
        Notification::Reloading => {
            let now = clock_gettime(ClockId::Monotonic);
            format!("RELOADING=1\nMONOTONIC_USEC={}\n", now.tv_sec * 1_000_000 + now.tv_nsec / 1000)
        }
        Notification::Stopping => "STOPPING=1\n".to_owned(),
        Notification::Alive => "WATCHDOG=1\n".to_owned(),
        Notification::Status(text) => format!("STATUS={text}\n"),
    };
    let address = match socket.as_encoded_bytes().strip_prefix(b"@") {
        Some(name) => SocketAddr::from_abstract_name(name),
        None => SocketAddr::from_pathname(&socket),
    };
    let sent = address.and_then(|address| {
        let sender = UnixDatagram::unbound()?;
        sender.set_write_timeout(Some(Duration::from_secs(1)))?;
        sender.send_to_addr(message.as_bytes(), &address)
    });
    if let Err(error) = sent {
        tracing::warn!("cannot notify systemd: {error}");
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn notify(_notification: Notification<'_>) {}
