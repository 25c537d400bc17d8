//! The parts of a file of scanner tables.

use std::iter;

use super::table::HEADER_SIZE;
use super::{Set, Tables};
use crate::finding::Span;
use crate::formats::section::{Section, Sections};
use crate::text::Quoted;

pub(super) fn sections<'a>(file: &'a Tables<'_>) -> Sections<'a> {
    Box::new(file.sets.iter().flat_map(of_set))
}

fn of_set(set: &Set<'_>) -> impl Iterator<Item = Section> {
    let name = format!("header of {}", Quoted(set.name().unwrap_or_default()));
    let header = Section::new(name, Span::new(set.offset(), set.header_size().into()));
    let tables = || {
        set.tables().map(|table| {
            let length = (table.header.data_size() as u64).saturating_add(table.padding.len() as u64);
            Section::new(table.name(), Span::new(table.offset(), length.saturating_add(HEADER_SIZE)))
        })
    };
    let read = tables().last().map_or(header.span.end(), |table| table.span.end());
    let unread = Section::between("unread tables", read, set.offset().saturating_add(set.set_size().into()));
    iter::once(header).chain(tables()).chain([unread])
}
