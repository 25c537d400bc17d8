//! `fmtlint watch` under a steady stream of changes, killed every half minute. `FMTLINT_SOAK=10m` sets the length.

use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::daemon::{Daemon, FILES};
use crate::inputs::{FMTLINT, Scratch, small_file};
use crate::table::{MB, Table, size, time};

const DEFAULT_LENGTH: Duration = Duration::from_secs(40);
const CHANGES_PER_SECOND: u32 = 1000;
const BETWEEN_KILLS: Duration = Duration::from_secs(30);
/// A violation that is mended sooner than this may rightly go unseen, as while the daemon starts.
const LASTING: Duration = Duration::from_secs(20);
const MOST_MEMORY: u64 = 50 * MB;
const CATCH_UP_TIMEOUT: Duration = Duration::from_secs(120);
const STATE: &str = "state.db";

/// What has been done to the files, and what has been said of them.
#[derive(Default)]
struct Tally {
    /// When each file that is now damaged became so.
    damaged: HashMap<String, Instant>,
    /// When each file was last announced with a finding.
    announced: HashMap<String, Instant>,
    violations: usize,
    unannounced: usize,
}

impl Tally {
    fn note(&mut self, (time, line): (Instant, String)) {
        // A kill can cut the last line short.
        let event: Value = serde_json::from_str(&line).unwrap_or_default();
        if let Some(path) = event["path"].as_str().filter(|_| event["verdict"] == "error") {
            self.announced.insert(path.to_owned(), time);
        }
    }

    fn count(&mut self, name: &str, since: Instant) {
        self.violations += 1;
        self.unannounced += usize::from(self.announced.get(name).is_none_or(|&announced| announced < since));
    }
}

pub fn run(scratch: &Scratch) -> Result<Table> {
    let length = env::var("FMTLINT_SOAK").map_or(Ok(DEFAULT_LENGTH), |text| humantime::parse_duration(&text));
    let length = length.context("FMTLINT_SOAK is not a time such as 10m")?;
    // A fresh check knows no history.
    scratch.write("fmtlint.toml", b"severity.'file/format-lost' = 'off'")?;
    let names = scratch.small_files("data", FILES)?;
    let (mut daemon, mut random) = (Daemon::start(scratch, STATE, FILES)?, fastrand::Rng::with_seed(1));
    let (mut tally, mut peaks, began) = (Tally::default(), Vec::new(), Instant::now());
    let changes = (length.as_secs_f64() * f64::from(CHANGES_PER_SECOND)) as u32;
    for count in 0..changes {
        let due = Duration::from_secs(1) * count / CHANGES_PER_SECOND;
        thread::sleep(due.saturating_sub(began.elapsed()));
        daemon.lines.try_iter().for_each(|line| tally.note(line));
        let index = random.usize(..FILES);
        change(scratch, &names[index], &small_file(index).bytes, &mut random, &mut tally)?;
        if due >= BETWEEN_KILLS * (peaks.len() as u32 + 1) {
            peaks.push(daemon.peak_bytes()?);
            daemon.kill()?.into_iter().for_each(|line| tally.note(line));
            daemon = Daemon::spawn(scratch, STATE)?;
        }
    }
    let (rate, ended) = (f64::from(changes) / began.elapsed().as_secs_f64(), Instant::now());

    let expected = records(scratch, &["check", "data"])?;
    let status = || records(scratch, &["status", "--all", "--state", STATE]);
    while status()? != expected && ended.elapsed() < CATCH_UP_TIMEOUT {
        thread::sleep(Duration::from_secs(1));
    }
    let found = status()?;
    let differing =
        expected.keys().chain(found.keys()).filter(|path| found.get(*path) != expected.get(*path));
    let differing = differing.collect::<std::collections::BTreeSet<_>>().len();
    std::iter::from_fn(|| daemon.lines.recv_timeout(Duration::from_secs(1)).ok())
        .for_each(|line| tally.note(line));
    std::mem::take(&mut tally.damaged).iter().for_each(|(name, &since)| tally.count(name, since));
    let (kills, last) = (peaks.len(), daemon.peak_bytes()?);
    let peak = peaks.into_iter().fold(last, u64::max);
    daemon.stop()?;

    let mut table = Table::new(&["On 100,000 small files", "Figure"]);
    table.row(&["Length, and times killed", &format!("{}, {kills}", time(length.as_secs_f64()))]);
    table.row(&["Changes per second", &format!("{rate:.0}")]);
    table.row(&["Records that differ from a fresh check", &differing.to_string()]);
    table.row(&[
        "Lasting violations never announced",
        &format!("{} of {}", tally.unannounced, tally.violations),
    ]);
    table.row(&["Peak memory", &size(peak)]);
    ensure!(differing == 0 && tally.unannounced == 0 && peak < MOST_MEMORY, "the daemon failed:\n{table}");
    Ok(table)
}

/// Rewrites, replaces, removes or damages a file. One that is damaged is mended or removed.
fn change(
    scratch: &Scratch,
    name: &str,
    sound: &[u8],
    random: &mut fastrand::Rng,
    tally: &mut Tally,
) -> Result<()> {
    let damaged_since = tally.damaged.remove(name);
    damaged_since.filter(|since| since.elapsed() > LASTING).inspect(|&since| tally.count(name, since));
    match random.u8(..10) {
        0 => drop(fs::remove_file(scratch.path(name))),
        1 if damaged_since.is_none() => {
            tally.damaged.insert(name.to_owned(), Instant::now());
            // It differs each time, so that it is news even if the daemon missed the mending before it.
            scratch.write(name, format!("PTKQ\0\x01{}", random.u32(..)).as_bytes())?;
        }
        2..5 => {
            scratch.write("next", sound)?;
            fs::rename(scratch.path("next"), scratch.path(name))?;
        }
        _ => scratch.write(name, sound)?,
    }
    Ok(())
}

/// Each line of the command's JSON Lines, by its path.
fn records(scratch: &Scratch, arguments: &[&str]) -> Result<BTreeMap<String, String>> {
    let output = scratch.command(FMTLINT).args(arguments).args(["--output-format", "jsonl"]).output()?;
    ensure!(matches!(output.status.code(), Some(0 | 1)), "{}", String::from_utf8_lossy(&output.stderr));
    let keyed = |line: &str| Ok((serde_json::from_str::<Value>(line)?["path"].to_string(), line.to_owned()));
    String::from_utf8(output.stdout)?.lines().map(keyed).collect()
}
