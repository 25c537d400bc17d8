//! Recognises a format through a change of encoding, from the ends of the file alone.

use super::text::{Encoding, UTF8_BOM, byte_of};
use crate::Format;
use crate::formats::accidents::{Disguise, REPLACED};
use crate::formats::{Probe, Recognition};

/// Enough of a head for every leading signature, and of a tail for every trailing one.
const HEAD_SIZE: usize = 32;
const TAIL_SIZE: usize = 14;

/// The format of a file that was saved as UTF-8 or UTF-16, or given a byte-order mark.
pub(in crate::damage) fn recognise(probe: &Probe<'_>) -> Option<Format> {
    match Encoding::declared(probe.head) {
        Some((Encoding::Utf8, head)) => {
            let size = probe.size.saturating_sub(UTF8_BOM.len() as u64);
            let inner = Probe::ends(b"", size, head, probe.tail);
            Disguise::ByteOrderMark
                .worn_by(&inner)
                .or_else(|| leading(head))
                .or_else(|| Disguise::Utf8.worn_by(&inner))
        }
        Some((encoding, head)) => in_utf16(encoding, head, probe),
        None => Disguise::Utf8.worn_by(probe).or_else(|| undeclared_utf16(probe).map(|(format, _)| format)),
    }
}

/// The format and byte order of UTF-16 text that has no byte-order mark.
pub(super) fn undeclared_utf16(probe: &Probe<'_>) -> Option<(Format, Encoding)> {
    let as_encoding = |encoding| Some((in_utf16(encoding, probe.head, probe)?, encoding));
    as_encoding(Encoding::Utf16Le).or_else(|| as_encoding(Encoding::Utf16Be))
}

fn in_utf16(encoding: Encoding, head: &[u8], probe: &Probe<'_>) -> Option<Format> {
    if !probe.size.is_multiple_of(2) {
        return None;
    }
    let narrow = |unit: u16| byte_of(unit.into()).unwrap_or(REPLACED);
    let worn =
        |head: &[u8], tail: &[u8]| Disguise::Utf16.worn_by(&Probe::ends(b"", probe.size / 2, head, tail));
    let by_head = || {
        // A glance turns nearly every unrelated file away.
        encoding.units(head).nth(1).filter(|&unit| unit < 0x80)?;
        let start = gather::<HEAD_SIZE>(encoding.units(head).map(narrow))?;
        worn(&start, &[]).or_else(|| leading(&start))
    };
    let by_tail = || {
        let end = probe.tail.last_chunk::<{ 2 * TAIL_SIZE }>().filter(|end| end.contains(&0))?;
        encoding.units(end).next().filter(|&unit| unit == 0xfffd || narrow(unit) != REPLACED)?;
        worn(&[], &gather::<TAIL_SIZE>(encoding.units(end).map(narrow))?)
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
    let probe = Probe::whole(b"", head.get(..HEAD_SIZE)?);
    let leads = |format: &&Format| {
        !format.spec().profile().is_text && format.recognise(&probe) == Recognition::Signature
    };
    Format::ALL.iter().find(leads).copied()
}
