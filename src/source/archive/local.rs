//! The header before each member of a zip archive. A cut archive has nothing else, and the crate reads none without
//! the central directory.

use std::io::{self, BufReader};
use std::sync::Arc;

use flate2::bufread::DeflateDecoder;
use rawzip::CompressionMethod;

use super::fault::Fault;
use super::limits::Metered;
use super::listing::{Listing, Location};
use super::zip::ZipEntry;
use crate::reader::array_at;
use crate::source::Content;

pub(super) const SIZE: u64 = 30;
const ENCRYPTED: u16 = 1;
/// The checksum and the sizes are in a descriptor after the data.
const DESCRIBED_AFTER: u16 = 8;
const ZIP64_FIELD: u16 = 1;

pub(super) struct LocalHeader {
    bytes: Vec<u8>,
    /// The offset of the member's data.
    pub data: u64,
}

impl LocalHeader {
    pub(super) fn at(archive: &Content, offset: u64) -> Result<Self, Fault> {
        let bytes = archive.part(offset, SIZE)?;
        if (bytes.len() as u64) < SIZE || !bytes.starts_with(b"PK\x03\x04") {
            return Err(Fault::damaged(format_args!("its header is not at byte {offset} of the archive")));
        }
        let data = offset + SIZE + u64::from(u16_at(&bytes, 26)) + u64::from(u16_at(&bytes, 28));
        Ok(Self { bytes, data })
    }
}

/// Lists the members from the start, until one is not whole.
pub(super) fn salvage(archive: &Content, listing: &mut Listing<'_>) -> Result<(), Fault> {
    let mut header = 0;
    loop {
        let LocalHeader { bytes, data } = LocalHeader::at(archive, header)?;
        let variable = archive.part(header + SIZE, data - header - SIZE)?;
        let (name, fields) = variable.split_at_checked(u16_at(&bytes, 26).into()).ok_or_else(Fault::cut)?;
        let (flags, method) = (u16_at(&bytes, 6), CompressionMethod::new(u16_at(&bytes, 8)));
        let wide = zip64_sizes(fields);
        let (mut size, mut packed_size) = match (u32_at(&bytes, 22), u32_at(&bytes, 18), wide) {
            (u32::MAX, _, Some(sizes)) | (_, u32::MAX, Some(sizes)) => sizes,
            (size, packed_size, _) => (size.into(), packed_size.into()),
        };
        let (mut crc, mut trailer) = (u32_at(&bytes, 14), 0);
        if flags & DESCRIBED_AFTER != 0 {
            if method == CompressionMethod::DEFLATE && flags & ENCRYPTED == 0 {
                let mut decoder = DeflateDecoder::new(BufReader::new(archive.slice(data, u64::MAX).reader()));
                size = io::copy(&mut Metered(&mut decoder, Arc::clone(&listing.limits)), &mut io::sink())?;
                packed_size = decoder.total_in();
            }
            let descriptor = archive.part(data.saturating_add(packed_size), 12)?;
            let signature: u8 = if descriptor.starts_with(b"PK\x07\x08") { 4 } else { 0 };
            let is_wide = wide.is_some() || size.max(packed_size) >= u32::MAX.into();
            // With other methods the header may not give the size, and then the end cannot be found.
            if descriptor.len() < 12 || u32_at(&descriptor, u64::from(signature) + 4) != packed_size as u32 {
                return Err(Fault::cut());
            }
            (crc, trailer) =
                (u32_at(&descriptor, signature.into()), signature + if is_wide { 20 } else { 12 });
        }
        let end =
            data.checked_add(packed_size).filter(|&end| end <= archive.size()).ok_or_else(Fault::cut)?;
        let entry = ZipEntry { header, packed_size, crc, method, is_encrypted: flags & ENCRYPTED != 0 };
        listing.add(name, size, Location::Zip(entry))?;
        header = end + u64::from(trailer);
    }
}

/// The unpacked and the packed size, if the extra fields hold them.
fn zip64_sizes(mut fields: &[u8]) -> Option<(u64, u64)> {
    while u16_at(fields, 0) != ZIP64_FIELD {
        fields = fields.get(4 + usize::from(u16_at(fields, 2))..)?;
    }
    Some((u64::from_le_bytes(array_at(fields, 4)?), u64::from_le_bytes(array_at(fields, 12)?)))
}

fn u16_at(bytes: &[u8], offset: u64) -> u16 {
    array_at(bytes, offset).map_or(0, u16::from_le_bytes)
}

fn u32_at(bytes: &[u8], offset: u64) -> u32 {
    array_at(bytes, offset).map_or(0, u32::from_le_bytes)
}
