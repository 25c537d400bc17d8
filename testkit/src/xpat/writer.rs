//! An XPAT file, field by field.

use crate::Specimen;

pub(super) const HEADER_SIZE: usize = 512;
pub(super) const MARK: i32 = 0x0102_0304;
pub(super) const LINE_ENDS: i32 = 0x0A0D_0A00;
/// The inverse of 113, modulo 2^32.
const SCRAMBLE: i32 = 0x0FDB_C091;

/// Start from a constructor, and override fields to damage the file: `File { compressed: 1, ..file }`.
#[derive(Debug, Clone)]
pub struct File {
    pub big_endian: bool,
    pub file_type: i32,
    pub swapped: i32,
    pub reserved1: i32,
    pub reserved2: i32,
    /// Unless it is 0, the pointers are written scrambled.
    pub reserved3: i32,
    pub version: i32,
    pub compressed: i32,
    pub download_check: i32,
    /// The start of the padding; the rest is zero.
    pub padding: Vec<u8>,
    pub pointers: Vec<i32>,
    /// Bytes after the pointers.
    pub tail: Vec<u8>,
}

impl File {
    /// A little-endian file with the header that XPAT 5.3.0 writes for this type.
    pub fn new(file_type: i32, pointers: &[i32]) -> Self {
        Self {
            big_endian: false,
            file_type,
            swapped: MARK,
            reserved1: 1,
            reserved2: 0,
            reserved3: i32::from(file_type == 0),
            version: 50_300,
            compressed: 0,
            download_check: LINE_ENDS,
            padding: Vec::new(),
            pointers: pointers.to_vec(),
            tail: Vec::new(),
        }
    }

    pub fn regions(pairs: &[[i32; 2]]) -> Self {
        Self::new(1, pairs.as_flattened())
    }

    pub fn big_endian(self) -> Self {
        Self { big_endian: true, ..self }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let header = [
            self.file_type,
            self.swapped,
            self.reserved1,
            self.reserved2,
            self.reserved3,
            self.version,
            self.compressed,
            self.download_check,
        ];
        let mut bytes: Vec<u8> = header.into_iter().flat_map(|word| stored(word, self.big_endian)).collect();
        bytes.extend(&self.padding);
        bytes.resize(HEADER_SIZE, 0);
        let factor = if self.reserved3 == 0 { 1 } else { SCRAMBLE };
        bytes.extend(
            self.pointers.iter().flat_map(|pointer| stored(pointer.wrapping_mul(factor), self.big_endian)),
        );
        bytes.extend(&self.tail);
        bytes
    }

    pub fn named(&self, name: &str) -> Specimen {
        Specimen::new(name, self.bytes())
    }
}

pub(super) fn stored(word: i32, big_endian: bool) -> [u8; 4] {
    if big_endian { word.to_be_bytes() } else { word.to_le_bytes() }
}
