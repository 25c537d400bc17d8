//! Runs a command from a fresh copy of this program, which times it.
//!
//! Linux counts the memory of a process's parent towards its peak, and the benchmark grows large while it
//! generates inputs. The copy stays smaller than anything that it measures.

use std::env;
use std::ffi::OsString;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use rustix::process::{Resource, Rlimit, setrlimit};
use serde::{Deserialize, Serialize};
use wait4::Wait4;

pub const FLAG: &str = "--launch";
const ADDRESS_SPACE: &str = "BENCHMARK_ADDRESS_SPACE";

/// What one process cost.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Run {
    pub seconds: f64,
    pub peak_bytes: u64,
    /// `None` if a signal ended it.
    status: Option<i32>,
}

/// A command, and the exit status without which its time means nothing.
#[derive(Debug)]
pub struct Job {
    pub command: Command,
    status: i32,
}

impl Job {
    pub fn new(command: Command) -> Self {
        Self { command, status: 0 }
    }

    pub fn finding_errors(self) -> Self {
        Self { status: 1, ..self }
    }

    /// Limits the address space as `ulimit -v` does.
    pub fn within(mut self, bytes: u64) -> Self {
        self.command.env(ADDRESS_SPACE, bytes.to_string());
        self
    }

    pub fn run(&self) -> Result<Run> {
        let (program, mut launcher) = (self.command.get_program(), Command::new(env::current_exe()?));
        launcher.arg(FLAG).arg(program).args(self.command.get_args());
        for (name, value) in self.command.get_envs() {
            match value {
                Some(value) => launcher.env(name, value),
                None => launcher.env_remove(name),
            };
        }
        let output = launcher.current_dir(self.command.get_current_dir().unwrap_or(".".as_ref())).output()?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "cannot run {program:?}: {complaint}");
        let run: Run = serde_json::from_slice(&output.stdout)?;
        let last = self.command.get_args().last().unwrap_or_default();
        ensure!(
            run.status == Some(self.status),
            "{program:?} on {last:?} exited with {:?}: {complaint}",
            run.status
        );
        Ok(run)
    }
}

/// The copy's side: runs the command in `arguments`, discards its output and prints its [`Run`].
pub fn serve(arguments: &[OsString]) -> Result<()> {
    let [program, arguments @ ..] = arguments else { bail!("{FLAG} needs a command") };
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null()).stdout(Stdio::null());
    if let Ok(bytes) = env::var(ADDRESS_SPACE) {
        let limit = Some(bytes.parse()?);
        setrlimit(Resource::As, Rlimit { current: limit, maximum: limit })?;
    }
    let started = Instant::now();
    let used = command.spawn().context("cannot start it")?.wait4()?;
    let seconds = started.elapsed().as_secs_f64();
    let run = Run { seconds, peak_bytes: used.rusage.maxrss, status: used.status.code() };
    println!("{}", serde_json::to_string(&run)?);
    Ok(())
}
