//! The changes of one byte that may undo a flipped bit.

/// Bits to invert in one byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Change {
    pub offset: usize,
    pub mask: u8,
}

/// Where a bit may have flipped.
pub(crate) enum Suspects {
    /// The checksum points to this bit and to no other.
    Located(Change),
    /// Every flip that could make the file sound. A change of more bits is a rival to a flip in the same byte.
    Among(Vec<Change>),
}

impl Change {
    /// The flip of bit number `bit` of the little-endian number at `offset`.
    pub fn flip(offset: u64, bit: u64) -> Self {
        Self { offset: offset.saturating_add(bit / 8) as usize, mask: 1 << (bit % 8) }
    }

    /// Each flip of a bit in the `length` bytes at `offset`.
    pub fn flips(offset: u64, length: u64) -> impl Iterator<Item = Self> {
        (0..length.saturating_mul(8)).map(move |bit| Self::flip(offset, bit))
    }

    /// Makes the change, or takes it back.
    pub fn apply(self, bytes: &mut [u8]) {
        if let Some(byte) = bytes.get_mut(self.offset) {
            *byte ^= self.mask;
        }
    }

    /// Whether `test` holds for `bytes` with this change.
    pub fn satisfies(self, bytes: &mut [u8], test: impl Fn(&[u8]) -> bool) -> bool {
        self.apply(bytes);
        let holds = test(bytes);
        self.apply(bytes);
        holds
    }
}
