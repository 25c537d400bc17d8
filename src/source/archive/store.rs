//! Keeps the members of a compressed stream that are needed after it has passed.

use std::fs::File;
use std::io::{self, BufReader, Write};
use std::sync::Arc;

use super::unpack::CHUNK;
use crate::platform::file::{read_at, write_at};
use crate::source::Content;

const MOST_IN_MEMORY: u64 = 8 << 20;
/// Each takes a file descriptor.
const MOST_OWN_FILES: usize = 8;

/// The first few stay where they are. The rest are copied to one temporary file.
#[derive(Default)]
pub(super) struct Store {
    in_memory: u64,
    own_files: usize,
    shared: Option<Arc<File>>,
    shared_size: u64,
}

impl Store {
    pub(super) fn keep(&mut self, content: Content, is_in_memory: bool) -> io::Result<Content> {
        if is_in_memory && self.in_memory + content.size() <= MOST_IN_MEMORY {
            self.in_memory += content.size();
            return Ok(content);
        } else if !is_in_memory && self.own_files < MOST_OWN_FILES {
            self.own_files += 1;
            return Ok(content);
        }
        // A failed write leaves the file's end unknown, so it is put back only afterwards.
        let (file, start) = match self.shared.take() {
            Some(file) => (file, self.shared_size),
            None => (Arc::new(tempfile::tempfile()?), 0),
        };
        let capacity = content.size().clamp(8 << 10, CHUNK as u64) as usize;
        let size =
            io::copy(&mut BufReader::with_capacity(capacity, content.reader()), &mut Appender(&file, start))?;
        (self.shared, self.shared_size) = (Some(Arc::clone(&file)), start + size);
        Ok(Content::of_reader(size, move |offset, buffer| read_at(&file, buffer, start + offset)))
    }
}

/// Writes from an offset on. The file's cursor will not do, since on Windows its readers move that.
struct Appender<'a>(&'a File, u64);

impl Write for Appender<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        write_at(self.0, bytes, self.1).inspect(|&count| self.1 += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
