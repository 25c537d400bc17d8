//! The container, field by field. Sizes and flags are computed unless they are given.

use std::ops::{Index, IndexMut};

use fmtlint::formats::flex::TableId;

pub(super) const MAGIC: [u8; 4] = [0xf1, 0x3c, 0x57, 0xb1];

#[derive(Debug, Clone)]
pub struct RawSet {
    pub magic: [u8; 4],
    pub header_size: Option<u32>,
    pub set_size: Option<u32>,
    pub flags: u16,
    pub version: Vec<u8>,
    pub name: Vec<u8>,
    /// The byte that pads the header.
    pub padding: u8,
    pub tables: Vec<RawTable>,
    /// Written after the set, and no part of it.
    pub trailer: Vec<u8>,
}

impl RawSet {
    pub fn new(tables: Vec<RawTable>) -> Self {
        Self {
            magic: MAGIC,
            header_size: None,
            set_size: None,
            flags: 0,
            version: b"2.6.4".into(),
            name: b"yytables".into(),
            padding: 0,
            tables,
            trailer: Vec::new(),
        }
    }

    pub fn position(&self, id: TableId) -> Option<usize> {
        self.tables.iter().position(|table| table.id == id as u16)
    }

    pub fn table(&mut self, id: TableId) -> Option<&mut RawTable> {
        self.position(id).map(|position| &mut self.tables[position])
    }

    pub fn remove(&mut self, id: TableId) -> Option<RawTable> {
        self.position(id).map(|position| self.tables.remove(position))
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut out = [&self.magic[..], &[0; 8], &self.flags.to_be_bytes()].concat();
        out.extend([&self.version[..], b"\0", &self.name, b"\0"].concat());
        out.resize(out.len().next_multiple_of(8), self.padding);
        let header_size = self.header_size.unwrap_or(out.len() as u32);
        self.tables.iter().for_each(|table| table.write(&mut out));
        let set_size = self.set_size.unwrap_or(out.len() as u32);
        out[4..8].copy_from_slice(&header_size.to_be_bytes());
        out[8..12].copy_from_slice(&set_size.to_be_bytes());
        out.extend(&self.trailer);
        out
    }
}

/// The values of a table that the set has.
impl Index<TableId> for RawSet {
    type Output = Vec<i32>;

    fn index(&self, id: TableId) -> &Vec<i32> {
        &self.tables[self.position(id).expect("the set has the table")].values
    }
}

impl IndexMut<TableId> for RawSet {
    fn index_mut(&mut self, id: TableId) -> &mut Vec<i32> {
        &mut self.table(id).expect("the set has the table").values
    }
}

#[derive(Debug, Clone)]
pub struct RawTable {
    pub id: u16,
    /// The bytes per value.
    pub width: Option<u16>,
    /// The bits of `td_flags` to invert.
    pub flipped_flags: u16,
    pub rows: u32,
    pub columns: Option<u32>,
    pub values: Vec<i32>,
    /// The byte that pads the data.
    pub padding: u8,
}

impl RawTable {
    pub fn new(id: TableId, values: Vec<i32>) -> Self {
        Self { id: id as u16, width: None, flipped_flags: 0, rows: 0, columns: None, values, padding: 0 }
    }

    pub fn narrowest_width(&self) -> u16 {
        match self.values.iter().map(|value| value.unsigned_abs()).max().unwrap_or(0) {
            0..=127 => 1,
            128..=32767 => 2,
            _ => 4,
        }
    }

    fn write(&self, out: &mut Vec<u8>) {
        let width = self.width.unwrap_or_else(|| self.narrowest_width());
        let (kind, per_column) = match self.id {
            10 => (0x08, 1),
            11 => (0x10, 2),
            _ => (0, self.rows.max(1)),
        };
        out.extend(self.id.to_be_bytes());
        out.extend(((width | kind) ^ self.flipped_flags).to_be_bytes());
        out.extend(self.rows.to_be_bytes());
        out.extend(self.columns.unwrap_or(self.values.len() as u32 / per_column).to_be_bytes());
        for value in &self.values {
            out.extend_from_slice(&value.to_be_bytes()[4 - usize::from(width)..]);
        }
        out.resize(out.len().next_multiple_of(8), self.padding);
    }
}
