//! The decoded form of an XPAT file.

/// A main index stores each pointer multiplied by the inverse of this, modulo 2^32.
pub(super) const UNSCRAMBLE: i32 = 113;

/// An export, region file, index or other file with XPAT's header.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Export<'a> {
    /// The fields of the header.
    pub header: Header,
    /// The number of bytes after the header.
    pub payload_size: u64,
    /// The number of pointers, two to a region. `None` if the payload is not known to hold pointers.
    pub pointer_count: Option<u64>,
    /// Whether the order of the pointers could be checked. If not, a note or a finding says why.
    pub order_checked: bool,
    pub(super) payload: &'a [u8],
}

impl<'a> Export<'a> {
    /// The pointers in file order, unscrambled. A model from a [`Stream`](super::Stream) has none.
    pub fn pointers(&self) -> impl Iterator<Item = i32> + use<'a> {
        let header = self.header;
        let count = usize::try_from(self.pointer_count.unwrap_or(0)).unwrap_or(usize::MAX);
        let words = self.payload.as_chunks().0.iter().take(count);
        words.map(move |&word| header.byte_order.read(word).wrapping_mul(header.pointer_factor()))
    }

    /// The regions of a region file, in file order. A model from a [`Stream`](super::Stream) has none.
    pub fn regions(&self) -> impl Iterator<Item = Region> + use<'a> {
        let mut pointers = self.region_count().map(|_| self.pointers()).into_iter().flatten();
        std::iter::from_fn(move || Some(Region { start: pointers.next()?, end: pointers.next()? }))
    }

    /// The number of regions, if this is a region file whose payload could be read.
    pub fn region_count(&self) -> Option<u64> {
        self.pointer_count.filter(|_| self.header.kind() == Some(FileType::Regions)).map(|count| count / 2)
    }
}

/// The header's fields as they are stored, under the names that XPAT's manual gives them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// What the payload holds; see [`kind`](Self::kind).
    pub file_type: i32,
    /// The order of every word in the file, from the `swapped` field.
    pub byte_order: ByteOrder,
    /// Normally 1.
    pub reserved1: i32,
    /// Normally 0.
    pub reserved2: i32,
    /// Not 0 if the pointers are scrambled, as those of a main index are.
    pub reserved3: i32,
    /// The writer's version: major x 10000 + minor x 100 + sub.
    pub version_number: i32,
    /// Always 0.
    pub compressed: i32,
    /// 0x0A0D0A00, which any conversion of line ends alters, or 0 in older files.
    pub download_check: i32,
}

impl Header {
    /// The meaning of `file_type`, unless no writer produces that number.
    pub fn kind(&self) -> Option<FileType> {
        Some(match self.file_type {
            0 => FileType::MainIndex,
            1 => FileType::Regions,
            3 => FileType::AlphabeticMatches,
            4 => FileType::PositionalMatches,
            6 => FileType::FileMap,
            7..=9 => FileType::FastFind,
            10 => FileType::FastRegion,
            _ => return None,
        })
    }

    /// What a stored word is multiplied by to give the pointer.
    pub(super) fn pointer_factor(&self) -> i32 {
        if self.reserved3 == 0 { 1 } else { UNSCRAMBLE }
    }
}

/// What a file's payload holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileType {
    /// Type 0: every index point, in alphabetic order.
    MainIndex,
    /// Type 1: one or more sets of regions.
    Regions,
    /// Type 3: matches, in the alphabetic order of the text that they point at.
    AlphabeticMatches,
    /// Type 4: matches, by position.
    PositionalMatches,
    /// Type 6: the map of a text made of many files. Its layout is unknown.
    FileMap,
    /// Types 7 to 9: the parts of a fast-find index. Their layouts are unknown.
    FastFind,
    /// Type 10: a fast-region index. Its layout is unknown.
    FastRegion,
}

impl FileType {
    /// The bytes in a pointer or a pair, if the payload is made of those.
    pub(super) fn item_size(self) -> Option<usize> {
        match self {
            Self::Regions => Some(8),
            Self::MainIndex | Self::AlphabeticMatches | Self::PositionalMatches => Some(4),
            Self::FileMap | Self::FastFind | Self::FastRegion => None,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::MainIndex => "main index",
            Self::Regions => "regions",
            Self::AlphabeticMatches => "matches in alphabetic order",
            Self::PositionalMatches => "matches by position",
            Self::FileMap => "file map",
            Self::FastFind => "fast-find file",
            Self::FastRegion => "fast-region index",
        }
    }
}

/// The byte order of the machine that wrote a file. XPAT reads both.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ByteOrder {
    /// Least significant byte first.
    Little,
    /// Most significant byte first.
    Big,
}

impl ByteOrder {
    pub(super) const BOTH: [Self; 2] = [Self::Little, Self::Big];

    /// `little` or `big`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Little => "little",
            Self::Big => "big",
        }
    }

    #[inline]
    pub(super) fn read(self, word: [u8; 4]) -> i32 {
        match self {
            Self::Little => i32::from_le_bytes(word),
            Self::Big => i32::from_be_bytes(word),
        }
    }
}

/// A stretch of the text. An empty one ends at `start - 1`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// The offset of its first byte.
    pub start: i32,
    /// The offset of its last byte.
    pub end: i32,
}
