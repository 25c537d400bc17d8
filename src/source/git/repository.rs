//! Runs git, without a shell. Its variables, such as `GIT_INDEX_FILE` during `commit -a`, pass through.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use crate::paths;
use crate::text::Escaped;

/// A git command that is under way, so that several can run side by side.
pub(super) struct Running(Child);

impl Running {
    pub(super) fn start(arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> io::Result<Self> {
        spawn(arguments, Stdio::null(), Stdio::piped()).map(Self)
    }

    /// What it printed, or an error in git's own words.
    pub(super) fn output(self) -> io::Result<Vec<u8>> {
        let output = self.0.wait_with_output()?;
        if output.status.success() {
            return Ok(output.stdout);
        }
        let complaint = output.stderr.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let complaint = complaint.strip_prefix(b"fatal: ").unwrap_or(complaint);
        Err(io::Error::other(format!("git: {}", Escaped(complaint))))
    }

    /// What it printed, less the final line end.
    pub(super) fn line(self) -> io::Result<Vec<u8>> {
        let mut line = self.output()?;
        line.pop_if(|last| *last == b'\n');
        Ok(line)
    }
}

pub(super) fn spawn(
    arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    input: Stdio,
    errors: Stdio,
) -> io::Result<Child> {
    let mut git = Command::new("git");
    git.args(arguments).env("GIT_OPTIONAL_LOCKS", "0");
    for kind in ["LITERAL", "GLOB", "NOGLOB", "ICASE"] {
        git.env_remove(format!("GIT_{kind}_PATHSPECS"));
    }
    let spawned = git.stdin(input).stdout(Stdio::piped()).stderr(errors).spawn();
    spawned.map_err(|error| io::Error::other(format!("cannot run git: {error}")))
}

/// The repository that the working directory is in.
#[derive(Debug)]
pub(crate) struct Repository {
    /// The top of the work tree.
    pub top: PathBuf,
}

impl Repository {
    pub(crate) fn find() -> io::Result<Self> {
        let top = Running::start(["rev-parse", "--show-toplevel"])?.line()?;
        Ok(Self { top: paths::from_bytes(&top).to_owned() })
    }

    /// The directory that git takes hooks from, `core.hooksPath` included.
    pub(crate) fn hooks(&self) -> io::Result<PathBuf> {
        self.path(&["--git-path", "hooks"])
    }

    /// The directory in which Git LFS keeps the content that it has.
    pub(super) fn lfs_objects(&self) -> io::Result<PathBuf> {
        let storage = Running::start(["config", "--default", "lfs", "--get", "lfs.storage"])?.line()?;
        Ok(self.path(&["--git-common-dir"])?.join(paths::from_bytes(&storage)).join("objects"))
    }

    fn path(&self, question: &[&str]) -> io::Result<PathBuf> {
        let answer = Running::start(["rev-parse"].iter().chain(question))?.line()?;
        std::path::absolute(paths::from_bytes(&answer))
    }

    /// Whether the attributes send this file through Git LFS.
    pub(super) fn is_under_lfs(&self, file: &Path) -> io::Result<bool> {
        let arguments = ["check-attr", "-z", "filter", "--"].map(OsStr::new);
        Ok(Running::start(arguments.into_iter().chain([file.as_os_str()]))?.output()?.ends_with(b"\0lfs\0"))
    }

    /// Whether adding the work tree's file would give this blob.
    pub(super) fn would_stage_as(&self, file: &Path, blob: &str) -> bool {
        let hashed = Running::start([OsStr::new("hash-object"), OsStr::new("--"), file.as_os_str()]);
        hashed.and_then(Running::line).is_ok_and(|oid| oid == blob.as_bytes())
    }
}
