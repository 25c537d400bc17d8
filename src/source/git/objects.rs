//! Reads any number of git's objects through one `git cat-file --batch`.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Stdio};
use std::sync::Mutex;

use super::repository::{self, Repository};
use crate::source::{Content, Disk, Tree, lfs};
use crate::sync::lock;

/// A repository's objects.
pub(super) struct Objects {
    pub repository: Repository,
    batch: Mutex<Batch>,
}

struct Batch {
    git: Child,
    replies: BufReader<ChildStdout>,
}

impl Objects {
    pub(super) fn open() -> io::Result<Self> {
        let mut git = repository::spawn(["cat-file", "--batch"], Stdio::piped(), Stdio::null())?;
        let replies = BufReader::with_capacity(64 << 10, git.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        Ok(Self { batch: Mutex::new(Batch { git, replies }), repository: Repository::find()? })
    }

    /// The id and the content of the object that `name` gives, which must be of this kind.
    pub(super) fn read(&self, kind: &str, name: &str) -> io::Result<(String, Content)> {
        let Batch { git, replies } = &mut *lock(&self.batch);
        git.stdin.as_ref().ok_or(io::ErrorKind::BrokenPipe)?.write_all(format!("{name}\n").as_bytes())?;
        let mut header = String::new();
        replies.read_line(&mut header)?;
        let missing = || io::Error::other(format!("git cannot give the {kind} {name}"));
        let [oid, found, size] = header.trim_end().split(' ').collect::<Vec<_>>()[..] else {
            return Err(missing());
        };
        let size: u64 = size.parse().map_err(|_| missing())?;

        let mut object = replies.by_ref().take(size);
        let content = Content::spool(&mut object, u64::MAX);
        // Whatever happened, the next reply starts after this object and its line end.
        let unread = object.limit() + 1;
        io::copy(&mut replies.by_ref().take(unread), &mut io::sink())?;
        let content = Some(content?).filter(|content| found == kind && content.size() == size);
        Ok((oid.to_owned(), content.ok_or_else(missing)?))
    }

    /// The content of the blob at `path`: for a file under Git LFS the real one, if it is at hand.
    pub(super) fn file(&self, path: &Path, oid: &str) -> io::Result<Content> {
        let (_, blob) = self.read("blob", oid)?;
        let Some(pointer) = lfs::Pointer::of(&blob) else { return Ok(blob) };
        if !self.repository.is_under_lfs(path)? {
            return Ok(blob);
        }
        let (first, second) = (&pointer.oid[..2], &pointer.oid[2..4]);
        let stored = self.repository.lfs_objects()?.join(first).join(second).join(&pointer.oid);
        let checked_out = || {
            let file = Disk.open(path, false).ok().filter(|file| file.size() == pointer.size)?;
            self.repository.would_stage_as(path, oid).then_some(file)
        };
        Ok(Disk.open(&stored, true).ok().or_else(checked_out).unwrap_or(blob).with_stat(None))
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        // Waiting closes its input, on which it ends.
        let _status = self.git.wait();
    }
}

/// Links and submodules have other modes.
pub(super) fn is_regular(mode: &str) -> bool {
    mode.starts_with("100")
}
