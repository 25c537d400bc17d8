//! Values and runs of bytes that remember where they lie in the file.

use crate::finding::Span;
use crate::reader;

/// A number and its place in the file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stored<T> {
    /// The number.
    pub value: T,
    /// The offset of its first byte.
    pub offset: u64,
}

impl<T> Stored<T> {
    /// The bytes that hold it.
    pub fn span(&self) -> Span {
        Span::new(self.offset, size_of::<T>() as u64)
    }
}

/// Part of a file. A number that it is too short to hold reads as zero.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Region<'a> {
    pub bytes: &'a [u8],
    pub offset: u64,
}

impl<'a> Region<'a> {
    pub fn file(bytes: &'a [u8]) -> Self {
        Self { bytes, offset: 0 }
    }

    pub fn len(self) -> u64 {
        self.bytes.len() as u64
    }

    pub fn span(self) -> Span {
        Span::new(self.offset, self.len())
    }

    /// The `length` bytes at `start`, if they are all there.
    #[inline]
    pub fn part(self, start: u64, length: u64) -> Option<Self> {
        let bytes = reader::slice(self.bytes, start, length)?;
        Some(Self { bytes, offset: self.offset.wrapping_add(start) })
    }

    /// The bytes from one stored offset to another, if those are in order and in range.
    pub fn between(self, start: Stored<u32>, end: Stored<u32>) -> Option<Self> {
        self.part(start.value.into(), end.value.checked_sub(start.value)?.into())
    }

    /// The first `length` bytes, or all if there are fewer, and the rest.
    #[inline]
    pub fn split(self, length: u64) -> (Self, Self) {
        let length = length.min(self.len());
        let (first, rest) = self.bytes.split_at(length as usize);
        (Self { bytes: first, ..self }, Self { bytes: rest, offset: self.offset.wrapping_add(length) })
    }

    /// The whole records of `N` bytes.
    #[inline]
    pub fn records<const N: usize>(self) -> impl ExactSizeIterator<Item = Self> + Clone + use<'a, N> {
        self.bytes.as_chunks::<N>().0.iter().enumerate().map(move |(index, bytes)| Self {
            bytes,
            offset: self.offset.wrapping_add(index.wrapping_mul(N) as u64),
        })
    }

    #[inline]
    pub fn u8(self, at: u64) -> Stored<u8> {
        self.number(at, u8::from_le_bytes)
    }

    #[inline]
    pub fn u16(self, at: u64) -> Stored<u16> {
        self.number(at, u16::from_le_bytes)
    }

    #[inline]
    pub fn u32(self, at: u64) -> Stored<u32> {
        self.number(at, u32::from_le_bytes)
    }

    #[inline]
    fn number<T, const N: usize>(self, at: u64, parse: impl Fn([u8; N]) -> T) -> Stored<T> {
        let value = parse(reader::array_at(self.bytes, at).unwrap_or([0; N]));
        Stored { value, offset: self.offset.wrapping_add(at) }
    }
}
