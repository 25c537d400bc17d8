//! This program, and the commands that the daemon runs.

use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::{env, io};

use rustix::fs::{Access, access};
use rustix::process::{Pid, Signal, kill_process_group};
use tokio::process::{Child, Command};

/// On Linux it leads to the running program even after an upgrade has replaced its file.
pub(crate) fn own_program() -> PathBuf {
    if cfg!(target_os = "linux") { "/proc/self/exe".into() } else { env::current_exe().unwrap_or_default() }
}

/// Fails unless `program` could be started in `directory`. A bare name is searched for in `PATH`.
pub(crate) fn find_program(program: &Path, directory: &Path) -> io::Result<()> {
    let is_runnable = |path: &Path| match path.metadata()?.is_file() {
        true => Ok(access(path, Access::EXEC_OK)?),
        false => Err(io::Error::other("it is not a regular file")),
    };
    if program.is_absolute() {
        return is_runnable(program);
    }
    let places = env::var_os("PATH").unwrap_or("/bin:/usr/bin".into());
    let is_found =
        env::split_paths(&places).any(|place| is_runnable(&directory.join(place).join(program)).is_ok());
    if is_found { Ok(()) } else { Err(io::Error::other("it is not in PATH")) }
}

/// A command with all that it starts. They are killed if it is dropped before the command has ended.
#[derive(Debug)]
pub(crate) struct ProcessGroup(pub Child);

impl ProcessGroup {
    pub(crate) fn spawn(command: &mut Command) -> io::Result<Self> {
        for variable in super::systemd::VARIABLES {
            command.env_remove(variable);
        }
        command.process_group(0).spawn().map(Self)
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        let leader = self.0.id().and_then(|id| Pid::from_raw(id.try_into().ok()?));
        let _already_gone = leader.map(|leader| kill_process_group(leader, Signal::KILL));
    }
}

/// Whether someone else stopped the command, as on a shutdown.
pub(crate) fn was_interrupted(status: ExitStatus) -> bool {
    // A shell passes on the signal that ended its child as 128 more.
    let signal = status.signal().or(status.code().map(|code| code - 128));
    [Signal::TERM, Signal::INT, Signal::HUP, Signal::KILL].iter().any(|stop| Some(stop.as_raw()) == signal)
}
