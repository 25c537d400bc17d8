//! The tables that short ops index. They only grow, so their final state serves for every op of a file.

use super::looks::Looks;
use crate::finding::Span;

#[derive(Debug, Clone)]
pub(super) struct Tables<'a> {
    pub formats: Table<&'a [u8], 70>,
    pub properties: Table<&'a [u8], 50>,
    pub looks: Table<Looks, 50>,
}

impl Tables<'_> {
    /// The tables as they are before the first op.
    pub(super) fn new() -> Self {
        Self {
            formats: Table::new(&[b""]),
            properties: Table::new(&[b"", b"Prefix", b"Postfix"]),
            looks: Table::new(&[Looks::default()]),
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Table<T, const CAPACITY: usize> {
    entries: Vec<Entry<T>>,
    /// A bit for each entry's digest. Once a table is full every use of a further item is spelled out, and
    /// this spares most of them the search.
    digests: [u64; 16],
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Entry<T> {
    pub value: T,
    /// The index of the first entry with this value.
    pub first: u8,
    /// Where the value is spelled out; `None` for an initial entry.
    pub span: Option<Span>,
}

/// What became of a value that was spelled out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Entered {
    New(u8),
    /// The table already had it, at this index.
    Repeat(u8),
    /// The table is full and lacks it.
    LeftOut,
}

impl<T: Digest + Default + PartialEq, const CAPACITY: usize> Table<T, CAPACITY> {
    fn new(initial: &[T]) -> Self {
        let mut table = Self { entries: Vec::with_capacity(16), digests: [0; 16] };
        for &value in initial {
            table.enter(value, None);
        }
        table
    }

    #[inline]
    pub(super) fn entries(&self) -> &[Entry<T>] {
        &self.entries
    }

    #[inline]
    pub(super) fn get(&self, index: u8) -> Option<&Entry<T>> {
        self.entries.get(usize::from(index))
    }

    /// The value at `index`, or the empty one if a damaged file has no such entry.
    pub(super) fn value(&self, index: u8) -> T {
        self.get(index).map(|entry| entry.value).unwrap_or_default()
    }

    /// Appends `value` while there is room, as Cedar does even if it is there already.
    pub(super) fn enter(&mut self, value: T, span: Option<Span>) -> Entered {
        // The top ten bits of a multiplicative hash choose the word and the bit.
        let digest = value.digest().wrapping_mul(0x9e37_79b1) >> 22;
        let (word, bit) = (self.digests.get_mut(digest as usize / 64), 1 << (digest % 64));
        let may_be_known = word.as_ref().is_some_and(|word| **word & bit != 0);
        let known = may_be_known.then(|| self.entries.iter().find(|entry| entry.value == value)).flatten();
        let known = known.map(|entry| entry.first);
        if self.entries.len() == CAPACITY {
            return known.map_or(Entered::LeftOut, Entered::Repeat);
        }
        if let Some(word) = word {
            *word |= bit;
        }
        let index = self.entries.len() as u8;
        self.entries.push(Entry { value, first: known.unwrap_or(index), span });
        known.map_or(Entered::New(index), Entered::Repeat)
    }
}

pub(super) trait Digest: Copy {
    /// A number that is the same for equal items, and seldom for others.
    fn digest(self) -> u32;
}

impl Digest for &[u8] {
    fn digest(self) -> u32 {
        self.iter().fold(0, |digest, &byte| digest.wrapping_mul(31).wrapping_add(byte.into()))
    }
}

impl Digest for Looks {
    fn digest(self) -> u32 {
        self.bits().reverse_bits()
    }
}
