//! The format as the rest of the crate sees it.

use std::path::Path;
use std::{fmt, io};

use super::companions;
use crate::formats::companions::{CompanionKind, CompanionSet, Loader};
use crate::formats::file_format::{FileFormat, Trait};
use crate::formats::section::Sections;
use crate::formats::{Context, Decoded, Field, Model, Outline, Probe, Recognition};

pub(in crate::formats) struct Spec;

impl FileFormat for Spec {
    fn suffixes(&self) -> &'static [&'static str] {
        &[".ptkq", ".ptk.bin"]
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        super::recognise::recognise(probe)
    }

    fn decode<'a>(&self, bytes: &'a [u8], context: &Context<'_>) -> Decoded<Model<'a>> {
        super::decode_with(bytes, context).map(Model::Ptkq)
    }

    fn promised_length(&self, bytes: &[u8]) -> Option<u64> {
        super::recognise::promised_length(bytes)
    }

    fn fields(&self) -> &'static [Field] {
        super::fields::FIELDS
    }

    fn traits(&self) -> &'static [(&'static str, Trait)] {
        &[
            ("version", Trait::Fixed),
            ("linked", Trait::Fixed),
            ("entrypoints[].name", Trait::Fixed),
            ("entrypoints_count", Trait::Count),
        ]
    }

    fn textconv(&self, model: &Model<'_>, bytes: &[u8], out: &mut dyn fmt::Write) -> fmt::Result {
        if let Model::Ptkq(model) = model { super::textconv::textconv(model, bytes, out) } else { Ok(()) }
    }

    fn sections<'m>(&self, model: &'m Model<'_>) -> Sections<'m> {
        if let Model::Ptkq(model) = model {
            super::sections::sections(model)
        } else {
            Box::new(std::iter::empty())
        }
    }

    fn dump(&self, model: &Model<'_>, out: &mut Outline<'_>) -> fmt::Result {
        if let Model::Ptkq(model) = model { super::dump::dump(model, out) } else { Ok(()) }
    }

    fn companion_kinds(&self) -> &'static [&'static CompanionKind] {
        static KINDS: [&CompanionKind; 1] = [&companions::GRAMMAR];
        &KINDS
    }

    fn companions(&self, _file: &Path, loader: &dyn Loader) -> io::Result<Option<Box<dyn CompanionSet>>> {
        companions::find(loader)
    }
}
