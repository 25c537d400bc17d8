//! The unpacked bytes of a tar archive or a compressed file, in order, and again if they are needed again.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::{Arc, Mutex};

use super::codec::Codec;
use super::fault::Fault;
use super::limits::{Limits, Metered};
use super::unpack::{CHUNK, no_room, unpack_whole};
use crate::source::Content;
use crate::sync::lock;

/// A stream that knows its position, and skips without reading if it is not compressed.
pub(super) struct Stream {
    pub position: u64,
    bytes: Bytes,
}

enum Bytes {
    Plain(Content),
    Unpacked(Box<dyn BufRead + Send>),
}

impl Stream {
    pub(super) fn plain(content: &Content) -> Self {
        Self { position: 0, bytes: Bytes::Plain(content.clone()) }
    }

    /// Also gives its first `length` bytes, which are still to be read.
    pub(super) fn unpacking(source: &Compressed, length: usize) -> io::Result<(Self, Vec<u8>)> {
        let decoder = source.codec.decoder(BufReader::with_capacity(CHUNK, source.content.reader()))?;
        let mut rest = BufReader::with_capacity(CHUNK, Metered(decoder, Arc::clone(&source.limits)));
        let mut head = Vec::new();
        rest.by_ref().take(length as u64).read_to_end(&mut head)?;
        let bytes = Bytes::Unpacked(Box::new(io::Cursor::new(head.clone()).chain(rest)));
        Ok((Self { position: 0, bytes }, head))
    }

    pub(super) fn skip(&mut self, count: u64) -> io::Result<()> {
        let end = self.position.saturating_add(count);
        while self.position < end {
            let step = match &mut self.bytes {
                Bytes::Plain(content) => content.size().min(end) - self.position,
                Bytes::Unpacked(reader) => {
                    let step = (reader.fill_buf()?.len() as u64).min(end - self.position);
                    reader.consume(step as usize);
                    step
                }
            };
            if step == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            self.position += step;
        }
        Ok(())
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &mut self.bytes {
            Bytes::Plain(content) => {
                let room = (content.size() - self.position).min(buffer.len() as u64) as usize;
                content.read_up_to(self.position, &mut buffer[..room])?
            }
            Bytes::Unpacked(reader) => reader.read(buffer)?,
        };
        self.position += count as u64;
        Ok(count)
    }
}

/// A compressed file, from which parts can be fetched after its first reading.
pub(super) struct Compressed {
    content: Content,
    codec: Codec,
    limits: Arc<Limits>,
    again: Mutex<Again>,
}

/// Parts that are asked for in their order cost one more pass in all. One that is out of order costs a third, into
/// a temporary file that serves all later ones.
#[derive(Default)]
enum Again {
    #[default]
    NotYet,
    /// With the offset and the content of the last part.
    Passing(Stream, u64, Content),
    Spooled(Result<Content, Fault>),
}

impl Compressed {
    pub(super) fn new(content: &Content, codec: Codec, limits: &Arc<Limits>) -> Self {
        Self { content: content.clone(), codec, limits: Arc::clone(limits), again: Mutex::default() }
    }

    pub(super) fn fetch(&self, offset: u64, size: u64) -> Result<Content, Fault> {
        let again = &mut *lock(&self.again);
        if matches!(again, Again::Passing(stream, last, _) if offset < stream.position && offset != *last) {
            *again = Again::Spooled(self.spool());
        }
        let mut stream = match again {
            Again::Spooled(all) => return Ok(all.clone()?.slice(offset, size)),
            Again::Passing(_, last, part) if offset == *last => return Ok(part.clone()),
            _ => match std::mem::take(again) {
                Again::Passing(stream, ..) => stream,
                _ => Stream::unpacking(self, 0)?.0,
            },
        };
        stream.skip(offset - stream.position)?;
        let part = unpack_whole(stream.by_ref().take(size), size, &self.limits)?;
        *again = Again::Passing(stream, offset, part.clone());
        Ok(part)
    }

    fn spool(&self) -> Result<Content, Fault> {
        let (mut stream, mut file) = (Stream::unpacking(self, 0)?.0, tempfile::tempfile().map_err(no_room)?);
        let mut chunk = vec![0; CHUNK];
        // The first reading has reported any damage, and the members before it are still wanted.
        while let Ok(count @ 1..) = stream.read(&mut chunk) {
            file.write_all(&chunk[..count]).map_err(no_room)?;
        }
        Ok(Content::of_file(file)?.with_stat(None))
    }
}
