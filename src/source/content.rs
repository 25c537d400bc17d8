//! The bytes of a file, wherever they are: on disk, in a pipe or in git.

use std::fs::File;
use std::io::{self, Read, Write};
use std::sync::Arc;

use bytesize::ByteSize;

use crate::formats::{Format, Probe, Recognition};
use crate::platform::{FileStat, file};

/// A longer stream goes to a nameless temporary file, so that only what a check needs is ever in memory.
pub(super) const LONGEST_IN_MEMORY: u64 = 4 << 20;
/// Some formats are checked in chunks at any size, but a stream must end somewhere. No sound file comes near this.
const LONGEST_CHUNKED: u64 = 32 << 30;

/// A clone shares the bytes.
#[derive(Debug, Clone)]
pub(crate) struct Content {
    data: Arc<Data>,
    size: u64,
    stat: Option<FileStat>,
}

#[derive(Debug)]
enum Data {
    File(File),
    Memory(Vec<u8>),
    Lazy(Box<dyn ReadAt>),
}

/// Bytes that are fetched when they are first asked for.
pub(super) trait ReadAt: std::fmt::Debug + Send + Sync {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize>;
}

impl Content {
    /// Fails unless it is a regular file.
    pub(super) fn of_file(file: File) -> io::Result<Self> {
        let stat = file::stat_if_regular(&file)?.ok_or_else(not_regular)?;
        Ok(Self { data: Arc::new(Data::File(file)), size: stat.size, stat: Some(stat) })
    }

    pub(crate) fn of_bytes(bytes: Vec<u8>) -> Self {
        Self { size: bytes.len() as u64, data: Arc::new(Data::Memory(bytes)), stat: None }
    }

    pub(super) fn of_lazy(bytes: impl ReadAt + 'static, size: u64) -> Self {
        Self { size, data: Arc::new(Data::Lazy(Box::new(bytes))), stat: None }
    }

    /// Content that `read_at` gives. That is never asked for a byte past `size`.
    pub(super) fn of_reader(
        size: u64,
        read_at: impl Fn(u64, &mut [u8]) -> io::Result<usize> + Send + Sync + 'static,
    ) -> Self {
        Self::of_lazy(Bounded(read_at, size), size)
    }

    /// Up to `length` bytes at `start`, which are not read yet.
    pub(super) fn slice(&self, start: u64, length: u64) -> Self {
        let whole = self.clone();
        let size = length.min(self.size.saturating_sub(start));
        Self::of_reader(size, move |offset, buffer| whole.read_up_to(start + offset, buffer))
    }

    /// Reads it from start to end.
    pub(crate) fn reader(&self) -> impl Read + Send + use<> {
        Sequential(self.clone(), 0)
    }

    pub(crate) fn with_stat(self, stat: Option<FileStat>) -> Self {
        Self { stat, ..self }
    }

    /// Reads a stream to its end. One that is longer than `limit` fails with `FileTooLarge`.
    pub(crate) fn spool(mut stream: impl Read, limit: u64) -> io::Result<Self> {
        let mut start = Vec::new();
        if (stream.by_ref().take(LONGEST_IN_MEMORY).read_to_end(&mut start)? as u64) < LONGEST_IN_MEMORY {
            return Ok(Self::of_bytes(start));
        }
        let limit = stream_limit(&start, limit);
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
        Ok(Self::of_file(file)?.with_stat(None))
    }

    pub(crate) fn size(&self) -> u64 {
        self.size
    }

    /// The stat that the file had when it was opened; none if it cannot change.
    pub(crate) fn stat(&self) -> Option<FileStat> {
        self.stat
    }

    /// Reads until `buffer` is full or the content ends, and returns the number of bytes.
    pub(crate) fn read_up_to(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            let (rest, offset) = (&mut buffer[filled..], offset + filled as u64);
            let read = match &*self.data {
                Data::File(opened) => file::read_at(opened, rest, offset),
                Data::Memory(bytes) => bytes.get(offset as usize..).unwrap_or_default().read(rest),
                Data::Lazy(bytes) => bytes.read_at(rest, offset),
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

struct Bounded<F>(F, u64);

impl<F: Fn(u64, &mut [u8]) -> io::Result<usize> + Send + Sync> ReadAt for Bounded<F> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        match self.1.saturating_sub(offset).min(buffer.len() as u64) {
            0 => Ok(0),
            room => self.0(offset, &mut buffer[..room as usize]),
        }
    }
}

impl<F> std::fmt::Debug for Bounded<F> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} bytes", self.1)
    }
}

struct Sequential(Content, u64);

impl Read for Sequential {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read_up_to(self.1, buffer).inspect(|&count| self.1 += count as u64)
    }
}

/// The limit for a stream that begins with `start`.
pub(super) fn stream_limit(start: &[u8], limit: u64) -> u64 {
    let is_chunked = |format: &Format| {
        format.spec().streaming(start).is_some()
            && format.recognise(&Probe::whole(b"", start)) != Recognition::No
    };
    if Format::ALL.iter().any(is_chunked) { limit.max(LONGEST_CHUNKED) } else { limit }
}

pub(super) fn not_regular() -> io::Error {
    io::Error::other("it is not a regular file")
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

    use super::*;

    #[test]
    fn a_read_that_a_signal_interrupts_is_tried_again() {
        let was_interrupted = AtomicBool::new(false);
        let content = Content::of_reader(3, move |_, buffer| match was_interrupted.swap(true, SeqCst) {
            false => Err(io::ErrorKind::Interrupted.into()),
            true => b"abc".as_slice().read(buffer),
        });
        assert_eq!(content.part(0, 3).unwrap(), b"abc");
    }
}
