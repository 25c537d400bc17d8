//! A dictionary as named fields, any of which a test may spoil before it is written out.

/// The symbol of a final marker.
pub const FINAL: u8 = 255;

const HEADER: usize = 256;
const CHECKSUM_AT: usize = 8;
const SIZE_AT: usize = 12;
const DATA_SIZE_AT: usize = 20;
const HASH_FLAG_AT: usize = 32;

/// The longest file that resealing pads a mutated one to.
const LONGEST_RESEALED: usize = 4096;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct File {
    pub magic: u32,
    pub version: u32,
    /// Added to the right checksum.
    pub checksum_error: u32,
    /// Written in place of the true number of cells.
    pub claimed_size: Option<u32>,
    pub start: u32,
    /// Written in place of the true length of the data store.
    pub claimed_data_size: Option<u32>,
    pub data_type: u32,
    pub fixed_data_size: u32,
    pub has_perfect_hash: u32,
    pub serial: u32,
    pub reserved: [u8; 216],
    pub sym: Vec<u8>,
    pub next: Vec<u32>,
    pub data: Vec<u8>,
    pub hash: Option<Vec<u32>>,
    /// The file is cut, or padded with zeros, to this length.
    pub length: Option<usize>,
}

impl File {
    /// The dictionary of no words.
    pub fn empty(hash: bool) -> Self {
        Self {
            magic: 0x7983_2469,
            version: 2_000_001,
            checksum_error: 0,
            claimed_size: None,
            start: 1,
            claimed_data_size: None,
            data_type: 0,
            fixed_data_size: 0,
            has_perfect_hash: hash.into(),
            serial: 0,
            reserved: [0; 216],
            sym: vec![0; 257],
            next: vec![0; 257],
            data: Vec::new(),
            hash: hash.then(|| vec![0; 257]),
            length: None,
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
        let (next, hash) = (words(&self.next), words(self.hash.as_deref().unwrap_or_default()));
        let sections = [&self.sym[..], &next, &self.data, &hash];
        let mut bytes = words(&[
            self.magic,
            self.version,
            checksum(sections).wrapping_add(self.checksum_error),
            self.claimed_size.unwrap_or(self.sym.len() as u32),
            self.start,
            self.claimed_data_size.unwrap_or(self.data.len() as u32),
            self.data_type,
            self.fixed_data_size,
            self.has_perfect_hash,
            self.serial,
        ]);
        bytes.extend(self.reserved);
        sections.iter().for_each(|section| bytes.extend_from_slice(section));
        bytes.resize(self.length.unwrap_or(bytes.len()), 0);
        bytes
    }

    /// The highest legal state.
    pub fn last_state(&self) -> u32 {
        self.sym.len() as u32 - 256
    }

    /// Cuts the tables, or pads them with empty cells.
    pub fn resize(&mut self, cells: usize) {
        self.sym.resize(cells, 0);
        self.next.resize(cells, 0);
        self.hash.iter_mut().for_each(|hash| hash.resize(cells, 0));
    }

    /// Makes room for one more state above the others, and returns it.
    pub fn new_state(&mut self) -> u32 {
        self.resize(self.sym.len() + 1);
        self.last_state()
    }

    /// Gives `state` a transition or a final marker, and returns its cell.
    pub fn put(&mut self, state: u32, symbol: u8, next: u32) -> usize {
        let cell = state as usize + usize::from(symbol);
        (self.sym[cell], self.next[cell]) = (symbol, next);
        cell
    }

    /// The cells whose symbols are `wanted`.
    pub fn cells(&self, wanted: impl Fn(u8) -> bool) -> Vec<usize> {
        (0..self.sym.len()).filter(|&cell| wanted(self.sym[cell])).collect()
    }

    /// Overwrites the length word of the variable-size item at `offset`.
    pub fn set_item_length(&mut self, offset: usize, length: u32) {
        set_word(&mut self.data, offset, length);
    }
}

/// Makes the length agree with the header, and then the checksum with the sections.
pub(super) fn reseal(bytes: &mut Vec<u8>) {
    bytes.resize(bytes.len().max(HEADER), 0);
    let hash_width = if word(bytes, HASH_FLAG_AT) == 0 { 0 } else { 4 };
    let cell_width = 5 + hash_width;
    // A size that is far too large gives way to the file instead.
    let room = bytes.len().max(LONGEST_RESEALED) - HEADER;
    let size = (word(bytes, SIZE_AT) as usize).min(room / cell_width);
    let data_size = (word(bytes, DATA_SIZE_AT) as usize).min(room - size * cell_width);
    set_word(bytes, SIZE_AT, size as u32);
    set_word(bytes, DATA_SIZE_AT, data_size as u32);
    bytes.resize(HEADER + size * cell_width + data_size, 0);

    let sum = checksum(sections(bytes));
    set_word(bytes, CHECKSUM_AT, sum);
}

/// The symbol table, state table, data store and hash table of a file that is not truncated.
pub(super) fn sections(bytes: &[u8]) -> [&[u8]; 4] {
    let size = word(bytes, SIZE_AT) as usize;
    let hash_length = if word(bytes, HASH_FLAG_AT) == 0 { 0 } else { 4 * size };
    let mut rest = &bytes[HEADER..];
    [size, 4 * size, word(bytes, DATA_SIZE_AT) as usize, hash_length]
        .map(|length| rest.split_off(..length).expect("the file is not truncated"))
}

pub(super) fn word(bytes: &[u8], offset: usize) -> u32 {
    u32::from_le_bytes(*bytes[offset..].first_chunk().expect("the word is in bounds"))
}

fn set_word(bytes: &mut [u8], offset: usize, value: u32) {
    bytes[offset..offset + 4].copy_from_slice(&value.to_le_bytes());
}

fn checksum(sections: [&[u8]; 4]) -> u32 {
    let summed = sections.iter().flat_map(|section| section.chunks(4)).filter(|chunk| chunk.len() != 2);
    let value = |chunk: &[u8]| chunk.iter().rfold(0, |value, &byte| value << 8 | u32::from(byte));
    summed.map(value).fold(0, u32::wrapping_add)
}
