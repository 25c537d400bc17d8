//! Recognises a dictionary, and gets as far as its header.

use super::header::{self, Header};
use super::layout::Layout;
use super::rules;
use crate::finding::{Findings, Span};
use crate::formats::{Probe, Recognition};
use crate::text::Hex;

pub(super) const MAGIC: u32 = 0x7983_2469;
const SIGNATURE: [u8; 4] = MAGIC.to_le_bytes();
const SWAPPED: [u8; 4] = MAGIC.to_be_bytes();

/// Sequencer traces, Morfologik automata and FASTA text share the extension, so a name alone claims only a
/// file too short to hold a signature.
pub(super) fn recognise(probe: &Probe<'_>) -> Recognition {
    match probe.head.first_chunk() {
        Some(&SIGNATURE) => Recognition::Signature,
        Some(&SWAPPED) => Recognition::Remains,
        Some(_) if is_sound_but_for_magic(probe) => Recognition::Remains,
        None if SIGNATURE.starts_with(probe.head) && probe.name_ends_with(".fsa") => Recognition::Name,
        _ => Recognition::No,
    }
}

pub(super) fn promised_length(bytes: &[u8]) -> Option<u64> {
    SIGNATURE
        .starts_with(magic(bytes))
        .then(|| Header::read(bytes).map_or(header::LENGTH, |header| Layout::of(&header).end()))
}

/// The header, unless the signature is wrong or the file ends within it.
pub(super) fn read_header(bytes: &[u8], findings: &mut Findings) -> Option<Header> {
    let (magic, length) = (magic(bytes), bytes.len() as u64);
    if !SIGNATURE.starts_with(magic) {
        let hint = if magic == SWAPPED { ": the file is big-endian" } else { "" };
        let message = format_args!("magic is {}, but must be {}{hint}", Hex(magic), Hex(&SIGNATURE));
        findings.report(rules::MAGIC, header::MAGIC.span().within(length), header::MAGIC.name, message);
        return None;
    }
    if length < header::LENGTH {
        let message = format_args!("the file has {length} bytes, but the header alone takes 256");
        findings.report(rules::TRUNCATED, Span::new(length, 0), "header", message);
        return None;
    }
    Header::read(bytes)
}

/// As much of the first four bytes as there is.
fn magic(bytes: &[u8]) -> &[u8] {
    bytes.get(..SIGNATURE.len()).unwrap_or(bytes)
}

fn is_sound_but_for_magic(probe: &Probe<'_>) -> bool {
    Header::read(probe.head).is_some_and(|header| {
        Layout::of(&header).end() == probe.size
            && header.has_room_for_a_state()
            && header::reserved(probe.head).is_some_and(|reserved| reserved.iter().all(|&byte| byte == 0))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn header_of(size: u32, data_size: u32, has_perfect_hash: u32) -> Vec<u8> {
        [MAGIC, 0, 0, size, 0, data_size, 0, 0, has_perfect_hash, 0].map(u32::to_le_bytes).concat()
    }

    #[test]
    fn the_fields_promise_every_section() {
        assert_eq!(promised_length(&header_of(257, 0, 0)), Some(1541));
        assert_eq!(promised_length(&header_of(260, 13, 1)), Some(2609));
        assert_eq!(promised_length(&header_of(u32::MAX, u32::MAX, 1)), Some(42_949_673_206));
    }

    #[test]
    fn part_of_the_fields_promises_a_header_and_another_signature_nothing() {
        assert_eq!(promised_length(&header_of(257, 0, 0)[..39]), Some(256));
        assert_eq!(promised_length(&SIGNATURE[..2]), Some(256));
        assert_eq!(promised_length(&SWAPPED), None);
    }
}
