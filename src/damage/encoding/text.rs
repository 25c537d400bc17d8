//! The encodings in which a file that was read as text can be saved.

use std::{fmt, iter};

use super::code_pages::{self, Reading};

/// What stands for bytes that encode no character.
const NOT_A_CHARACTER: u32 = u32::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::damage) enum Encoding {
    Utf8,
    Utf32Le,
    Utf32Be,
    Utf16Le,
    Utf16Be,
}

/// Bytes taken for text.
#[derive(Clone, Copy)]
pub(in crate::damage) struct Text<'a> {
    pub encoding: Encoding,
    /// Whether a byte-order mark came before `bytes`.
    pub is_marked: bool,
    pub bytes: &'a [u8],
}

impl Encoding {
    /// The mark of UTF-32 comes first, since it starts with that of UTF-16.
    const MARKS: [(Self, &[u8]); 5] = [
        (Self::Utf8, b"\xef\xbb\xbf"),
        (Self::Utf32Le, b"\xff\xfe\0\0"),
        (Self::Utf32Be, b"\0\0\xfe\xff"),
        (Self::Utf16Le, b"\xff\xfe"),
        (Self::Utf16Be, b"\xfe\xff"),
    ];

    /// The bytes in one unit.
    pub fn width(self) -> usize {
        match self {
            Self::Utf8 => 1,
            Self::Utf16Le | Self::Utf16Be => 2,
            Self::Utf32Le | Self::Utf32Be => 4,
        }
    }

    /// The first character of `bytes`, and its size. Half a surrogate pair counts as one: no code page has it.
    fn decode(self, bytes: &[u8]) -> Option<(u32, usize)> {
        let character = match (self, bytes) {
            (_, []) => return None,
            (Self::Utf8, &[byte @ ..0x80, ..]) => byte.into(),
            (Self::Utf8, _) => {
                match bytes.get(..4).unwrap_or(bytes).utf8_chunks().next()?.valid().chars().next() {
                    Some(character) => return Some((character.into(), character.len_utf8())),
                    None => NOT_A_CHARACTER,
                }
            }
            (Self::Utf16Le, &[low, high, ..]) | (Self::Utf16Be, &[high, low, ..]) => {
                u16::from_le_bytes([low, high]).into()
            }
            (Self::Utf32Le, &[a, b, c, d, ..]) | (Self::Utf32Be, &[d, c, b, a, ..]) => {
                u32::from_le_bytes([a, b, c, d])
            }
            _ => NOT_A_CHARACTER,
        };
        Some((character, self.width()))
    }
}

impl<'a> Text<'a> {
    /// What `bytes` could be: text in an encoding whose byte-order mark they start with, or else in any.
    pub fn candidates(bytes: &'a [u8]) -> impl Iterator<Item = Self> {
        let is_marked = Encoding::MARKS.iter().any(|(_, mark)| bytes.starts_with(mark));
        Encoding::MARKS.into_iter().filter_map(move |(encoding, mark)| {
            Some(Self {
                encoding,
                is_marked,
                bytes: if is_marked { bytes.strip_prefix(mark)? } else { bytes },
            })
        })
    }

    pub fn characters(self) -> impl Iterator<Item = u32> + Clone {
        let mut rest = self.bytes;
        iter::from_fn(move || {
            let (character, size) = self.encoding.decode(rest)?;
            rest = rest.get(size..).unwrap_or_default();
            Some(character)
        })
    }

    /// The bytes that give this text in each code page, unless those are the bytes of the text itself.
    pub fn readings(self) -> impl Iterator<Item = Reading> {
        let is_changed = self.encoding != Encoding::Utf8 || !self.bytes.is_ascii();
        is_changed
            .then(|| code_pages::readings(self.characters(), self.most_characters()))
            .into_iter()
            .flatten()
    }

    /// The bytes that gave `utf8` when they were read as Latin-1 or Windows-1252.
    pub fn before_utf8(utf8: &'a [u8]) -> Option<Reading> {
        let text = Self { encoding: Encoding::Utf8, is_marked: false, bytes: utf8 };
        (!utf8.is_ascii()).then(|| code_pages::common(text.characters(), text.most_characters()))?
    }

    fn most_characters(self) -> usize {
        self.bytes.len().div_ceil(self.encoding.width())
    }
}

/// How the text was saved.
impl fmt::Display for Text<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mark = if self.is_marked { " with a byte-order mark" } else { "" };
        write!(out, "UTF-{}{mark}", self.encoding.width().saturating_mul(8))
    }
}
