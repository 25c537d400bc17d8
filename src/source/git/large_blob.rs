//! A blob of which only as much is read as a check asks for. git cannot seek, so the start costs nothing, the
//! end costs a pass, and the rest costs a copy in the temporary directory.

use std::io::{self, Read};
use std::sync::OnceLock;

use super::command::{Git, Process};
use super::output::ObjectId;
use crate::formats::Probe;
use crate::source::content::{Content, ReadAt};

/// A larger blob may well be refused for its size, so it is not copied before that is known.
const LARGEST_COPIED_EARLY: u64 = 1 << 30;

#[derive(Debug)]
pub(super) struct LargeBlob {
    git: Git,
    id: ObjectId,
    size: u64,
    head: Vec<u8>,
    /// Whether its start shows a format, so that all of it will be needed.
    is_wanted: bool,
    tail: OnceLock<io::Result<Content>>,
    whole: OnceLock<io::Result<Content>>,
}

impl LargeBlob {
    /// How much of each end is held.
    pub(super) const HEAD: u64 = 64 << 10;

    pub(super) fn content(git: Git, id: ObjectId, size: u64, head: Vec<u8>) -> Content {
        let is_wanted = size <= LARGEST_COPIED_EARLY && Probe::ends(b"", size, &head, &[]).detect().is_some();
        let (tail, whole) = Default::default();
        Content::of_lazy(Self { git, id, size, head, is_wanted, tail, whole }, size)
    }

    fn read_from(&self, offset: u64) -> io::Result<Content> {
        let mut process =
            Process::start(&mut self.git.without_index(["cat-file", "blob", &self.id.to_string()]))?;
        io::copy(&mut process.replies.by_ref().take(offset), &mut io::sink())?;
        let content = Content::spool(&mut process.replies, u64::MAX)?;
        if offset + content.size() == self.size {
            process.output().and(Ok(content))
        } else {
            Err(process.failure())
        }
    }
}

impl ReadAt for LargeBlob {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        if offset < Self::HEAD {
            return self.head.get(offset as usize..).unwrap_or_default().read(buffer);
        }
        let tail_start = self.size - Self::HEAD;
        let is_tail_enough = offset >= tail_start && !self.is_wanted && self.whole.get().is_none();
        let (part, start) = if is_tail_enough { (&self.tail, tail_start) } else { (&self.whole, 0) };
        match part.get_or_init(|| self.read_from(start)) {
            Ok(content) => content.read_up_to(offset - start, buffer),
            Err(error) => Err(io::Error::new(error.kind(), error.to_string())),
        }
    }
}
