//! Recognises a format through a change of encoding, from the ends of the file alone.

use super::text::{Encoding, UTF8_BOM, byte_of};
use crate::Format;
use crate::damage::landmarks::{Disguise, TIOGA_TRAILER_ID, TIOGA_TRAILER_SIZE, tioga_file_length};
use crate::formats::{Probe, Recognition};

/// The signatures in UTF-8: read as Latin-1, as Windows-1252, as Latin-1 twice, and as UTF-8 with U+FFFD.
const IN_UTF8: [Disguise; 4] = [
    Disguise { flex: "ñ<W±".as_bytes(), fsa: "i$\u{83}y".as_bytes(), tioga: "\0\u{85}\u{97}".as_bytes() },
    Disguise { flex: "ñ<W±".as_bytes(), fsa: "i$ƒy".as_bytes(), tioga: "\0…—".as_bytes() },
    Disguise {
        flex: "Ã±<WÂ±".as_bytes(),
        fsa: "i$Â\u{83}y".as_bytes(),
        tioga: "\0Â\u{85}Â\u{97}".as_bytes(),
    },
    Disguise {
        flex: "\u{fffd}<W\u{fffd}".as_bytes(),
        fsa: "i$\u{fffd}y".as_bytes(),
        tioga: "\0\u{fffd}\u{fffd}".as_bytes(),
    },
];

/// Enough of a head for every leading signature.
const SIGNATURE_SIZE: usize = 32;
const FLEX_REPLACED: &[u8] = b"\xff<W\xff\0\0";
const FSA_REPLACED: &[u8] = b"i$\xffy";
/// What a character that no byte gives, such as U+FFFD, is narrowed to.
const REPLACED: u8 = 0xff;

/// The format of a file that was saved as UTF-8 or UTF-16, or given a byte-order mark.
pub(in crate::damage) fn recognise(probe: &Probe<'_>) -> Option<Format> {
    match Encoding::declared(probe.head) {
        Some((Encoding::Utf8, head)) => {
            let size = probe.size.saturating_sub(UTF8_BOM.len() as u64);
            let inner = Probe::ends(b"", size, head, probe.tail);
            let is_framed = tioga_file_length(probe, TIOGA_TRAILER_ID).map(u64::from) == Some(size);
            is_framed.then_some(Format::Tioga).or_else(|| leading(head)).or_else(|| in_utf8(&inner))
        }
        Some((encoding, head)) => in_utf16(encoding, head, probe),
        None => in_utf8(probe).or_else(|| undeclared_utf16(probe).map(|(format, _)| format)),
    }
}

/// The format and byte order of UTF-16 text that has no byte-order mark.
pub(super) fn undeclared_utf16(probe: &Probe<'_>) -> Option<(Format, Encoding)> {
    let as_encoding = |encoding| Some((in_utf16(encoding, probe.head, probe)?, encoding));
    as_encoding(Encoding::Utf16Le).or_else(|| as_encoding(Encoding::Utf16Be))
}

/// The format whose signature the file has in UTF-8. Those of PTKQ and XPAT are ASCII, and stay as they are.
pub(super) fn in_utf8(probe: &Probe<'_>) -> Option<Format> {
    // A glance at both ends turns nearly every unrelated file away.
    let may_lead = matches!(probe.head, [0xc3 | 0xef, ..] | [b'i', b'$', ..]);
    let may_trail = probe.tail.last_chunk::<24>().is_some_and(|last| last.contains(&0) && !last.is_ascii());
    if !may_lead && !may_trail {
        return None;
    }
    IN_UTF8.iter().find_map(|disguise| disguise.worn_by(probe))
}

fn in_utf16(encoding: Encoding, head: &[u8], probe: &Probe<'_>) -> Option<Format> {
    if !probe.size.is_multiple_of(2) {
        return None;
    }
    let narrow = |unit: u16| byte_of(unit.into()).unwrap_or(REPLACED);
    let by_head = || {
        // The second byte of every leading signature is one of these.
        encoding
            .units(head)
            .nth(1)
            .filter(|&unit| matches!(u8::try_from(unit), Ok(b'<' | b'$' | b'T' | 0)))?;
        let start = gather::<SIGNATURE_SIZE>(encoding.units(head).map(narrow))?;
        let replaced = [(FLEX_REPLACED, Format::Flex), (FSA_REPLACED, Format::Fsa)];
        let found = replaced.iter().find(|(signature, _)| start.starts_with(signature));
        found.map(|&(_, format)| format).or_else(|| leading(&start))
    };
    let by_tail = || {
        let trailer = probe.tail.last_chunk::<{ 2 * TIOGA_TRAILER_SIZE as usize }>()?;
        encoding.units(trailer).next().filter(|unit| [0x85, 0x2026, 0xfffd].contains(unit))?;
        let trailer = gather::<{ TIOGA_TRAILER_SIZE as usize }>(encoding.units(trailer).map(narrow))?;
        let is_trailer =
            matches!(trailer, [0x85, 0x97, 0, 0, 0, 0, ..] | [REPLACED, REPLACED, 0, 0, 0, 0, .., 0, _]);
        is_trailer.then_some(Format::Tioga)
    };
    by_head().or_else(by_tail)
}

fn gather<const N: usize>(mut bytes: impl Iterator<Item = u8>) -> Option<[u8; N]> {
    let mut array = [0; N];
    for slot in &mut array {
        *slot = bytes.next()?;
    }
    Some(array)
}

/// The format whose intact signature `head` starts with.
fn leading(head: &[u8]) -> Option<Format> {
    let probe = Probe::whole(b"", head.get(..SIGNATURE_SIZE)?);
    let formats = [Format::Flex, Format::Fsa, Format::Ptkq, Format::Xpat];
    formats.into_iter().find(|format| format.recognise(&probe) == Recognition::Signature)
}
