//! The scratch directory, the files generated in it and the commands that run there.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, iter};

use anyhow::{Context, Result, ensure};
use fmtlint_testkit::{KITS, Kit, Shape, Specimen};
use tempfile::TempDir;

use crate::launcher::Job;

const FILES_PER_DIRECTORY: usize = 100;

/// A directory that is removed when dropped. Names are relative to it.
#[derive(Debug)]
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Result<Self> {
        let scratch = Self(TempDir::with_prefix("fmtlint-benchmark-")?);
        // An empty config ends the search for one in the directories above.
        scratch.write("fmtlint.toml", b"")?;
        Ok(scratch)
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn size(&self, name: impl AsRef<Path>) -> Result<u64> {
        Ok(self.path(name).metadata()?.len())
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let path = self.path(name);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(path, bytes).with_context(|| format!("cannot write {name}"))
    }

    /// Writes the workload called `workload` as `name`, with about `size` bytes.
    pub fn generate(&self, workload: &str, size: u64, name: &str) -> Result<()> {
        let mut all = KITS.iter().flat_map(|kit| kit.workloads);
        let found =
            all.find(|known| known.name == workload).with_context(|| format!("no workload {workload}"))?;
        let mut out = BufWriter::new(File::create(self.path(name))?);
        (found.write)(size, &mut out)
            .and_then(|()| out.flush())
            .with_context(|| format!("cannot write {name}"))
    }

    /// Fills `root` with small valid files, and returns their names.
    pub fn small_files(&self, root: &str, count: usize) -> Result<Vec<String>> {
        let write = |index| {
            let Specimen { name, bytes, .. } = small_file(index);
            let name = name_in_tree(root, index, name);
            self.write(&name, bytes).map(|()| name)
        };
        (0..count).map(write).collect()
    }

    /// A command that runs here, unaffected by the user's settings for git and fmtlint.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        for (name, _) in env::vars_os() {
            if ["GIT_", "FMTLINT_", "RUST_LOG"]
                .iter()
                .any(|prefix| name.to_string_lossy().starts_with(prefix))
            {
                command.env_remove(name);
            }
        }
        command.env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1");
        command
    }

    pub fn job(&self, program: impl AsRef<OsStr>, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Job {
        let mut job = Job::new(self.command(program));
        job.command.args(arguments);
        job
    }

    pub fn check(&self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Job {
        let mut job = self.job(FMTLINT, ["check"]);
        job.command.args(arguments);
        job
    }

    /// Runs a command that prepares an input.
    pub fn prepare(&self, program: &str, arguments: &[&str]) -> Result<()> {
        let output = self
            .command(program)
            .args(arguments)
            .output()
            .with_context(|| format!("cannot run {program}"))?;
        ensure!(output.status.success(), "{program} failed: {}", String::from_utf8_lossy(&output.stderr));
        Ok(())
    }
}

pub const FMTLINT: &str = env!("CARGO_BIN_EXE_fmtlint");

pub fn is_installed(program: &str) -> bool {
    env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .any(|directory| directory.join(program).is_file())
}

/// The formats take turns, and each goes round its typical workloads at 1, 2, 4 and 8 KiB.
pub fn small_file(index: usize) -> &'static Specimen {
    static BY_FORMAT: LazyLock<[Vec<Specimen>; KITS.len()]> = LazyLock::new(|| KITS.map(small_files_of));
    let files = &BY_FORMAT[index % KITS.len()];
    &files[index / KITS.len() % files.len()]
}

fn small_files_of(kit: &Kit) -> Vec<Specimen> {
    let typical = kit.workloads.iter().filter(|workload| workload.shape == Shape::Typical);
    let sized = typical.flat_map(|workload| iter::repeat(workload).zip([1, 2, 4, 8]));
    sized.map(|(workload, kibibytes)| workload.specimen(kibibytes << 10)).collect()
}

pub fn name_in_tree(root: &str, index: usize, ending: &str) -> String {
    format!("{root}/{:03}/{:02}-{ending}", index / FILES_PER_DIRECTORY, index % FILES_PER_DIRECTORY)
}
