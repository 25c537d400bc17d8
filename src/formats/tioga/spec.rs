//! The format as the rest of the crate sees it.

use std::fmt;

use crate::formats::file_format::{FileFormat, Trait};
use crate::formats::section::Sections;
use crate::formats::{Context, Decoded, Field, Model, Outline, Probe, Recognition};

pub(in crate::formats) struct Spec;

impl FileFormat for Spec {
    fn suffixes(&self) -> &'static [&'static str] {
        &[".tioga", ".mesa"]
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        super::recognise::recognise(probe)
    }

    fn decode<'a>(&self, bytes: &'a [u8], _context: &Context<'_>) -> Decoded<Model<'a>> {
        super::decode(bytes).map(Model::Tioga)
    }

    fn promised_length(&self, bytes: &[u8]) -> Option<u64> {
        super::promised_length(bytes)
    }

    fn decoding_memory(&self, _head: &[u8], size: u64) -> u64 {
        size / 2
    }

    fn fields(&self) -> &'static [Field] {
        super::fields::FIELDS
    }

    fn traits(&self) -> &'static [(&'static str, Trait)] {
        &[("framed", Trait::True), ("file_size", Trait::Count)]
    }

    fn textconv(&self, model: &Model<'_>, bytes: &[u8], out: &mut dyn fmt::Write) -> fmt::Result {
        if let Model::Tioga(model) = model { super::textconv::textconv(model, bytes, out) } else { Ok(()) }
    }

    fn sections<'m>(&self, model: &'m Model<'_>) -> Sections<'m> {
        if let Model::Tioga(model) = model {
            super::sections::sections(model)
        } else {
            Box::new(std::iter::empty())
        }
    }

    fn dump(&self, model: &Model<'_>, out: &mut Outline<'_>) -> fmt::Result {
        if let Model::Tioga(model) = model { super::dump::dump(model, out) } else { Ok(()) }
    }
}
