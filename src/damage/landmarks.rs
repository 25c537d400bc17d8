//! The few places in each format that can still be read after an accident that defeats its decoder.

use memchr::memmem;

use crate::formats::Probe;
use crate::formats::xpat::{self, Header};
use crate::reader::array_at;
use crate::{Context, Format};

pub(super) const XPAT_HEADER_SIZE: u64 = 512;
pub(super) const FSA_HEADER_SIZE: u64 = 256;
pub(super) const PTKQ_HEADER_SIZE: usize = 64;
/// PTKQ aligns its sections to this, so the padding after the last is shorter.
pub(super) const PTKQ_ALIGNMENT: u64 = 64;
pub(super) const TIOGA_TRAILER_SIZE: u64 = 14;
pub(super) const TIOGA_CONTROL_ID: &[u8] = b"\x9d\xca";
pub(super) const TIOGA_TRAILER_ID: [u8; 2] = [0x85, 0x97];

/// The bits of a 32-bit field that pass through a seven-bit channel.
pub(super) const LOW_BITS: u32 = 0x7f7f_7f7f;

/// What an accident makes of the three signatures that have bytes above 127.
pub(super) struct Disguise {
    pub flex: &'static [u8],
    pub fsa: &'static [u8],
    /// The endOfFile op and the trailer's id.
    pub tioga: &'static [u8],
}

impl Disguise {
    /// The format whose signature the file has in this disguise, if the bytes near it agree.
    pub fn worn_by(&self, probe: &Probe<'_>) -> Option<Format> {
        let nearby = |signature| {
            let rest: &[u8] = probe.head.strip_prefix(signature)?;
            Some(rest.get(..2048).unwrap_or(rest))
        };
        // The version and a name that ends in `tables` follow the two sizes.
        if nearby(self.flex).is_some_and(|rest| rest.starts_with(&[0, 0]) && contains(rest, b"tables\0")) {
            return Some(Format::Flex);
        }
        // Ten fields, none more than three times its size, and then the reserved zeros.
        if nearby(self.fsa).is_some_and(|rest| rest.get(108..252).is_some_and(is_zero)) {
            return Some(Format::Fsa);
        }
        self.ends_with_trailer(probe.tail).then_some(Format::Tioga)
    }

    /// Whether the id is followed by a `propsLen` of 0, and two lengths below 16 MiB of any size in bytes.
    fn ends_with_trailer(&self, tail: &[u8]) -> bool {
        if !matches!(tail, [.., 0, _] | [.., 0, 0x80..=0xff, _] | [.., 0, 0x80..=0xff, _, _]) {
            return false;
        }
        (12..=24).any(|length| {
            let before = tail.len().checked_sub(length).and_then(|at| tail.split_at_checked(at));
            before.is_some_and(|(id, lengths)| lengths.starts_with(&[0; 4]) && id.ends_with(self.tioga))
        })
    }
}

/// The `fileLen` in the last 14 bytes, if they start with `id`.
pub(super) fn tioga_file_length(probe: &Probe<'_>, id: [u8; 2]) -> Option<u32> {
    let &[first, second, .., a, b, c, d] = probe.tail.last_chunk::<{ TIOGA_TRAILER_SIZE as usize }>()?;
    ([first, second] == id).then_some(u32::from_be_bytes([c, d, a, b]))
}

/// The length that the file records of itself, even if it is no longer that long.
pub(super) fn recorded_length(format: Format, bytes: &[u8]) -> Option<u64> {
    match format {
        Format::Tioga => tioga_file_length(&Probe::whole(b"", bytes), TIOGA_TRAILER_ID).map(u64::from),
        Format::Xpat => None,
        Format::Flex | Format::Fsa | Format::Ptkq => format.promised_length(bytes),
    }
}

pub(super) fn xpat_header(head: &[u8]) -> Option<Header> {
    let header = head.get(..XPAT_HEADER_SIZE as usize).unwrap_or(head);
    xpat::decode(header, &Context::default()).model.map(|export| export.header)
}

pub(super) fn le_u32(bytes: &[u8], offset: u64) -> Option<u32> {
    array_at(bytes, offset).map(u32::from_le_bytes)
}

pub(super) fn contains(bytes: &[u8], wanted: &[u8]) -> bool {
    memmem::find(bytes, wanted).is_some()
}

pub(super) fn is_zero(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0)
}

pub(super) fn leading_zeros(bytes: &[u8]) -> u64 {
    bytes.iter().take_while(|&&byte| byte == 0).count() as u64
}

pub(super) fn trailing_zeros(bytes: &[u8]) -> u64 {
    bytes.iter().rev().take_while(|&&byte| byte == 0).count() as u64
}
