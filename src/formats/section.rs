//! The parts of a file, for the map in a report.

use crate::finding::Span;

/// A part of a file, as its headers describe it. In a damaged file it may overlap another or lie past the end.
pub(crate) struct Section {
    /// Text from the file is already escaped.
    pub name: String,
    pub span: Span,
}

/// A file can have millions of sections, so they are found on demand.
pub(crate) type Sections<'a> = Box<dyn Iterator<Item = Section> + 'a>;

impl Section {
    pub(super) fn new(name: impl ToString, span: Span) -> Self {
        Self { name: name.to_string(), span }
    }

    /// The section from `start` up to `end`.
    pub(super) fn between(name: impl ToString, start: u64, end: u64) -> Self {
        Self::new(name, Span::new(start, end.saturating_sub(start)))
    }
}
