//! The daemon, with real file events. A test waits for events, never for time to pass; to show that something is
//! not announced, it waits for something that must come later. Only `portable` runs on every system.

#![cfg_attr(not(target_os = "linux"), allow(dead_code))]

mod portable;

#[cfg(target_os = "linux")]
mod archives;
#[cfg(target_os = "linux")]
mod history;
#[cfg(target_os = "linux")]
mod names;
#[cfg(target_os = "linux")]
mod operating;
#[cfg(target_os = "linux")]
mod restarts;
#[cfg(target_os = "linux")]
mod settling;
#[cfg(target_os = "linux")]
mod storm;
#[cfg(target_os = "linux")]
mod systemd;
#[cfg(target_os = "linux")]
mod trees;
#[cfg(target_os = "linux")]
mod volumes;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

#[cfg(unix)]
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::support::*;

/// Only a failing test waits this long.
const TIMEOUT: Duration = Duration::from_secs(120);
const WATCH: &str = "watch data --output-format jsonl --settle 100ms";

pub struct Daemon<'a> {
    scratch: &'a Scratch,
    child: Child,
    events: Receiver<String>,
    log: Receiver<String>,
    /// The events of the first scan, as [`brief`] puts them, sorted.
    first_scan: Vec<String>,
    ready: Value,
}

fn lines(stream: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        BufReader::new(stream).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    receiver
}

impl<'a> Daemon<'a> {
    /// Watches `data`, with the default state, and waits until it is ready.
    pub fn start(scratch: &'a Scratch, flags: &str) -> Self {
        Self::spawn(scratch, &mut scratch.fmtlint(&format!("{WATCH} {flags}"))).until_ready()
    }

    /// Like `start`, on another root.
    fn start_on(scratch: &'a Scratch, root: &str) -> Self {
        Self::spawn(scratch, &mut scratch.fmtlint(&WATCH.replace("data", root))).until_ready()
    }

    fn spawn(scratch: &'a Scratch, command: &mut Command) -> Self {
        std::fs::create_dir_all(scratch.path("data")).unwrap();
        let mut child =
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (events, log) = (lines(child.stdout.take().unwrap()), lines(child.stderr.take().unwrap()));
        Self { scratch, child, events, log, first_scan: Vec::new(), ready: Value::Null }
    }

    fn until_ready(mut self) -> Self {
        loop {
            self.ready = self.next();
            if self.ready["event"] == "ready" {
                self.first_scan.sort();
                return self;
            }
            self.first_scan.push(brief(&self.ready));
        }
    }

    #[track_caller]
    fn next(&self) -> Value {
        match self.events.recv_timeout(TIMEOUT) {
            Ok(line) => serde_json::from_str(&line).unwrap(),
            Err(error) => {
                panic!("no event ({error}); the log: {:#?}", self.log.try_iter().collect::<Vec<_>>())
            }
        }
    }

    /// Asserts that these are the very next events, in any order, and returns the last.
    #[track_caller]
    pub fn expect(&self, expected: &[&str]) -> Value {
        let mut awaited = expected.to_vec();
        loop {
            let event = self.next();
            let at = awaited.iter().position(|&text| text == brief(&event));
            awaited.remove(at.unwrap_or_else(|| panic!("expected {awaited:?}, but got {event}")));
            if awaited.is_empty() {
                return event;
            }
        }
    }

    /// Asserts that nothing else is announced in twice the settle time.
    #[track_caller]
    fn expect_silence(&self) {
        self.scratch.write("data/marker", damaged());
        self.expect(&["data/marker error fsa/checksum"]);
        std::fs::remove_file(self.scratch.path("data/marker")).unwrap();
        self.expect(&["data/marker removed"]);
    }

    #[track_caller]
    fn expect_log(&self, text: &str) -> String {
        let mut lines = std::iter::from_fn(|| self.log.recv_timeout(TIMEOUT).ok());
        lines.find(|line| line.contains(text)).unwrap_or_else(|| panic!("{text:?} was not logged"))
    }

    /// The status and the body of the answer.
    fn request(&self, line: &str) -> (String, String) {
        let mut stream = TcpStream::connect(self.ready["listen"].as_str().unwrap()).unwrap();
        write!(stream, "{line} HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
        let response = std::io::read_to_string(stream).unwrap();
        (response[9..12].to_owned(), response.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    #[cfg(unix)]
    fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    #[cfg(unix)]
    #[track_caller]
    fn stop(mut self) {
        self.signal(Signal::TERM);
        assert_eq!(self.child.wait().unwrap().code(), Some(0));
    }
}

impl Drop for Daemon<'_> {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Checking the zeros of a sparse file takes long enough, and no room on the disk.
fn write_huge_file(scratch: &Scratch, name: &str) {
    scratch.write(name, &sample("xpat/db.rgn")[..512]);
    std::fs::File::options().write(true).open(scratch.path(name)).unwrap().set_len(1 << 38).unwrap();
}

fn status(scratch: &Scratch) -> Run {
    scratch.run("status --output-format jsonl")
}

/// Runs the daemon as root of its own user and mount namespaces, after a line of shell that sets them up.
/// Some systems forbid those, CI runners among them, so the caller skips its test on `None`.
fn confined(scratch: &Scratch, setup: &str, flags: &str) -> Option<Command> {
    let unshare = |script: String| {
        let mut command = scratch.command("unshare");
        command.args(["--user", "--map-root-user", "--mount", "sh", "-c", &script]);
        command
    };
    if !unshare(setup.to_owned()).output().is_ok_and(|output| output.status.success()) {
        eprintln!("skipped, since user namespaces are not to be had");
        return None;
    }
    let mut command = unshare(format!("{setup} && exec \"$0\" {WATCH} {flags}"));
    command.arg(FMTLINT);
    Some(command)
}
