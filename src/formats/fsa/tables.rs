//! The sections after the header, read in place.

use super::header::{Header, ItemSize};
use super::layout::{Layout, Section};
use super::rules;
use crate::finding::{Findings, Span};
use crate::reader;

/// The symbol of a cell that no state owns.
pub(super) const EMPTY: u8 = 0;
/// The symbol of a final marker.
pub(super) const FINAL: u8 = 255;
/// The bytes before a variable-size item that give its length.
pub(super) const LENGTH_WORD: u32 = 4;

/// An unaligned little-endian word.
pub(super) type Entry = [u8; 4];

/// The body of a file that is as long as its header says. Cells outside the tables read as empty.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tables<'a> {
    pub header: Header,
    pub layout: Layout,
    pub symbols: &'a [u8],
    pub next: &'a [Entry],
    pub data: &'a [u8],
    /// Empty if the file has no hash table.
    pub hash: &'a [Entry],
}

impl<'a> Tables<'a> {
    pub(super) fn locate(header: Header, bytes: &'a [u8], findings: &mut Findings) -> Option<Self> {
        let layout = Layout::of(&header);
        check_length(&header, &layout, bytes.len() as u64, findings);
        let content = |section: Section| reader::slice(bytes, section.span.offset, section.span.length);
        Some(Self {
            header,
            layout,
            symbols: content(layout.symbols)?,
            next: content(layout.next)?.as_chunks().0,
            data: content(layout.data)?,
            hash: layout.hash.map_or(Some(&[][..]), content)?.as_chunks().0,
        })
    }

    #[inline]
    pub(super) fn symbol(&self, cell: u32) -> u8 {
        self.symbols.get(cell as usize).copied().unwrap_or(EMPTY)
    }

    /// A transition's target, or a final marker's offset in the data store.
    #[inline]
    pub(super) fn next(&self, cell: u32) -> u32 {
        self.next.get(cell as usize).copied().map_or(0, u32::from_le_bytes)
    }

    #[inline]
    pub(super) fn hash(&self, cell: u32) -> Option<u32> {
        self.hash.get(cell as usize).copied().map(u32::from_le_bytes)
    }

    /// The offset of the state's item, if the state is final.
    #[inline]
    pub(super) fn item_offset(&self, state: u32) -> Option<u32> {
        let marker = cell_of(state, FINAL);
        (self.symbol(marker) == FINAL).then(|| self.next(marker))
    }

    /// The length of the item at `offset`, without its length word.
    pub(super) fn item_length(&self, offset: u32) -> Option<u32> {
        match self.header.item_size()? {
            ItemSize::Fixed(length) => Some(length),
            ItemSize::Variable => reader::array_at(self.data, offset.into()).map(u32::from_le_bytes),
        }
    }

    /// The content of the item at `offset`, if it lies within the store.
    pub(super) fn item(&self, offset: u32) -> Option<&'a [u8]> {
        let content = match self.header.item_size()? {
            ItemSize::Fixed(_) => offset,
            ItemSize::Variable => offset.checked_add(LENGTH_WORD)?,
        };
        reader::slice(self.data, content.into(), self.item_length(offset)?.into())
    }

    /// Every cell with its symbol.
    pub(super) fn cells(&self) -> impl Iterator<Item = (u32, u8)> {
        (0..self.header.size).zip(self.symbols.iter().copied())
    }

    pub(super) fn symbol_span(&self, cell: u32) -> Span {
        self.layout.symbols.part(cell.into(), 1)
    }
}

/// The cell in which `state` would keep `symbol`.
#[inline]
pub(super) fn cell_of(state: u32, symbol: u8) -> u32 {
    state.wrapping_add(symbol.into())
}

#[inline]
pub(super) fn is_transition(symbol: u8) -> bool {
    !matches!(symbol, EMPTY | FINAL)
}

fn check_length(header: &Header, layout: &Layout, length: u64, findings: &mut Findings) {
    let promised = layout.end();
    if let Some(cut) = layout.sections().find(|section| section.span.end() > length) {
        // A damaged flag promises a hash table to a file that is whole without one.
        if header.has_perfect_hash <= 1 || length != layout.data.span.end() {
            let message = format_args!(
                "the file has {length} bytes, but its header describes {promised}: the {} is incomplete",
                cut.name
            );
            findings.report(rules::TRUNCATED, Span::new(length, 0), cut.name, message);
        }
    } else if length > promised {
        let span = Span::new(promised, length.saturating_sub(promised));
        let message = format_args!("the file has {length} bytes, but its header describes only {promised}");
        findings.report(rules::TRAILING_DATA, span, "trailing data", message);
    }
}
