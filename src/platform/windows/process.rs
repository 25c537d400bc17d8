//! This program, and the commands that the daemon runs.

use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{ExitStatus, Stdio};
use std::{env, io};

use tokio::process::{Child, Command};

/// Keeps Ctrl-C from the command, so that it has time to finish.
const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
const CREATE_NO_WINDOW: u32 = 0x0800_0000;
const STATUS_CONTROL_C_EXIT: u32 = 0xc000_013a;
/// The status of a program that a shutdown ends.
const DBG_TERMINATE_PROCESS: u32 = 0x4001_0004;

pub(crate) fn own_program() -> PathBuf {
    env::current_exe().unwrap_or_default()
}

/// As in [`std::process::Command`], `.exe` may be left out, and no other ending may.
pub(crate) fn find_program(program: &Path, _directory: &Path) -> io::Result<()> {
    let find = |path: &Path| {
        let path = Some(path.with_added_extension("exe")).filter(|exe| exe.is_file()).unwrap_or(path.into());
        let ending = path.extension().unwrap_or_default();
        match path.metadata()?.is_file()
            && ["exe", "com", "bat", "cmd"].iter().any(|it| ending.eq_ignore_ascii_case(it))
        {
            true => Ok(()),
            false => {
                Err(io::Error::other("it is not an .exe, .bat or .cmd file; name its interpreter first"))
            }
        }
    };
    if program.is_absolute() {
        return find(program);
    }
    let places = env::var_os("PATH").unwrap_or_default();
    let mut places = env::split_paths(&places).chain([own_program().with_file_name(""), system_directory()]);
    if places.any(|place| find(&place.join(program)).is_ok()) {
        Ok(())
    } else {
        Err(io::Error::other("it is not in PATH"))
    }
}

#[derive(Debug)]
pub(crate) struct ProcessGroup(pub Child);

impl ProcessGroup {
    pub(crate) fn spawn(command: &mut Command) -> io::Result<Self> {
        command.creation_flags(CREATE_NEW_PROCESS_GROUP).kill_on_drop(true).spawn().map(Self)
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        let Some(id) = self.0.id() else { return };
        // It finds the children through their parent, so it must end before that is killed.
        let mut kill = std::process::Command::new(system_directory().join("taskkill.exe"));
        kill.args(["/F", "/T", "/PID", &id.to_string()]).creation_flags(CREATE_NO_WINDOW);
        let _already_gone = kill.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status();
    }
}

pub(crate) fn was_interrupted(status: ExitStatus) -> bool {
    matches!(status.code().map(i32::cast_unsigned), Some(STATUS_CONTROL_C_EXIT | DBG_TERMINATE_PROCESS))
}

fn system_directory() -> PathBuf {
    PathBuf::from(env::var_os("SystemRoot").unwrap_or(r"C:\Windows".into())).join("System32")
}
