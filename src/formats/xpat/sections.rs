//! The parts of an XPAT file.

use super::{Export, FileType, header};
use crate::finding::Span;
use crate::formats::section::{Section, Sections};

pub(super) fn sections<'a>(file: &Export<'_>) -> Sections<'a> {
    let (start, name) = (header::SIZE as u64, file.header.kind().map_or("payload", FileType::name));
    let payload = Section::new(name, Span::new(start, file.payload_size));
    Box::new([Section::between("header", 0, start), payload].into_iter())
}
