//! Where the header puts each section. They follow one another without padding.

use super::header::{self, Header};
use crate::finding::Span;

#[derive(Debug, Clone, Copy)]
pub(super) struct Layout {
    pub symbols: Section,
    pub next: Section,
    pub data: Section,
    pub hash: Option<Section>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Section {
    pub name: &'static str,
    pub span: Span,
}

impl Layout {
    pub(super) fn of(header: &Header) -> Self {
        let section = |name, offset, length| Section { name, span: Span::new(offset, length) };
        let table_of_words = u64::from(header.size).saturating_mul(4);
        let symbols = section("symbol table", header::LENGTH, header.size.into());
        let next = section("state table", symbols.span.end(), table_of_words);
        let data = section("data store", next.span.end(), header.data_size.into());
        let hash = section("hash table", data.span.end(), table_of_words);
        Self { symbols, next, data, hash: (header.has_perfect_hash != 0).then_some(hash) }
    }

    pub(super) fn sections(&self) -> impl Iterator<Item = Section> {
        [self.symbols, self.next, self.data].into_iter().chain(self.hash)
    }

    pub(super) fn last(&self) -> Section {
        self.hash.unwrap_or(self.data)
    }

    /// The length of the whole file.
    pub(super) fn end(&self) -> u64 {
        self.last().span.end()
    }
}

impl Section {
    /// The `length` bytes at `offset` in this section.
    pub(super) fn part(&self, offset: u64, length: u64) -> Span {
        Span::new(self.span.offset.saturating_add(offset), length)
    }

    /// The 32-bit entry of `cell`.
    pub(super) fn entry(&self, cell: u32) -> Span {
        self.part(u64::from(cell).saturating_mul(4), 4)
    }
}
