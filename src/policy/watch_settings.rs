//! The `[watch]` table.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use super::document::{Node, Result};
use super::units;

const KEYS: [&str; 13] = [
    "paths",
    "settle",
    "settle_limit",
    "state",
    "listen",
    "poll",
    "poll_interval",
    "reconcile",
    "scrub",
    "scrub_rate",
    "on_change",
    "on_change_timeout",
    "on_change_jobs",
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WatchSettings {
    pub paths: Vec<PathBuf>,
    /// How long a failing file must be quiet before it is reported.
    pub settle: Duration,
    /// How long a file may go on changing before that is reported.
    pub settle_limit: Duration,
    pub state: Option<PathBuf>,
    pub listen: Option<SocketAddr>,
    pub poll: bool,
    pub poll_interval: Duration,
    /// How often every file's size and times are compared with the state.
    pub reconcile: Option<Duration>,
    /// How often every file is read again in search of bit rot.
    pub scrub: Option<Duration>,
    /// The bytes per second that the scrub averages.
    pub scrub_rate: u64,
    /// A program and its arguments; empty for none.
    pub on_change: Vec<String>,
    pub on_change_timeout: Duration,
    pub on_change_jobs: usize,
}

impl Default for WatchSettings {
    fn default() -> Self {
        Self {
            paths: Vec::new(),
            settle: Duration::from_millis(250),
            settle_limit: Duration::from_secs(60),
            state: None,
            listen: None,
            poll: false,
            poll_interval: Duration::from_secs(2),
            reconcile: Some(Duration::from_secs(15 * 60)),
            scrub: Some(Duration::from_secs(7 * 24 * 3600)),
            scrub_rate: 16 << 20,
            on_change: Vec::new(),
            on_change_timeout: Duration::from_secs(30),
            on_change_jobs: 4,
        }
    }
}

impl WatchSettings {
    pub(super) fn read(node: Node<'_>) -> Result<Self> {
        let table = node.table(&KEYS)?;
        let default = Self::default();
        let rate = |node: Node<'_>| above_zero(node, node.size()?);
        let jobs = |node: Node<'_>| above_zero(node, usize::try_from(node.integer()?).unwrap_or(0));
        Ok(Self {
            paths: table.list("paths", Node::path)?,
            settle: table.optional("settle", Node::duration)?.unwrap_or(default.settle),
            settle_limit: table.optional("settle_limit", period)?.unwrap_or(default.settle_limit),
            state: table.optional("state", Node::path)?,
            listen: table.optional("listen", |node| node.parsed(units::address))?,
            poll: table.optional("poll", Node::boolean)?.unwrap_or(default.poll),
            poll_interval: table.optional("poll_interval", period)?.unwrap_or(default.poll_interval),
            reconcile: table.optional("reconcile", period_or_off)?.unwrap_or(default.reconcile),
            scrub: table.optional("scrub", period_or_off)?.unwrap_or(default.scrub),
            scrub_rate: table.optional("scrub_rate", rate)?.unwrap_or(default.scrub_rate),
            on_change: table.list("on_change", |word| word.text().map(str::to_owned))?,
            on_change_timeout: table
                .optional("on_change_timeout", period)?
                .unwrap_or(default.on_change_timeout),
            on_change_jobs: table.optional("on_change_jobs", jobs)?.unwrap_or(default.on_change_jobs),
        })
    }
}

fn period(node: Node<'_>) -> Result<Duration> {
    above_zero(node, node.duration()?)
}

fn period_or_off(node: Node<'_>) -> Result<Option<Duration>> {
    if node.text() == Ok("off") { Ok(None) } else { period(node).map(Some) }
}

fn above_zero<T: Default + PartialEq>(node: Node<'_>, value: T) -> Result<T> {
    if value == T::default() {
        Err(node.error(format_args!("`{}` must be above zero", node.key)))
    } else {
        Ok(value)
    }
}
