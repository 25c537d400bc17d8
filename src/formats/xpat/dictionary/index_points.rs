//! The pairs of characters that make a position of the text an index point.

use std::collections::BTreeSet;

use super::DictionaryError;
use super::mappings::{Mappings, character};
use super::markup::Element;

/// No two ways of writing a character are longer together.
const LONGEST_PAIR: usize = 32;

/// A set of `<IndexPt>` pairs, a bit for each.
type Pairs = u32;

/// What a byte of the text does, once it is mapped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(align(16))]
struct Class {
    /// The pairs that it can begin.
    begins: Pairs,
    /// The pairs that it can end.
    ends: Pairs,
    /// All pairs if it is ignored, so that those begun before it stay open. Otherwise none.
    passes: Pairs,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::formats::xpat) struct IndexPoints {
    classes: [Class; 256],
    /// The pairs that a blank begins, which are open at the start of the text.
    at_start: Pairs,
}

/// One half of a pair.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Byte(u8),
    Printable,
    IsoPrintable,
}

impl IndexPoints {
    /// The index points of an `<Index>`, or why they cannot be known.
    pub(super) fn read(
        index: &Element<'_>,
        mappings: &Mappings,
    ) -> Result<Result<Self, &'static str>, DictionaryError> {
        let written = index.select(&["IndexPoints", "IndexPt"])?;
        let pairs: Option<BTreeSet<_>> = written.iter().map(|element| pair(element.content)).collect();
        Ok(match pairs {
            None => Err("an IndexPt is not a pair of bytes or of known classes"),
            Some(pairs) if pairs.is_empty() => Err("the index has no IndexPt"),
            Some(pairs) if pairs.len() > Pairs::BITS as usize => {
                Err("the index has more than 32 IndexPt pairs")
            }
            Some(pairs) => Ok(Self::new(&pairs, mappings)),
        })
    }

    fn new(pairs: &BTreeSet<(Side, Side)>, mappings: &Mappings) -> Self {
        let class = |mapped| {
            let blank = Class { begins: 0, ends: 0, passes: 0 };
            if mapped == 0 {
                return Class { passes: Pairs::MAX, ..blank };
            }
            pairs.iter().fold(blank, |class, (first, second)| Class {
                begins: class.begins << 1 | Pairs::from(first.matches(mapped)),
                ends: class.ends << 1 | Pairs::from(second.matches(mapped)),
                passes: 0,
            })
        };
        let classes = std::array::from_fn(|byte| class(mappings.apply(byte as u8)));
        Self { classes, at_start: class(b' ').begins }
    }

    pub fn is_point(&self, text: &[u8], position: usize) -> bool {
        let ends = text.get(position).map_or(0, |&byte| self.class(byte).ends);
        ends != 0 && ends & self.open_at(text, position) != 0
    }

    /// Fills `bitmap` with a bit for each byte from `start` on, which is set at an index point.
    pub fn mark(&self, text: &[u8], start: usize, bitmap: &mut [u64]) {
        let mut open = self.open_at(text, start);
        let mut bits = |bytes: &[u8]| {
            (0..).zip(bytes).fold(0_u64, |bits, (bit, &byte): (u32, _)| {
                let class = self.class(byte);
                let is_point = open & class.ends != 0;
                open = open & class.passes | class.begins;
                bits | u64::from(is_point) << bit
            })
        };
        let (whole, rest) = text.get(start..).unwrap_or_default().as_chunks::<64>();
        for (word, bytes) in bitmap.iter_mut().zip(whole) {
            *word = bits(bytes);
        }
        if let Some(last) = bitmap.get_mut(whole.len()) {
            *last = bits(rest);
        }
    }

    /// The pairs that the last byte before `position` begins, passing over those that are ignored.
    fn open_at(&self, text: &[u8], position: usize) -> Pairs {
        let mut before = text.iter().take(position).rev().map(|&byte| self.class(byte));
        before.find(|class| class.passes == 0).map_or(self.at_start, |class| class.begins)
    }

    #[inline]
    fn class(&self, byte: u8) -> Class {
        self.classes.get(usize::from(byte)).copied().unwrap_or(Class { begins: 0, ends: 0, passes: 0 })
    }
}

impl Side {
    fn read(written: &[u8]) -> Option<Self> {
        match written {
            b"" => None,
            b"&printable." => Some(Self::Printable),
            b"&ISO_printable." => Some(Self::IsoPrintable),
            _ => character(written).map(Self::Byte),
        }
    }

    fn matches(self, byte: u8) -> bool {
        match self {
            Self::Byte(own) => byte == own,
            Self::Printable => byte.is_ascii_graphic(),
            Self::IsoPrintable => byte.is_ascii_graphic() || byte >= 0xa1,
        }
    }
}

/// Whether this is one character or class, where a pair is due.
pub(super) fn is_half_pair(written: &[u8]) -> bool {
    written.is_empty() || Side::read(written).is_some()
}

fn pair(written: &[u8]) -> Option<(Side, Side)> {
    (1..LONGEST_PAIR)
        .map_while(|at| written.split_at_checked(at))
        .find_map(|(first, second)| Some((Side::read(first)?, Side::read(second)?)))
}
