//! Tells a module from other files, and how long it claims to be.

use super::{HEADER_SIZE, Header, MAGIC, PLACEHOLDER};
use crate::formats::{Probe, Recognition};

/// The signature of Plotnik 0.1's unrelated format.
const FORERUNNER: &[u8] = b"PLNK";

pub(super) fn recognise(probe: &Probe<'_>) -> Recognition {
    if probe.head.starts_with(MAGIC) && !is_prose(probe.head) {
        return Recognition::Signature;
    }
    let body = |bytes| <[u8]>::get(bytes, HEADER_SIZE as usize..).unwrap_or_default();
    if body(probe.head).starts_with(PLACEHOLDER) {
        return Recognition::Remains;
    }
    let header = Header::read(probe.head);
    if probe.size > HEADER_SIZE && u64::from(header.total_size.value) == probe.size {
        match probe.bytes() {
            None => return Recognition::NeedsWholeFile,
            Some(bytes) if crc32fast::hash(body(bytes)) == header.checksum.value => {
                return Recognition::Remains;
            }
            Some(_) => {}
        }
    }
    let named = probe.name_ends_with(".ptkq") || probe.name_ends_with(".ptk.bin");
    if named && !probe.head.starts_with(FORERUNNER) { Recognition::Name } else { Recognition::No }
}

pub(super) fn promised_length(bytes: &[u8]) -> Option<u64> {
    let header = Header::read(bytes);
    let plausible = begins_like_a_module(bytes) && header.has_plausible_version();
    plausible.then(|| u64::from(header.total_size.value).max(HEADER_SIZE))
}

/// Whether text goes on where the header would. A version has zeros, whatever accident befell it.
fn is_prose(head: &[u8]) -> bool {
    let mut header = head.iter().take(HEADER_SIZE as usize);
    head.len() > MAGIC.len() && header.all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}

/// Whether the bytes start with the signature, or with as much of it as they have room for.
pub(super) fn begins_like_a_module(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC) || MAGIC.starts_with(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_module_promises_its_total_size_and_at_least_a_header() {
        assert_eq!(promised_length(b"PTKQ\x03\0\0\0\0\0\0\0\x40\x01\0\0"), Some(320));
        assert_eq!(promised_length(b"PTKQ\x03\0\0\0\0\0\0\0\x40\x01"), Some(64));
        assert_eq!(promised_length(b"PT"), Some(64));
        assert_eq!(promised_length(b"PTKQ\0\0\0\x03\0\0\0\0\x40\x01\0\0"), None);
        assert_eq!(promised_length(b"QTKQ\x03\0\0\0\0\0\0\0\x40\x01\0\0"), None);
    }
}
