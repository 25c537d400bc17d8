//! The parts of a dictionary's file.

use std::iter;

use super::layout::Layout;
use super::{Dictionary, header};
use crate::formats::section::{Section, Sections};

pub(super) fn sections<'a>(dictionary: &Dictionary<'_>) -> Sections<'a> {
    let body: Vec<Section> =
        Layout::of(&dictionary.header).sections().map(|part| Section::new(part.name, part.span)).collect();
    Box::new(iter::once(Section::between("header", 0, header::LENGTH)).chain(body))
}
