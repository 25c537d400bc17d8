//! Takes one member out of a stream, and holds no more of it than its check is likely to need.

use std::io::{self, Read, Write};
use std::sync::OnceLock;

use super::fault::Fault;
use super::limits::Limits;
use crate::catalogue::file;
use crate::formats::Probe;
use crate::source::content::{Content, LONGEST_IN_MEMORY, stream_limit};

pub(super) const CHUNK: usize = 128 << 10;

pub(super) enum Unpacked {
    Memory(Content),
    /// In a temporary file of its own.
    File(Content),
    Ends(Ends),
}

/// What is known of a member without unpacking it again.
pub(super) struct Ends {
    pub size: u64,
    head: Vec<u8>,
    tail: Vec<u8>,
}

/// Reads a member to its end. `claimed` is the size in its header. Of a large one only the ends are held, unless
/// `is_wanted` says otherwise on seeing its start.
pub(super) fn unpack(
    mut member: impl Read,
    claimed: Option<u64>,
    limits: &Limits,
    is_wanted: impl Fn(&[u8]) -> bool,
) -> Result<Unpacked, Fault> {
    let mut start = Vec::with_capacity(claimed.unwrap_or(0).min(LONGEST_IN_MEMORY) as usize);
    let mut size = member.by_ref().take(LONGEST_IN_MEMORY).read_to_end(&mut start)? as u64;
    let is_small = size < LONGEST_IN_MEMORY;
    if is_small && (size <= limits.max_file_size || !is_wanted(&start)) {
        return Ok(Unpacked::Memory(Content::of_bytes(start)));
    }
    let limit = stream_limit(&start, limits.max_file_size);
    if claimed.unwrap_or(0).max(size) > limit {
        return Err(limits.too_large());
    } else if is_small {
        return Ok(Unpacked::Memory(Content::of_bytes(start)));
    }

    let mut file = is_wanted(&start).then(tempfile::tempfile).transpose().map_err(no_room)?;
    let (head, mut tail) = (start[..Probe::WINDOW].to_vec(), Vec::new());
    let mut count = start.len();
    while count > 0 {
        let chunk = &start[..count];
        file.as_mut().map_or(Ok(()), |file| file.write_all(chunk)).map_err(no_room)?;
        tail.extend_from_slice(&chunk[count.saturating_sub(Probe::WINDOW)..]);
        tail.drain(..tail.len() - Probe::WINDOW);
        count = member.read(&mut start[..CHUNK])?;
        size += count as u64;
        if size > limit {
            return Err(limits.too_large());
        }
    }
    Ok(match file {
        Some(file) => Unpacked::File(Content::of_file(file)?.with_stat(None)),
        None => Unpacked::Ends(Ends { size, head, tail }),
    })
}

/// All of a member, in memory or in a temporary file.
pub(super) fn unpack_whole(member: impl Read, size: u64, limits: &Limits) -> Result<Content, Fault> {
    Ok(unpack(member, Some(size), limits, |_| true)?.into_content(|| Err(Fault::cut())))
}

pub(super) fn no_room(error: io::Error) -> Fault {
    Fault::new(file::UNREADABLE, format!("unpacking it to the temporary directory failed: {error}"))
}

impl Unpacked {
    /// A member of which no more than `head` has been read.
    pub(super) fn unread(size: u64, head: Vec<u8>) -> Self {
        Self::Ends(Ends { size, head, tail: Vec::new() })
    }

    /// Content that serves any read. It calls `again` once, if it is asked for bytes that were not held.
    pub(super) fn into_content(
        self,
        again: impl Fn() -> Result<Content, Fault> + Send + Sync + 'static,
    ) -> Content {
        let Ends { size, head, tail } = match self {
            Self::Memory(content) | Self::File(content) => return content,
            Self::Ends(ends) => ends,
        };
        let whole = OnceLock::new();
        Content::of_reader(size, move |offset, buffer| {
            if offset + buffer.len() as u64 <= head.len() as u64 {
                (&head[offset as usize..]).read(buffer)
            } else if let Some(offset) = offset.checked_sub(size - tail.len() as u64) {
                (&tail[offset as usize..]).read(buffer)
            } else {
                whole.get_or_init(&again).as_ref().map_err(Fault::clone)?.read_up_to(offset, buffer)
            }
        })
    }
}
