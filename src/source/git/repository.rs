//! Finds the repository that the working directory is in, and its settings.

use std::io;
use std::path::{Path, PathBuf};

use super::command::{Git, not_understood};
use super::output::ObjectId;
use crate::paths;

#[derive(Debug)]
pub(crate) struct Repository {
    pub(super) git: Git,
    /// Its top. A bare repository has none, and a server's is never looked at.
    pub work_tree: Option<PathBuf>,
    pub(super) empty_tree: ObjectId,
}

/// Where git takes hooks from.
pub(crate) struct Hooks {
    pub directory: PathBuf,
    /// Whether a setting outside the repository makes all repositories use it.
    pub is_shared: bool,
}

impl Repository {
    pub(crate) fn find() -> io::Result<Self> {
        Self::with_work_tree(Git::in_work_tree()).or_else(|_| Self::without_work_tree())
    }

    pub(super) fn with_work_tree(git: Git) -> io::Result<Self> {
        let answer = git.line(["rev-parse", "--show-object-format", "--show-toplevel"])?;
        let (format, top) = answer.split_at(memchr::memchr(b'\n', &answer).ok_or_else(not_understood)?);
        let work_tree =
            Some(paths::from_bytes(&top[1..])).map(|top| paths::real(&top).unwrap_or(top.into_owned()));
        Ok(Self { git, work_tree, empty_tree: empty_tree(format)? })
    }

    pub(super) fn without_work_tree() -> io::Result<Self> {
        let git = Git::default();
        let empty_tree = empty_tree(&git.line(["rev-parse", "--show-object-format"])?)?;
        Ok(Self { git, work_tree: None, empty_tree })
    }

    /// A relative `core.hooksPath` starts where the hook runs, which on a server is the git directory.
    pub(crate) fn hooks(&self, is_for_server: bool) -> io::Result<Hooks> {
        let setting = self.git.line(["config", "--show-scope", "--path", "--get", "core.hooksPath"]);
        let setting = setting.unwrap_or_default();
        let mut fields = setting.splitn(2, |&byte| byte == b'\t');
        let (scope, value) = (fields.next(), fields.next().map(paths::from_bytes));
        let is_shared = matches!(scope, Some(b"global" | b"system"))
            && value.as_ref().is_some_and(|path| path.is_absolute());
        let directory = match value.filter(|_| is_for_server) {
            Some(value) => self.git_directory()?.join(value),
            None => self.path(&["--git-path", "hooks"])?,
        };
        Ok(Hooks { directory, is_shared })
    }

    /// The directory that all the work trees share.
    pub(crate) fn git_directory(&self) -> io::Result<PathBuf> {
        self.path(&["--git-common-dir"])
    }

    /// The directory in which Git LFS keeps the content that it has.
    pub(super) fn lfs_objects(&self) -> io::Result<PathBuf> {
        let storage = self.git.line(["config", "--default", "lfs", "--get", "lfs.storage"])?;
        Ok(self.git_directory()?.join(paths::from_bytes(&storage)).join("objects"))
    }

    pub(super) fn is_shallow(&self) -> bool {
        self.git.line(["rev-parse", "--is-shallow-repository"]).is_ok_and(|answer| answer == b"true")
    }

    /// Whether adding the work tree's file would give this blob.
    pub(super) fn would_stage_as(&self, file: &Path, blob: ObjectId) -> bool {
        let hashed = || self.git.line(["hash-object".as_ref(), "--".as_ref(), file.as_os_str()]);
        self.work_tree.is_some() && hashed().is_ok_and(|id| ObjectId::from_hex(&id) == Some(blob))
    }

    /// Whether the index has an entry for the file, if only from `git add --intent-to-add`.
    pub(crate) fn tracks(&self, file: &Path) -> bool {
        let arguments = ["--literal-pathspecs", "ls-files", "--"].map(Path::new);
        self.git.line(arguments.into_iter().chain([file])).is_ok_and(|listed| !listed.is_empty())
    }

    fn path(&self, question: &[&str]) -> io::Result<PathBuf> {
        let answer = self.git.line(["rev-parse"].iter().chain(question))?;
        Ok(paths::resolve(&paths::working_directory()?, paths::from_bytes(&answer).as_ref()))
    }
}

fn empty_tree(object_format: &[u8]) -> io::Result<ObjectId> {
    ObjectId::empty_tree(object_format).ok_or_else(|| io::Error::other("fmtlint needs git 2.29 or later"))
}
