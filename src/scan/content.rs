//! The bytes of a file, wherever they are: on disk, in a pipe or in git.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, FileTypeExt};
use std::path::Path;

use bytesize::ByteSize;
use rustix::fs::{Mode, OFlags};

use super::stamp::Stamp;
use crate::formats::{Format, Probe, Recognition};

/// A longer stream goes to a nameless temporary file, so that only what a check needs is ever in memory.
const LONGEST_IN_MEMORY: u64 = 4 << 20;
/// XPAT is checked in chunks at any size, but a stream must end somewhere. No sound file comes near this.
const LONGEST_XPAT_STREAM: u64 = 32 << 30;

#[derive(Debug)]
pub(crate) enum Content {
    File(File, Stamp),
    Memory(Vec<u8>),
}

impl Content {
    /// Opens a regular file. It never waits, even if a FIFO has just taken the file's place.
    pub(crate) fn open(path: &Path, follow_link: bool) -> io::Result<Self> {
        let link = if follow_link { OFlags::empty() } else { OFlags::NOFOLLOW };
        Self::regular(open_without_waiting(path, link)?)
    }

    /// Opens what the user named, which may be a pipe, as `<(command)` gives.
    pub(crate) fn open_named(path: &Path, limit: u64) -> io::Result<Self> {
        let kind = path.metadata()?.file_type();
        if kind.is_fifo() {
            let pipe = open_without_waiting(path, OFlags::empty())?;
            rustix::fs::fcntl_setfl(&pipe, OFlags::empty())?;
            return match Self::spool(&pipe, limit)? {
                content if content.size() == 0 => Err(io::Error::other("it is a FIFO with nothing in it")),
                content => Ok(content),
            };
        }
        if kind.is_file() { Self::open(path, true) } else { Err(not_regular()) }
    }

    pub(crate) fn stdin(limit: u64) -> io::Result<Self> {
        let mut file = File::from(io::stdin().as_fd().try_clone_to_owned()?);
        if file.metadata()?.is_file() && file.stream_position()? == 0 {
            return Self::regular(file);
        }
        Self::spool(file, limit)
    }

    /// Reads a stream to its end. One that is longer than `limit` fails with `FileTooLarge`.
    pub(crate) fn spool(mut stream: impl Read, limit: u64) -> io::Result<Self> {
        let mut start = Vec::new();
        if (stream.by_ref().take(LONGEST_IN_MEMORY).read_to_end(&mut start)? as u64) < LONGEST_IN_MEMORY {
            return Ok(Self::Memory(start));
        }
        let is_xpat = Format::Xpat.recognise(&Probe::whole(b"", &start)) != Recognition::No;
        let limit = if is_xpat { limit.max(LONGEST_XPAT_STREAM) } else { limit };
        let no_room =
            |error| io::Error::other(format!("copying it to the temporary directory failed: {error}"));
        let mut file = tempfile::tempfile().map_err(no_room)?;
        file.write_all(&start).map_err(no_room)?;
        drop(start);
        let room = limit.saturating_add(1).saturating_sub(LONGEST_IN_MEMORY);
        if LONGEST_IN_MEMORY + io::copy(&mut stream.take(room), &mut file).map_err(no_room)? > limit {
            let message = format!("the stream is longer than the limit of {}", ByteSize(limit));
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
        }
        Self::regular(file)
    }

    fn regular(file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        if metadata.is_file() { Ok(Self::File(file, Stamp::of(&metadata))) } else { Err(not_regular()) }
    }

    pub(crate) fn size(&self) -> u64 {
        match self {
            Self::File(_, stamp) => stamp.size,
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }

    /// The stamp that the file had when it was opened.
    pub(crate) fn stamp(&self) -> Option<Stamp> {
        match self {
            Self::File(_, stamp) => Some(*stamp),
            Self::Memory(_) => None,
        }
    }

    /// Reads until `buffer` is full or the content ends, and returns the number of bytes.
    pub(crate) fn read_up_to(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            let (rest, offset) = (&mut buffer[filled..], offset + filled as u64);
            let read = match self {
                Self::File(file, _) => file.read_at(rest, offset),
                Self::Memory(bytes) => bytes.get(offset as usize..).unwrap_or_default().read(rest),
            };
            match read {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(filled)
    }

    pub(crate) fn fill(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        if self.read_up_to(offset, buffer)? < buffer.len() {
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, "it shrank while it was being read"));
        }
        Ok(())
    }

    /// Up to `length` bytes at `offset`.
    pub(crate) fn part(&self, offset: u64, length: u64) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length.min(self.size().saturating_sub(offset)) as usize];
        self.fill(offset, &mut bytes)?;
        Ok(bytes)
    }
}

fn open_without_waiting(path: &Path, flags: OFlags) -> io::Result<File> {
    let flags = flags | OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
    Ok(rustix::fs::open(path, flags, Mode::empty())?.into())
}

fn not_regular() -> io::Error {
    io::Error::other("it is not a regular file")
}
