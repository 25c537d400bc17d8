//! Turns Unicode text back into the bytes that were read to make it.

use std::fmt;

pub(super) const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// What Windows-1252 makes of the bytes from 0x80 to 0x9F. Lenient converters keep its five gaps as they are.
const WINDOWS_1252: [u16; 32] = [
    0x20ac, 0x0081, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160, 0x2039, 0x0152,
    0x008d, 0x017d, 0x008f, 0x0090, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014, 0x02dc, 0x2122,
    0x0161, 0x203a, 0x0153, 0x009d, 0x017e, 0x0178,
];

/// How the text was saved.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
}

/// What the characters say of how the bytes were read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Reading {
    /// One that only Windows-1252 gives.
    pub has_windows: bool,
    /// One from 0x80 to 0x9F that only Latin-1 gives.
    pub has_latin1: bool,
    /// One of the gaps in Windows-1252, at which a strict converter stops or drops a byte.
    pub has_gap: bool,
}

impl Encoding {
    /// The encoding that a byte-order mark declares, and the text after the mark.
    pub fn declared(bytes: &[u8]) -> Option<(Self, &[u8])> {
        match bytes {
            [0xef, 0xbb, 0xbf, text @ ..] => Some((Self::Utf8, text)),
            [0xff, 0xfe, text @ ..] => Some((Self::Utf16Le, text)),
            [0xfe, 0xff, text @ ..] => Some((Self::Utf16Be, text)),
            _ => None,
        }
    }

    /// The 16-bit units of UTF-16 text.
    pub fn units(self, text: &[u8]) -> impl DoubleEndedIterator<Item = u16> {
        let read = if self == Self::Utf16Be { u16::from_be_bytes } else { u16::from_le_bytes };
        text.as_chunks().0.iter().copied().map(read)
    }

    /// The bytes that give `text` when read as Latin-1 or as Windows-1252, if there are any.
    pub fn narrow(self, text: &[u8]) -> Option<(Vec<u8>, Reading)> {
        match self {
            Self::Utf8 => narrow(str::from_utf8(text).ok()?.chars().map(u32::from), text.len()),
            _ if text.len().is_multiple_of(2) => narrow(self.units(text).map(u32::from), text.len() / 2),
            _ => None,
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if *self == Self::Utf8 { "UTF-8" } else { "UTF-16" })
    }
}

impl Reading {
    pub fn name(self) -> &'static str {
        if self.has_windows { "Windows-1252" } else { "Latin-1" }
    }
}

/// The byte that Latin-1 or Windows-1252 reads as `character`.
pub(super) fn byte_of(character: u32) -> Option<u8> {
    let in_windows = || (0x80..).zip(WINDOWS_1252).find(|&(_, known)| u32::from(known) == character);
    u8::try_from(character).ok().or_else(|| in_windows().map(|(byte, _)| byte))
}

fn narrow(characters: impl Iterator<Item = u32>, most: usize) -> Option<(Vec<u8>, Reading)> {
    let mut bytes = Vec::with_capacity(most);
    let mut reading = Reading::default();
    for character in characters {
        bytes.push(match character {
            0..0x80 | 0xa0..0x100 => character as u8,
            0x81 | 0x8d | 0x8f | 0x90 | 0x9d => {
                reading.has_gap = true;
                character as u8
            }
            0x80..0xa0 => {
                reading.has_latin1 = true;
                character as u8
            }
            _ => {
                reading.has_windows = true;
                byte_of(character)?
            }
        });
    }
    // A mixture is the work of a third code page, such as Latin-9, whose bytes are others.
    (!(reading.has_latin1 && reading.has_windows)).then_some((bytes, reading))
}
