//! Recognises a format through a change of encoding, from the ends of the file alone.
//!
//! Every code page leaves ASCII as it is, so this looks at where the ASCII characters are, and knows no code page.

use super::text::{Encoding, Text};
use crate::Format;
use crate::formats::accidents::{Disguise, is_utf8};
use crate::formats::{Probe, Recognition};

/// Enough characters for every leading signature and what confirms it, and for every trailing one.
const HEAD_SIZE: usize = 256;
const TAIL_SIZE: usize = 32;
/// Fewer characters than this show no signature for certain.
const SHORTEST_HEAD: usize = 32;
/// What a character outside ASCII is narrowed to.
const NOT_ASCII: u8 = 0xff;

/// The format of a file that was saved as text or given a byte-order mark, and the start of that text.
pub(in crate::damage) fn recognise<'a>(probe: &Probe<'a>) -> Option<(Format, Text<'a>)> {
    Text::candidates(probe.head).find_map(|text| {
        let format = match text.encoding {
            Encoding::Utf8 => in_bytes(text, probe),
            _ => in_wide_characters(text, probe),
        };
        format.zip(Some(text))
    })
}

fn in_bytes(text: Text<'_>, probe: &Probe<'_>) -> Option<Format> {
    let mark = probe.head.len().saturating_sub(text.bytes.len());
    let inner = Probe::ends(b"", probe.size.saturating_sub(mark as u64), text.bytes, probe.tail);
    let intact = || Disguise::ByteOrderMark.worn_by(&inner).or_else(|| leading(text.bytes));
    let is_text = |_: &Format| is_utf8(first(text.bytes, HEAD_SIZE)) && is_utf8(last(probe.tail, TAIL_SIZE));
    text.is_marked.then(intact).flatten().or_else(|| Disguise::Text.worn_by(&inner).filter(is_text))
}

fn in_wide_characters(text: Text<'_>, probe: &Probe<'_>) -> Option<Format> {
    let width = text.encoding.width();
    // Without a mark, a glance turns nearly every unrelated file away.
    let is_plausible = |character| text.is_marked || matches!(character, ..0x2700 | 0xf8ff..=0xfffd);
    if !probe.size.is_multiple_of(width as u64) || !text.characters().take(HEAD_SIZE).all(is_plausible) {
        return None;
    }
    let narrow = |text: Text<'_>| -> Vec<u8> {
        text.characters()
            .take(HEAD_SIZE)
            .map(|character| if character < 0x80 { character as u8 } else { NOT_ASCII })
            .collect()
    };
    let head = narrow(text);
    let tail = narrow(Text { bytes: last(probe.tail, TAIL_SIZE.saturating_mul(width)), ..text });
    let inner = Probe::ends(b"", probe.size.div_ceil(width as u64), &head, &tail);
    leading(&head).or_else(|| Disguise::Text.worn_by(&inner))
}

/// The format whose intact signature `head` starts with.
fn leading(head: &[u8]) -> Option<Format> {
    let probe = Probe::whole(b"", head.get(..SHORTEST_HEAD)?);
    let leads = |format: &&Format| {
        !format.spec().profile().is_text && format.recognise(&probe) >= Recognition::Remains
    };
    Format::ALL.iter().find(leads).copied()
}

fn first(bytes: &[u8], count: usize) -> &[u8] {
    bytes.get(..count).unwrap_or(bytes)
}

fn last(bytes: &[u8], count: usize) -> &[u8] {
    bytes.get(bytes.len().saturating_sub(count)..).unwrap_or(bytes)
}
