//! Reads any number of blobs through one `git cat-file --batch`.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use super::repository;
use crate::scan::Content;

pub(super) struct Blobs {
    git: Child,
    replies: BufReader<ChildStdout>,
}

impl Blobs {
    pub(super) fn start() -> io::Result<Self> {
        let mut git = repository::spawn(["cat-file", "--batch"], Stdio::piped(), Stdio::null())?;
        let replies = BufReader::with_capacity(64 << 10, git.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        Ok(Self { git, replies })
    }

    pub(super) fn read(&mut self, oid: &str) -> io::Result<Content> {
        self.git.stdin.as_ref().ok_or(io::ErrorKind::BrokenPipe)?.write_all(format!("{oid}\n").as_bytes())?;
        let mut header = String::new();
        self.replies.read_line(&mut header)?;
        let size = header.trim_end().split_once(" blob ").and_then(|(_, size)| size.parse::<u64>().ok());
        let missing = || io::Error::other(format!("git cannot give the blob {oid}"));
        let size = size.ok_or_else(missing)?;

        let mut blob = self.replies.by_ref().take(size);
        let content = Content::spool(&mut blob, u64::MAX);
        // Whatever happened, the next reply starts after this blob and its line end.
        let unread = blob.limit() + 1;
        io::copy(&mut self.replies.by_ref().take(unread), &mut io::sink())?;
        content.and_then(|content| if content.size() == size { Ok(content) } else { Err(missing()) })
    }
}

impl Drop for Blobs {
    fn drop(&mut self) {
        // Waiting closes its input, on which it ends.
        let _status = self.git.wait();
    }
}
