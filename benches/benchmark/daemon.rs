//! `fmtlint watch` on a large tree: its first scan and restart, its latency, and what it costs at rest.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use rustix::process::{Pid, Signal, kill_process};

use crate::inputs::{FMTLINT, Scratch, name_in_tree, small_file};
use crate::measure::{median, percentile};
use crate::table::{Table, size, time, times};

pub const FILES: usize = 100_000;
const FIRST_SCAN_FILES: usize = 30_000;
const FIRST_SCANS: usize = 7;
const STARTS: usize = 3;
const WRITES: usize = 1000;
const BETWEEN_WRITES: Duration = Duration::from_millis(3);
/// Long enough for new files to count as settled, and for the daemon to finish what it has put off.
const REST: Duration = Duration::from_secs(2);
const IDLE: Duration = Duration::from_secs(5);
const TIMEOUT: Duration = Duration::from_secs(120);
/// The unit of the times in `/proc`.
const TICK: Duration = Duration::from_millis(10);

pub fn run(scratch: &Scratch) -> Result<Table> {
    write_settled(scratch, FILES)?;
    let (mut starts, mut peak) = (Vec::new(), 0);
    for round in 0..STARTS {
        let mut start = || {
            let daemon = Daemon::start(scratch, &format!("state-{round}.db"), FILES)?;
            peak = peak.max(daemon.peak_bytes()?);
            daemon.stop()
        };
        starts.push((start()?, start()?));
    }
    let daemon = Daemon::start(scratch, "state-0.db", FILES)?;
    let latencies: Vec<f64> =
        (0..WRITES).map(|index| daemon.latency(scratch, index)).collect::<Result<_>>()?;
    thread::sleep(REST);
    let before = daemon.processor_time()?;
    thread::sleep(IDLE);
    let idle = daemon.processor_time()? - before;
    peak = peak.max(daemon.peak_bytes()?);
    daemon.stop()?;

    let gain = median(starts.iter().map(|(first, again)| first / again));
    let again = starts.iter().map(|&(_, again)| again);
    let mut table = Table::new(&["On 100,000 small files", "Figure"]);
    for (label, percent) in [("median", 50), ("99th percentile", 99)] {
        let seconds = percentile(latencies.iter().copied(), percent);
        table.row(&[&format!("Close to valid verdict, {label}"), &time(seconds)]);
    }
    table.row(&["Processor time in 5 idle seconds", &format!("{} ms", idle.as_millis())]);
    table.row(&["Peak memory", &size(peak)]);
    table.row(&["Restart", &format!("{}, {} as fast as the first scan", time(median(again)), times(gain))]);
    Ok(table)
}

pub fn first_scan(scratch: &Scratch) -> Result<Table> {
    write_settled(scratch, FIRST_SCAN_FILES)?;
    let pair = |round: usize| {
        let scan = Daemon::start(scratch, &format!("state-{round}.db"), FIRST_SCAN_FILES)?.stop()?;
        Ok((scan, scratch.check(["data"]).run()?.seconds))
    };
    let pairs: Vec<(f64, f64)> = (0..FIRST_SCANS).map(pair).collect::<Result<_>>()?;
    let ratio = median(pairs.iter().map(|(scan, check)| scan / check));
    let (scans, checks): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
    let mut table = Table::new(&["Input", "Time", "`check`", "Ratio"]);
    table.row(&["30,000 small files", &time(median(scans)), &time(median(checks)), &times(ratio)]);
    Ok(table)
}

fn write_settled(scratch: &Scratch, files: usize) -> Result<()> {
    scratch.small_files("data", files)?;
    // The daemon syncs its state, and must not wait for the generated files to reach the disk first.
    rustix::fs::syncfs(File::open(scratch.path("data"))?)?;
    thread::sleep(REST);
    Ok(())
}

pub struct Daemon {
    child: Child,
    /// Each line of its output, with the time at which it came.
    pub lines: Receiver<(Instant, String)>,
    seconds_to_ready: f64,
}

impl Daemon {
    pub fn spawn(scratch: &Scratch, state: &str) -> Result<Self> {
        let mut command = scratch.command(FMTLINT);
        command.args(["watch", "data", "--output-format", "jsonl", "--state", state]).env("RUST_LOG", "warn");
        let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?;
        let output = BufReader::new(child.stdout.take().context("the daemon has no output")?);
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|line| sender.send((Instant::now(), line)))
        });
        Ok(Self { child, lines, seconds_to_ready: 0.0 })
    }

    /// Starts it, and waits until it has found every file valid.
    pub fn start(scratch: &Scratch, state: &str, files: usize) -> Result<Self> {
        let started = Instant::now();
        let mut daemon = Self::spawn(scratch, state)?;
        let (ready, event) = daemon.event_with("\"ready\"")?;
        ensure!(event["valid"] == files, "the daemon did not find every file valid: {event}");
        daemon.seconds_to_ready = (ready - started).as_secs_f64();
        Ok(daemon)
    }

    /// Writes a new file, and returns the seconds from its closing to its verdict.
    fn latency(&self, scratch: &Scratch, index: usize) -> Result<f64> {
        thread::sleep(BETWEEN_WRITES);
        let specimen = small_file(index);
        let name = name_in_tree("data", index, &format!("new-{}", specimen.name));
        let mut file = File::create(scratch.path(&name))?;
        file.write_all(&specimen.bytes)?;
        let closed = Instant::now();
        drop(file);
        let (announced, event) = self.event_with(&name)?;
        ensure!(event["verdict"] == "valid", "the daemon raised an alarm: {event}");
        Ok((announced - closed).as_secs_f64())
    }

    /// Only the event that is wanted is parsed, so as to leave the cores to the daemon.
    fn event_with(&self, text: &str) -> Result<(Instant, serde_json::Value)> {
        loop {
            let (time, line) =
                self.lines.recv_timeout(TIMEOUT).with_context(|| format!("no event has {text}"))?;
            if line.contains(text) {
                return Ok((time, serde_json::from_str(&line)?));
            }
        }
    }

    pub fn peak_bytes(&self) -> Result<u64> {
        let status = self.in_proc("status")?;
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        Ok(peak.context("the daemon's status has no VmHWM")?.trim().parse::<u64>()? << 10)
    }

    fn processor_time(&self) -> Result<Duration> {
        let stat = self.in_proc("stat")?;
        // `utime` and `stime` are the 12th and 13th fields after the name.
        let fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
        Ok(TICK * fields.skip(11).take(2).map(str::parse::<u32>).sum::<Result<u32, _>>()?)
    }

    fn in_proc(&self, file: &str) -> Result<String> {
        fs::read_to_string(format!("/proc/{}/{file}", self.child.id()))
            .context("this section needs Linux's /proc")
    }

    /// Kills it, and returns the lines that have not been read.
    pub fn kill(&mut self) -> Result<Vec<(Instant, String)>> {
        self.child.kill()?;
        self.child.wait()?;
        Ok(self.lines.iter().collect())
    }

    /// Stops it cleanly, and returns the seconds that it had taken to become ready.
    pub fn stop(mut self) -> Result<f64> {
        kill_process(Pid::from_child(&self.child), Signal::TERM)?;
        let status = self.child.wait()?;
        ensure!(status.success(), "the daemon ended with {status}");
        Ok(self.seconds_to_ready)
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _already_stopped = self.child.kill().and_then(|()| self.child.wait());
    }
}
