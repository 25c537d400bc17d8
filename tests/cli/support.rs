//! A scratch directory to run fmtlint and git in, and files to run them on.

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use fmtlint_testkit::fsa;
use serde_json::Value;
use tempfile::TempDir;

pub use crate::system::*;

pub const FMTLINT: &str = env!("CARGO_BIN_EXE_fmtlint");

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn sample(name: &str) -> Vec<u8> {
    fs::read(project().join("samples").join(name)).unwrap()
}

/// A valid dictionary of this many words.
pub fn dictionary(words: usize) -> Vec<u8> {
    let words: Vec<String> = (0..words).map(|index| format!("word{index}")).collect();
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    fsa::build(&fsa::numbers(&words), fsa::Options::default()).to_bytes()
}

pub fn sound() -> Vec<u8> {
    sample("fsa/fruit.fsa")
}

/// Breaks `fsa/checksum` alone.
pub fn damaged() -> Vec<u8> {
    let mut bytes = sound();
    bytes[8] ^= 1;
    bytes
}

/// Earns the warning `fsa/trailing-data` alone.
pub fn suspect() -> Vec<u8> {
    [sound(), b"extra".to_vec()].concat()
}

/// Whether a test can go on. A tool that is missing is a failure in CI, and elsewhere a reason to skip.
pub fn has_tool(command: &str) -> bool {
    let mut words = command.split(' ');
    let output = Command::new(words.next().unwrap()).args(words).output();
    let works = output.is_ok_and(|output| output.status.success());
    if !works {
        assert!(env::var_os("CI").is_none(), "`{command}` fails");
        eprintln!("skipped, since `{command}` fails");
    }
    works
}

/// Wine has none.
pub fn has_git() -> bool {
    has_tool("git --version")
}

pub struct Scratch {
    top: TempDir,
    pub root: PathBuf,
}

impl Scratch {
    pub fn new() -> Self {
        let top = tempfile::tempdir().unwrap();
        let root = real_path(top.path()).join("project");
        fs::create_dir(&root).unwrap();
        Self { top, root }
    }

    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let scratch = Self::new();
        files.iter().for_each(|(name, bytes)| scratch.write(name, bytes));
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    /// Copies the sample database's dictionary, text and region file into a directory.
    pub fn write_database(&self, directory: &str) {
        for name in ["db.dd", "db.txt", "db.rgn"] {
            self.write(Path::new(directory).join(name), sample(&format!("xpat/{name}")));
        }
    }

    /// A command that sees nothing of the user's own settings.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        let is_kept = |name: &OsStr| KEPT_VARIABLES.iter().any(|kept| name.eq_ignore_ascii_case(kept));
        command.env_clear().envs(env::vars_os().filter(|(name, _)| is_kept(name)));
        command.env("USERPROFILE", self.top.path()).env("LOCALAPPDATA", self.top.path().join("local"));
        command.env("HOME", self.top.path()).env("GIT_CONFIG_NOSYSTEM", "1").current_dir(&self.root);
        for role in ["AUTHOR", "COMMITTER"] {
            command
                .env(format!("GIT_{role}_NAME"), "test")
                .env(format!("GIT_{role}_EMAIL"), "test@example.invalid");
        }
        command
    }

    /// fmtlint with these arguments, which are split at spaces.
    pub fn fmtlint(&self, arguments: &str) -> Command {
        let mut command = self.command(FMTLINT);
        command.args(arguments.split_whitespace());
        command
    }

    /// Like `fmtlint`, but bound by file permissions even when the tests run as root.
    pub fn unprivileged(&self, arguments: &str) -> Command {
        if !is_root() {
            return self.fmtlint(arguments);
        }
        let mut command = self.command("setpriv");
        command.args(["--inh-caps=-all", "--bounding-set=-all", FMTLINT]).args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.fmtlint(arguments).run()
    }

    /// `fmtlint check` with JSON Lines for output.
    pub fn check(&self, arguments: &str) -> Run {
        self.run(&format!("check --output-format jsonl {arguments}"))
    }

    /// Checks in an address space of this size.
    pub fn check_within(&self, mebibytes: u64, arguments: &str) -> Run {
        let limit = format!("--as={}", mebibytes << 20);
        let mut command = self.command("prlimit");
        command
            .args([&limit, FMTLINT, "check", "--output-format=jsonl"])
            .args(arguments.split_whitespace())
            .run()
    }

    pub fn try_git(&self, arguments: &str) -> Run {
        self.command("git").args(arguments.split_whitespace()).run()
    }

    #[track_caller]
    pub fn git(&self, arguments: &str) -> Run {
        self.try_git(arguments).exits(0)
    }

    pub fn repository(files: &[(&str, &[u8])]) -> Self {
        let scratch = Self::with(files);
        scratch.git("init -q -b main");
        scratch.git("add -A");
        scratch
    }
}

pub trait Runnable {
    fn feed(&mut self, input: &[u8]) -> Run;

    fn run(&mut self) -> Run {
        self.feed(&[])
    }
}

impl Runnable for Command {
    fn feed(&mut self, input: &[u8]) -> Run {
        let mut child =
            self.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Run { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}\n{}", self.out, self.err);
        self
    }

    /// Asserts that standard output or standard error holds the text.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.out.contains(text) || self.err.contains(text),
            "no {text:?} in:\n{}\n{}",
            self.out,
            self.err
        );
        self
    }

    /// Asserts that the job was refused with this explanation, and nothing was checked.
    #[track_caller]
    pub fn refuses(self, text: &str) {
        assert_eq!(self.exits(2).says(text).out, "");
    }

    pub fn records(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub fn record(&self) -> Value {
        let [record] = &self.records()[..] else { panic!("not one record: {self:?}") };
        record.clone()
    }

    /// Asserts the records, each as [`brief`] puts it.
    #[track_caller]
    pub fn gives(self, expected: &[&str]) -> Self {
        assert_eq!(
            self.records().iter().map(brief).collect::<Vec<_>>(),
            expected,
            "{}\n{}",
            self.out,
            self.err
        );
        self
    }

    /// Standard output without the time that the run took.
    pub fn timeless(&self) -> String {
        let line = |line: &str| match line.rsplit_once(" in ") {
            Some((summary, _)) if line.starts_with("Checked ") => format!("{summary} in [time]\n"),
            _ => format!("{line}\n"),
        };
        self.out.lines().map(line).collect()
    }
}

/// A record or an event as `path verdict rule...`, with each rule once.
pub fn brief(record: &Value) -> String {
    let findings = record["findings"].as_array().into_iter().flatten();
    let outcome = if record["verdict"].is_null() { &record["event"] } else { &record["verdict"] };
    let words = [&record["path"], outcome].into_iter().chain(findings.map(|finding| &finding["rule"]));
    let mut words: Vec<&str> = words.filter_map(Value::as_str).collect();
    words.dedup();
    words.join(" ")
}

/// A Git LFS pointer to content of this size.
pub fn lfs_pointer(size: usize) -> String {
    format!("version https://git-lfs.github.com/spec/v1\noid sha256:{}\nsize {size}\n", "ab".repeat(32))
}

/// What a transfer in text mode from Unix to Windows does.
pub fn to_crlf(bytes: &[u8]) -> Vec<u8> {
    bytes.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..])
}
