//! The parts of a module's file.

use std::iter;

use super::{HEADER_SIZE, Module};
use crate::formats::section::{Section, Sections};

pub(super) fn sections<'a>(module: &'a Module<'_>) -> Sections<'a> {
    let body = module.contents.iter().flat_map(|contents| contents.sections());
    let body = body.map(|section| Section::new(section.kind, section.span));
    Box::new(iter::once(Section::between("header", 0, HEADER_SIZE)).chain(body))
}
