//! What is left of the trailer after an accident.

use crate::formats::Probe;
use crate::formats::accidents::{Disguise, is_replacement, is_seven_bit_size, zeros};
use crate::formats::tioga::frame::{TRAILER_ID, TRAILER_SIZE};

/// How much of the start must read as a document's.
const HEAD_SIZE: usize = 128;

pub(in crate::formats::tioga) fn has_trailer(probe: &Probe<'_>, disguise: Disguise) -> bool {
    match disguise {
        Disguise::ByteOrderMark => file_length(probe, TRAILER_ID).map(u64::from) == Some(probe.size),
        Disguise::Text => {
            // A program that writes lines ends the last one too.
            let endings = [b"".as_slice(), b"\n", b"\r\n"].into_iter();
            let mut tails = endings.filter_map(|ending| probe.tail.strip_suffix(ending));
            tails.any(|tail| ends_in_text_trailer(tail, probe.size)) && begins_as_document(probe.head)
        }
        Disguise::SevenBit => {
            file_length(probe, [0x05, 0x17]).is_some_and(|length| is_seven_bit_size(length, probe))
                && matches!(probe.tail.last_chunk(), Some([0, _, _, 0, 0, 0, 0, _, _, _, _, _, _, 0, _]))
        }
        Disguise::ZeroedHead => false,
    }
}

/// The `fileLen` in the last 14 bytes, if they start with `id`.
pub(super) fn file_length(probe: &Probe<'_>, id: [u8; 2]) -> Option<u32> {
    let &[first, second, .., a, b, c, d] = probe.tail.last_chunk::<{ TRAILER_SIZE as usize }>()?;
    ([first, second] == id).then_some(u32::from_be_bytes([c, d, a, b]))
}

/// Whether the endOfFile op, a replaced id and a `propsLen` of 0 are followed by two lengths below 16 MiB.
fn ends_in_text_trailer(tail: &[u8], size: u64) -> bool {
    let high_word = match *tail {
        [.., 0, byte @ ..0x80] if byte != b'?' => byte,
        [.., 0, _] | [.., 0, 0x80..=0xff, _] | [.., 0, 0x80..=0xff, _, _] => 0x80,
        _ => return false,
    };
    let is_trailer = |(before, rest): (&[u8], &[u8])| {
        let id = || before.iter().rev().take(16).take_while(|&&byte| is_replacement(byte)).count();
        rest.starts_with(&[0; 4])
            && id() >= 2
            && before.iter().nth_back(id()) == Some(&0)
            && !zeros::is_zero(rest)
    };
    let mut splits = (11..=28).filter_map(|length| tail.split_at_checked(tail.len().checked_sub(length)?));
    // Characters of several bytes leave fewer characters than there were bytes, but not by half.
    u64::from(high_word) << 15 <= size && splits.any(is_trailer)
}

/// Whether the data part starts as text does, and ends in a line end if it is short.
fn begins_as_document(head: &[u8]) -> bool {
    let text = head.get(..HEAD_SIZE).unwrap_or(head).split(|&byte| byte == 0).next().unwrap_or_default();
    let odd = text.iter().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    odd <= text.len() / 8 && (text.len() >= 8 || matches!(text, [.., b'\r' | b'\n']))
}
