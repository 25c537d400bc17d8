//! Reads a tar archive from start to end.

use std::cell::Cell;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use tar::{Entry, EntryType};

use super::fault::Fault;
use super::kind::BLOCK;
use super::listing::{Listing, Location};
use super::stream::Stream;
use crate::catalogue::file;
use crate::text::Quoted;

/// The crate holds a member's long name and attributes in memory, however long they claim to be.
const LONGEST_HEADERS: u64 = 1 << 20;
/// tar writes whole records of this size. Old versions left stale bytes in the last one.
const RECORD: u64 = 10240;

/// Adds the members to `listing`, up to the first fault.
pub(super) fn read(stream: &mut Stream, listing: &mut Listing<'_>) -> Result<(), Fault> {
    let room = Cell::new(LONGEST_HEADERS);
    let mut last = None;
    let after = |last: &Option<Vec<u8>>, fault: Fault| match last {
        Some(name) => fault.at(format_args!("after the member {:.200}", Quoted(name))),
        None => fault.at("before its first member"),
    };
    for entry in tar::Archive::new(Guarded { stream, room: &room }).entries_with_seek()? {
        let mut entry = entry.map_err(|error| after(&last, error.into()))?;
        room.set(u64::MAX);
        let name = entry.path_bytes().into_owned();
        add(&mut entry, &name, listing)
            .map_err(|fault| fault.at(format_args!("in the member {:.200}", Quoted(&name))))?;
        room.set(LONGEST_HEADERS);
        last = Some(name);
    }
    check_end(stream, last.is_none()).map_err(|fault| after(&last, fault))
}

fn add(entry: &mut Entry<'_, Guarded<'_>>, name: &[u8], listing: &mut Listing<'_>) -> Result<(), Fault> {
    let (offset, size) = (entry.raw_file_position(), entry.size());
    let unsupported = |what| Location::Failed(Fault::new(file::ARCHIVE_UNSUPPORTED, what));
    match entry.header().entry_type() {
        _ if name.ends_with(b"/") => Ok(()),
        EntryType::Regular | EntryType::Continuous if is_pax_sparse(entry) => {
            listing.add(name, size, unsupported("it is a sparse file in the pax format"))
        }
        EntryType::Regular | EntryType::Continuous => listing.add_data(name, entry, Some(size), Some(offset)),
        EntryType::GNUSparse => listing.add_data(name, entry, Some(size), None),
        EntryType::Link => listing.add_hard_link(name, &entry.link_name_bytes().unwrap_or_default()),
        EntryType::Symlink => listing.add(name, 0, Location::Link),
        other if other.as_byte() == b'M' => {
            listing.add(name, size, unsupported("it began in another volume"))
        }
        _ => Ok(()),
    }
}

fn is_pax_sparse(entry: &mut Entry<'_, Guarded<'_>>) -> bool {
    let mut attributes = entry.pax_extensions().into_iter().flatten().flatten().flatten();
    attributes.any(|attribute| attribute.key_bytes().starts_with(b"GNU.sparse."))
}

/// A block of zeros ends the archive, but damage can look the same. Reading on also verifies a compressed stream.
fn check_end(stream: &mut Stream, is_empty: bool) -> Result<(), Fault> {
    let end = stream.position;
    let padded = (end + BLOCK as u64).next_multiple_of(RECORD);
    let mut rest = BufReader::new(&mut *stream);
    let is_lone = super::first_nonzero(&mut rest.by_ref().take(BLOCK as u64))?.is_some();
    io::copy(&mut rest.by_ref().take(padded - end - BLOCK as u64), &mut io::sink())?;
    if is_lone || super::first_nonzero(&mut rest)?.is_some() {
        let offset = end - BLOCK as u64;
        return Err(Fault::damaged(format_args!("zeros end the archive at byte {offset}, but data follows")));
    }
    if is_empty && stream.position > RECORD {
        return Err(Fault::damaged("the archive holds only zeros"));
    }
    Ok(())
}

/// `tar -V` leaves the size of its label blank, which the crate refuses.
fn size_label(block: &mut [u8; BLOCK]) {
    let mut header = tar::Header::from_byte_slice(block).clone();
    if header.entry_type().as_byte() == b'V' && header.as_old().size == [0; 12] {
        header.set_size(0);
        header.set_cksum();
        *block = *header.as_bytes();
    }
}

/// The stream as the crate sees it. It would take a stream that just stops for a whole archive.
struct Guarded<'a> {
    stream: &'a mut Stream,
    /// How much more may be read.
    room: &'a Cell<u64>,
}

impl Read for Guarded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        if count == 0 && !buffer.is_empty() {
            return Err(Fault::cut().into());
        }
        if self.stream.position == BLOCK as u64
            && let Ok(first) = (&mut buffer[..count]).try_into()
        {
            size_label(first);
        }
        let too_long =
            || Fault::new(file::ARCHIVE_LIMIT, "a member's name and attributes take more than 1 MiB");
        self.room.set(self.room.get().checked_sub(count as u64).ok_or_else(too_long)?);
        Ok(count)
    }
}

impl Seek for Guarded<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Current(count @ 0..) = to else { return Err(io::ErrorKind::Unsupported.into()) };
        self.stream.skip(count.unsigned_abs()).map(|()| self.stream.position)
    }
}
