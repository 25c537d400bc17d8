//! The character mappings of an index, which define its alphabetic order.

use super::DictionaryError;
use super::markup::Element;

/// What each byte of the text sorts as. NUL stands for a byte that is ignored.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::formats::xpat) struct Mappings([u8; 256]);

impl Mappings {
    /// The mappings of an `<Index>`, or the feature of it whose effect on the order is unknown.
    pub(super) fn read(index: &Element<'_>) -> Result<Result<Self, &'static str>, DictionaryError> {
        if index.contains("<CharRange>") {
            return Ok(Err("the index maps ranges of characters"));
        }
        let mut table = std::array::from_fn(|byte| match byte as u8 {
            printable @ (0x20..=0x7e | 0xa0..) => printable,
            _ => 0,
        });
        for map in index.select(&["Mappings", "Map"])? {
            let side = |tag| map.select(&[tag]).map(|sides| character(sides.first()?.content));
            match (side("From")?.and_then(|from| table.get_mut(usize::from(from))), side("To")?) {
                (Some(entry), Some(to)) => *entry = to,
                _ => return Ok(Err("the index has a mapping that is not from one byte to another")),
            }
        }
        Ok(Ok(Self(table)))
    }

    #[inline]
    pub fn apply(&self, byte: u8) -> u8 {
        self.0.get(usize::from(byte)).copied().unwrap_or(0)
    }

    /// The mapped text, without NULs, a leading blank or repeated blanks.
    pub fn key<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = u8> + 'a {
        let mut last = b' ';
        let mapped = text.iter().map(|&byte| self.apply(byte));
        mapped.filter(move |&byte| byte != 0 && (std::mem::replace(&mut last, byte) != b' ' || byte != b' '))
    }
}

/// The byte that is written so in a `<From>`, a `<To>` or an `<IndexPt>`.
pub(super) fn character(written: &[u8]) -> Option<u8> {
    Some(match written {
        [] => 0,
        &[byte] => byte,
        [b'\\', octal @ ..] if matches!(octal, [b'0'..=b'7', _, _]) => {
            u8::from_str_radix(str::from_utf8(octal).ok()?, 8).ok()?
        }
        b"&amp." => b'&',
        b"&lt." => b'<',
        b"&gt." => b'>',
        b"&tab." => b'\t',
        b"&newline." => b'\n',
        b"&return." => b'\r',
        b"&backspace." => 0x08,
        _ => return None,
    })
}
