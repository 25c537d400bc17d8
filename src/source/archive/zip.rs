//! Lists the members of a zip archive from its central directory, and unpacks them in any order.

use std::io::{self, BufReader, Read};
use std::sync::Arc;

use deflate64::Deflate64Decoder;
use flate2::bufread::DeflateDecoder;
use lzma_rust2::LzmaReader;
use rawzip::{CompressionMethod, CreatorSystem, ReaderAt, ZipLocator};

use super::codec::{Codec, Decoder};
use super::fault::Fault;
use super::limits::{Limits, Metered};
use super::listing::{Listing, Location};
use super::local::{self, LocalHeader};
use super::unpack::CHUNK;
use crate::catalogue::file;
use crate::source::Content;

/// The end record with the longest comment, and some padding.
const LONGEST_END: u64 = 128 << 10;
const END_SIZE: u64 = 22;

/// Where a member is, and how it is packed.
#[derive(Debug, Clone, Copy)]
pub(super) struct ZipEntry {
    pub header: u64,
    pub packed_size: u64,
    pub crc: u32,
    pub method: CompressionMethod,
    pub is_encrypted: bool,
}

struct Listed {
    name: Vec<u8>,
    size: u64,
    entry: ZipEntry,
    is_link: bool,
}

/// Adds the members to `listing`. Without a sound directory, those that can be found from the start.
pub(super) fn read(content: &Content, listing: &mut Listing<'_>) -> Result<(), Fault> {
    let mut members = Vec::new();
    let outcome = list(content, listing, &mut members);
    if outcome.as_ref().is_err_and(|fault| fault.rule == file::ARCHIVE_DAMAGED) {
        let _as_far_as_it_goes = local::salvage(content, listing);
        return outcome;
    }
    members.sort_by_key(|member| member.entry.header);
    let mut end = 0;
    for Listed { name, size, entry, is_link } in members {
        let location = match entry.header < end {
            true => Location::Failed(Fault::damaged("its data overlaps another member's")),
            false if is_link => Location::Link,
            false => Location::Zip(entry),
        };
        if entry.header >= end {
            end = entry.header.saturating_add(local::SIZE).saturating_add(entry.packed_size);
        }
        listing.push(&name, size, location);
    }
    outcome
}

fn list(content: &Content, listing: &Listing<'_>, members: &mut Vec<Listed>) -> Result<(), Fault> {
    let no_directory = || Fault::damaged("the archive has no central directory: it is cut short or damaged");
    let fault = |error: rawzip::Error| match error.into_kind() {
        rawzip::ErrorKind::IO(error) if error.kind() != io::ErrorKind::UnexpectedEof => error.into(),
        rawzip::ErrorKind::MissingEndOfCentralDirectory => no_directory(),
        other => Fault::damaged(format_args!("the central directory is damaged: {other}")),
    };
    // The second field of the end record is the number of its disk.
    if matches!(end_record(content, content.size()).as_deref(), Some([_, _, _, _, 1..=0xfe, ..])) {
        return Err(Fault::new(
            file::ARCHIVE_UNSUPPORTED,
            "it is the last part of a split archive; join the parts with `zip -s 0`",
        ));
    }
    let mut buffer = vec![0; rawzip::MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
    let locator = ZipLocator::new().max_search_space(LONGEST_END);
    let archive = locator
        .locate_in_reader(Positioned(content), &mut buffer, content.size())
        .map_err(|(_, error)| fault(error))?;
    let (mut records, mut count, mut first) = (archive.entries(&mut buffer), 0_u64, u64::MAX);
    while let Some(record) = records.next_entry().map_err(fault)? {
        let mut name = record.file_path().as_bytes().to_vec();
        listing.count(&name)?;
        // PowerShell writes its own separator.
        if record.version_made_by().creator_system() == CreatorSystem::FAT && !name.contains(&b'/') {
            name.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
        }
        let entry = ZipEntry {
            header: record.local_header_offset(),
            packed_size: record.compressed_size_hint(),
            crc: record.crc32(),
            method: record.compression_method(),
            is_encrypted: record.flags().is_encrypted(),
        };
        (count, first) = (count + 1, first.min(entry.header));
        members.push(Listed {
            name,
            size: record.uncompressed_size_hint(),
            entry,
            is_link: record.mode().is_symlink(),
        });
    }
    // Writers without Zip64 let the count wrap around, or stay at its largest.
    let promised = archive.entries_hint();
    if count % 0x10000 != promised % 0x10000 && !(promised == 0xffff && count > promised) {
        return Err(Fault::damaged(format_args!(
            "the central directory lists {count} of {promised} members"
        )));
    }
    // In a cut archive, the last directory may be that of an archive stored inside it.
    let is_inner =
        first != 0 && archive.end_offset() != content.size() && LocalHeader::at(content, 0).is_ok();
    if is_inner {
        return Err(no_directory());
    }
    if end_record(content, first).is_some() {
        return Err(Fault::damaged("the archive follows another in the file, whose members no tool lists"));
    }
    if archive.end_offset() > content.size() { Err(Fault::cut()) } else { Ok(()) }
}

/// The end record without a comment that ends at this offset.
fn end_record(content: &Content, end: u64) -> Option<Vec<u8>> {
    let start = Some(end).filter(|&end| end <= content.size())?.checked_sub(END_SIZE)?;
    content.part(start, END_SIZE).ok().filter(|record| record.starts_with(b"PK\x05\x06"))
}

impl ZipEntry {
    /// The member's bytes. The last read fails unless they have the right size and checksum.
    pub(super) fn reader(
        &self,
        archive: &Content,
        size: u64,
        limits: &Arc<Limits>,
    ) -> Result<impl Read + use<>, Fault> {
        if self.is_encrypted {
            return Err(Fault::new(file::ARCHIVE_UNSUPPORTED, "it is encrypted"));
        }
        let packed = archive.slice(LocalHeader::at(archive, self.header)?.data, self.packed_size);
        let mut input =
            BufReader::with_capacity(packed.size().clamp(1, CHUNK as u64) as usize, packed.reader());
        let decoder: Decoder = match self.method {
            CompressionMethod::STORE => Box::new(input),
            _ if self.packed_size == 0 => Box::new(input),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(input)),
            CompressionMethod::DEFLATE64 => Box::new(Deflate64Decoder::with_buffer(input)),
            CompressionMethod::BZIP2 => Codec::Bzip2.decoder(input)?,
            CompressionMethod::XZ => Codec::Xz.decoder(input)?,
            CompressionMethod::ZSTD => Codec::Zstd.decoder(input)?,
            CompressionMethod::LZMA => {
                let mut header = [0; 9];
                input.read_exact(&mut header)?;
                let [.., properties, a, b, c, d] = header;
                let window = u32::from_le_bytes([a, b, c, d]);
                Box::new(LzmaReader::new_with_props(input, size, properties, window, None)?)
            }
            other => {
                return Err(Fault::new(
                    file::ARCHIVE_UNSUPPORTED,
                    format!("it is packed with the method {other}"),
                ));
            }
        };
        let bytes = Metered(decoder, Arc::clone(limits));
        Ok(Verified { bytes, count: 0, hasher: crc32fast::Hasher::new(), size, crc: self.crc })
    }
}

struct Verified {
    bytes: Metered<Decoder>,
    count: u64,
    hasher: crc32fast::Hasher,
    size: u64,
    crc: u32,
}

impl Verified {
    fn verify(&mut self) -> Result<(), Fault> {
        let limits = Arc::clone(&self.bytes.1);
        if self.count > self.size {
            // Nothing more is held. It is only counted, to tell damage from a member that hides its size.
            let room = limits.max_file_size.saturating_add(1).saturating_sub(self.count);
            let mut rest = BufReader::with_capacity(CHUNK, self.bytes.by_ref().take(room));
            self.count += io::copy(&mut rest, &mut io::sink())?;
            if self.count > limits.max_file_size {
                return Err(limits.too_large());
            }
        }
        let (Self { count, size, crc, .. }, found) = (&*self, self.hasher.clone().finalize());
        if count != size {
            Err(Fault::damaged(format_args!("it unpacks to {count} bytes, but its header says {size}")))
        } else if found != *crc {
            Err(Fault::damaged(format_args!("its CRC-32 is {found:08x}, but its header says {crc:08x}")))
        } else {
            Ok(())
        }
    }
}

impl Read for Verified {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let count = self.bytes.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => Fault::damaged("its packed data ends too early").into(),
            _ => error,
        })?;
        self.hasher.update(&buffer[..count]);
        self.count += count as u64;
        if count == 0 || self.count > self.size {
            self.verify()?;
        }
        Ok(count)
    }
}

struct Positioned<'a>(&'a Content);

impl ReaderAt for Positioned<'_> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        if offset < self.0.size() { self.0.read_up_to(offset, buffer) } else { Ok(0) }
    }
}
