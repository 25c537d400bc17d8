//! The parts of a document's file.

use super::frame::{HEADER_SIZE, TRAILER_SIZE};
use super::{Document, Length};
use crate::finding::Span;
use crate::formats::section::{Section, Sections};

pub(super) fn sections<'a>(document: &Document<'_>) -> Sections<'a> {
    let lengths = document.lengths;
    let end_of = |length: Length| length.header_at().saturating_add(length.value.into());
    let trailer_at = lengths.props.map(Length::header_at);
    let mut sections = Vec::new();

    let text_end = lengths.comment.map(Length::header_at).or(lengths.data.map(|data| data.value.into()));
    sections.extend(text_end.map(|end| Section::between("text", 0, end)));
    if let Some(comment) = lengths.comment {
        sections.push(Section::new("comment header", Span::new(comment.header_at(), HEADER_SIZE)));
        sections.push(Section::between("comments", comment.span.end(), end_of(comment)));
    }
    let trailer_at =
        trailer_at.or(lengths.control.map(|control| end_of(control).saturating_sub(TRAILER_SIZE)));
    if let Some((control, trailer_at)) = lengths.control.zip(trailer_at) {
        let ops_end = trailer_at.saturating_sub(lengths.props.map_or(0, |props| props.value.into()));
        sections.push(Section::new("control header", Span::new(control.header_at(), HEADER_SIZE)));
        sections.push(Section::between("ops", control.span.end(), ops_end));
        sections.push(Section::between("file properties", ops_end, trailer_at));
    }
    sections.extend(trailer_at.map(|at| Section::new("trailer", Span::new(at, TRAILER_SIZE))));
    Box::new(sections.into_iter())
}
