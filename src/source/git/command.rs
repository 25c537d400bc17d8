//! Runs git, without a shell, so that neither the user's settings nor the network change what it answers.

use std::ffi::OsStr;
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::{env, fs, thread};

use super::output;
use crate::paths;
use crate::text::Escaped;

/// About two million changed files. A few small hand-made trees can stand for billions.
const LONGEST_OUTPUT: u64 = 256 << 20;
const LONGEST_COMPLAINT: u64 = 1 << 20;

const VARIABLES: [(&str, &str); 8] = [
    ("GIT_OPTIONAL_LOCKS", "0"),
    ("GIT_NO_LAZY_FETCH", "1"),
    // Stops the fetch in a git that is too old for the variable above.
    ("GIT_ALLOW_PROTOCOL", ""),
    // Replacements and grafts are local: others get the real objects.
    ("GIT_NO_REPLACE_OBJECTS", "1"),
    ("GIT_GRAFT_FILE", ""),
    ("GIT_FLUSH", "1"),
    ("GIT_TERMINAL_PROMPT", "0"),
    // Its complaints are told from its warnings by their English labels.
    ("LANGUAGE", "en"),
];
/// Above the threshold git streams a blob instead of holding it in memory.
const SETTINGS: [&str; 3] = ["core.useReplaceRefs=false", "core.fsmonitor=", "core.bigFileThreshold=4m"];

/// Starts git commands. The variables that place the repository, such as `GIT_INDEX_FILE` during `commit -a`
/// and those of a push's quarantine, pass through.
#[derive(Debug, Clone, Default)]
pub(super) struct Git {
    work_tree: Option<PathBuf>,
}

impl Git {
    /// A hook in a linked work tree inherits `GIT_DIR`, under which git takes any working directory for the top.
    /// So the real top is looked for.
    pub(super) fn in_work_tree() -> Self {
        let find = || {
            let git_directory = env::var_os("GIT_DIR").filter(|_| env::var_os("GIT_WORK_TREE").is_none())?;
            let (git_directory, here) =
                (paths::real(git_directory.as_ref()).ok()?, paths::working_directory().ok()?);
            let is_top = |top: &&Path| git_directory_of(top).is_some_and(|own| own == git_directory);
            here.ancestors().find(is_top).map(Path::to_owned)
        };
        Self { work_tree: find() }
    }

    pub(super) fn command(&self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
        let mut git = Command::new("git");
        git.args(SETTINGS.iter().flat_map(|&setting| ["-c", setting])).args(arguments).envs(VARIABLES);
        git.envs(self.work_tree.iter().map(|top| ("GIT_WORK_TREE", top)));
        git.env_remove("GIT_ATTR_SOURCE");
        for kind in ["LITERAL", "GLOB", "NOGLOB", "ICASE"] {
            git.env_remove(format!("GIT_{kind}_PATHSPECS"));
        }
        git
    }

    /// A command about commits alone. Most would read the whole index first.
    pub(super) fn without_index(&self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
        let mut git = self.command(arguments);
        git.env("GIT_INDEX_FILE", "");
        git
    }

    pub(super) fn start(&self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> io::Result<Process> {
        Process::start(&mut self.command(arguments))
    }

    /// What the command prints, less the final line end.
    pub(super) fn line(&self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> io::Result<Vec<u8>> {
        self.start(arguments)?.line()
    }
}

fn git_directory_of(top: &Path) -> Option<PathBuf> {
    let entry = top.join(".git");
    let Ok(link) = fs::read(&entry) else { return paths::real(&entry).ok() };
    paths::real(&top.join(paths::from_bytes(link.strip_prefix(b"gitdir: ")?.trim_ascii_end()))).ok()
}

/// A git command that is under way, so that several can run side by side. Dropping it ends it.
#[derive(Debug)]
pub(super) struct Process {
    child: Child,
    pub replies: BufReader<ChildStdout>,
    /// Read on a thread, since git stops when nobody reads its warnings.
    errors: Option<thread::JoinHandle<Vec<u8>>>,
}

impl Process {
    pub(super) fn start(command: &mut Command) -> io::Result<Self> {
        let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child = spawned.map_err(|error| io::Error::other(format!("cannot run git: {error}")))?;
        let (replies, mut errors) =
            child.stdout.take().zip(child.stderr.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        let read_errors = move || {
            let mut start = Vec::new();
            let read = errors.by_ref().take(LONGEST_COMPLAINT).read_to_end(&mut start);
            let _as_far_as_it_goes = read.and_then(|_| io::copy(&mut errors, &mut io::sink()));
            start
        };
        let errors = thread::Builder::new().spawn(read_errors).ok();
        Ok(Self { child, replies: BufReader::with_capacity(64 << 10, replies), errors })
    }

    /// Writes to its input. If it has ended, reading its reply will tell why.
    pub(super) fn send(&mut self, request: &[u8]) {
        let _ended = self.child.stdin.as_mut().map(|input| input.write_all(request));
    }

    /// All that it prints, or an error in git's own words.
    pub(super) fn output(mut self) -> io::Result<Vec<u8>> {
        drop(self.child.stdin.take());
        let mut output = Vec::new();
        if self.replies.by_ref().take(LONGEST_OUTPUT).read_to_end(&mut output)? as u64 == LONGEST_OUTPUT {
            let limit = LONGEST_OUTPUT >> 20;
            return Err(io::Error::other(format!("git's listing is longer than the limit of {limit} MiB")));
        }
        if self.child.wait()?.success() {
            return Ok(output);
        }
        let errors = self.errors.take().and_then(|reader| reader.join().ok()).unwrap_or_default();
        let lines: Vec<String> =
            output::complaint(&errors).iter().map(|line| Escaped(line).to_string()).collect();
        let reason =
            if lines.is_empty() { "it failed and gave no reason".to_owned() } else { lines.join("; ") };
        Err(io::Error::other(format!("git: {reason}")))
    }

    pub(super) fn line(self) -> io::Result<Vec<u8>> {
        let mut line = self.output()?;
        line.pop_if(|last| *last == b'\n');
        Ok(line)
    }

    /// Why its reply was cut short or made no sense.
    pub(super) fn failure(self) -> io::Error {
        self.output().err().unwrap_or_else(not_understood)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // None of our commands writes to the repository.
        let _ended_already = self.child.kill();
        let _status = self.child.wait();
    }
}

pub(super) fn not_understood() -> io::Error {
    io::Error::other("git's answer is malformed, or holds a path that no checkout could; run `git fsck`")
}
