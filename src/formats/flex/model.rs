//! The decoded structure of a file.

use super::header::Header;
use super::table::{Table, TableHeader, TableId};
use crate::reader::Reader;

/// A file of scanner tables.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Tables<'a> {
    /// The sets, in the file's order. A scanner loads the first that bears its name.
    pub sets: Vec<Set<'a>>,
}

/// The tables of one scanner.
#[derive(Debug, Clone)]
pub struct Set<'a> {
    pub(super) header: Header<'a>,
    /// The bytes after the header, as far as the file has them.
    body: &'a [u8],
    pub(super) layout: Option<Layout>,
    pub(super) automaton: Option<Automaton>,
    /// Whether its tables were checked in full and have no error.
    pub(super) is_sound: bool,
}

impl<'a> Set<'a> {
    /// The set that starts `bytes`, not yet checked.
    pub(super) fn new(header: Header<'a>, bytes: &'a [u8]) -> Self {
        let whole = bytes.get(..header.set_size as usize).unwrap_or(bytes);
        let body = whole.get(header.size as usize..).filter(|_| header.has_loadable_size());
        Self { header, body: body.unwrap_or_default(), layout: None, automaton: None, is_sound: false }
    }

    /// Where the set starts in the file.
    pub fn offset(&self) -> u64 {
        self.header.offset
    }

    /// `th_hsize`: the size of the header.
    pub fn header_size(&self) -> u32 {
        self.header.size
    }

    /// `th_ssize`: the size of the set, header included.
    pub fn set_size(&self) -> u32 {
        self.header.set_size
    }

    /// `th_flags`, of which none is defined.
    pub fn flags(&self) -> u16 {
        self.header.flags
    }

    /// `th_version`: the release of flex that wrote the set. `None` if it has no end.
    pub fn version(&self) -> Option<&'a [u8]> {
        self.header.version()
    }

    /// `th_name`: the scanner's prefix, then `tables`. `None` if it has no end.
    pub fn name(&self) -> Option<&'a [u8]> {
        self.header.name()
    }

    /// How the automaton is stored, unless the tables cannot be listed.
    pub fn layout(&self) -> Option<Layout> {
        self.layout
    }

    /// The dimensions of the automaton, unless a fault hides them.
    pub fn automaton(&self) -> Option<Automaton> {
        self.automaton
    }

    /// The tables in the file's order, up to the first that is not whole.
    pub fn tables(&self) -> impl Iterator<Item = Table<'a>> + use<'a> {
        let mut body = self.body();
        std::iter::from_fn(move || TableHeader::read(&mut body)?.take_table(&mut body)).fuse()
    }

    /// The first table with this id.
    pub fn table(&self, id: TableId) -> Option<Table<'a>> {
        self.tables().find(|table| table.id() == Some(id))
    }

    pub(super) fn body(&self) -> Reader<'a> {
        Reader::new(self.body, self.header.offset.saturating_add(self.header.size.into()))
    }
}

/// How a set stores its transitions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Overlapping rows that fall back on one another: flex's default.
    Compressed,
    /// A matrix of states by classes: `-Cf`.
    Full,
    /// A list of records that hold relative offsets: `-CF`.
    Fast,
}

impl Layout {
    /// `compressed`, `full` or `fast`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Compressed => "compressed",
            Self::Full => "full",
            Self::Fast => "fast",
        }
    }
}

/// The dimensions of a scanner's automaton.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Automaton {
    /// The states, counting the start states and the end-of-buffer state.
    pub states: u32,
    /// The start conditions, counting `INITIAL`.
    pub start_conditions: u32,
    /// The classes into which input bytes fall.
    pub classes: u16,
    /// The rules, counting the default rule that flex adds.
    pub rules: u16,
    /// The input bytes that the tables cover: 128 or 256.
    pub alphabet_size: u16,
}
