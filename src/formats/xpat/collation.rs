//! Compares the text at two pointers, as an index sorts it.

use super::dictionary::Mappings;

/// How many bytes of text a key is made from. XPAT's own indexes are not sorted much further than this.
const KEY_SOURCE: usize = 256;
/// How many bytes are compared at once.
pub(super) const STEP: usize = 16;

#[derive(Debug, Clone, Copy)]
pub(super) struct Collation<'c> {
    pub mappings: &'c Mappings,
    pub text: &'c [u8],
}

impl<'c> Collation<'c> {
    pub fn key(self, pointer: i32) -> impl Iterator<Item = u8> + 'c {
        self.mappings.key(self.source(pointer.cast_unsigned()))
    }

    /// Whether the key at `second` does not sort before that at `first`. Keys are compared over the shorter
    /// length only: one that reaches the text's end sorts either way.
    #[inline]
    pub fn is_ordered(self, first: i32, second: i32) -> bool {
        self.is_ordered_after(b' ', first.cast_unsigned(), second.cast_unsigned())
    }

    /// The same for the rest of two keys that are equal up to these positions, and so far end with `last`.
    pub fn is_ordered_after(self, last: u8, first: u32, second: u32) -> bool {
        self.compare(last, self.source(first), self.source(second)).unwrap_or(true)
    }

    /// Equal bytes give equal keys, so only those around a difference are mapped. `None` if a key ends first.
    #[inline]
    fn compare(self, mut last: u8, mut first: &[u8], mut second: &[u8]) -> Option<bool> {
        let mapped = |byte: &u8| self.mappings.apply(*byte);
        loop {
            let (shared, first_rest) = first.split_at_checked(shared_length(first, second))?;
            last = shared.iter().rev().map(mapped).find(|&byte| byte != 0).unwrap_or(last);
            let squeezed = if last == b' ' { b' ' } else { 0 };
            let counts = |&byte: &u8| byte != 0 && byte != squeezed;
            let (mut first_rest, mut second_rest) = (first_rest.iter(), second.get(shared.len()..)?.iter());
            let before = first_rest.by_ref().map(mapped).find(counts)?;
            let after = second_rest.by_ref().map(mapped).find(counts)?;
            if before != after {
                return Some(before < after);
            }
            (first, second, last) = (first_rest.as_slice(), second_rest.as_slice(), before);
        }
    }

    #[inline]
    fn source(self, position: u32) -> &'c [u8] {
        let rest = self.text.get(position as usize..).unwrap_or_default();
        rest.get(..KEY_SOURCE).unwrap_or(rest)
    }
}

/// A number of bytes that both begin with. It is the greatest, except near the end of either.
#[inline]
fn shared_length(first: &[u8], second: &[u8]) -> usize {
    let mut length = 0_usize;
    for (first, second) in first.as_chunks::<STEP>().0.iter().zip(second.as_chunks::<STEP>().0) {
        let difference = u128::from_le_bytes(*first) ^ u128::from_le_bytes(*second);
        length = length.wrapping_add(difference.trailing_zeros() as usize / 8);
        if difference != 0 {
            break;
        }
    }
    length
}
