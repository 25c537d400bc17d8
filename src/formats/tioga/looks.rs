//! The 32 flags that style a character.

use std::fmt;

use crate::text::Escaped;

const FIRST_LETTER: u8 = b'a';
const LAST_LETTER: u8 = 0x80;

/// A set of looks. Each is named by a letter from `a` (0x61) to 0x80, such as `b` for bold.
///
/// It displays as its letters.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Looks(pub(super) u32);

impl Looks {
    /// The flags as stored: `a` is the top bit.
    pub fn bits(self) -> u32 {
        self.0
    }

    /// Whether the look with this letter is set.
    pub fn has(self, letter: u8) -> bool {
        Self::flag(letter).is_some_and(|flag| self.0 & flag != 0)
    }

    /// The letters of the looks that are set, in ascending order.
    pub fn letters(self) -> impl Iterator<Item = u8> {
        (FIRST_LETTER..=LAST_LETTER).filter(move |&letter| self.has(letter))
    }

    /// The looks that `letters` name. Bytes that name none are left out.
    pub(super) fn from_letters(letters: &[u8]) -> Self {
        Self(letters.iter().filter_map(|&letter| Self::flag(letter)).fold(0, |bits, flag| bits | flag))
    }

    pub(super) fn flag(letter: u8) -> Option<u32> {
        0x8000_0000_u32.checked_shr(letter.checked_sub(FIRST_LETTER)?.into())
    }
}

impl fmt::Display for Looks {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.letters().try_for_each(|letter| Escaped(&[letter]).fmt(out))
    }
}
