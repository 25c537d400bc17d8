//! The format as the rest of the crate sees it.

use std::path::Path;
use std::{fmt, io};

use super::companions;
use crate::formats::companions::{CompanionKind, CompanionSet, Loader};
use crate::formats::file_format::{FileFormat, Promise, Trait};
use crate::formats::section::Sections;
use crate::formats::{Context, Decoded, Field, Model, Outline, Probe, Recognition};

pub(in crate::formats) struct Spec;

impl FileFormat for Spec {
    fn suffixes(&self) -> &'static [&'static str] {
        &[".tables"]
    }

    /// Some text files have the ending too.
    fn promise_of_name(&self) -> Promise {
        Promise::Likely
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        super::recognise::recognise(probe)
    }

    fn decode<'a>(&self, bytes: &'a [u8], context: &Context<'_>) -> Decoded<Model<'a>> {
        super::decode_with(bytes, context).map(Model::Flex)
    }

    fn promised_length(&self, bytes: &[u8]) -> Option<u64> {
        super::recognise::promised_length(bytes)
    }

    fn fields(&self) -> &'static [Field] {
        super::fields::FIELDS
    }

    fn traits(&self) -> &'static [(&'static str, Trait)] {
        &[
            ("set_count", Trait::Fixed),
            ("sets[].name", Trait::Fixed),
            ("sets[].layout", Trait::Fixed),
            ("file_size", Trait::Count),
        ]
    }

    fn textconv(&self, model: &Model<'_>, _bytes: &[u8], out: &mut dyn fmt::Write) -> fmt::Result {
        if let Model::Flex(model) = model { super::textconv::textconv(model, out) } else { Ok(()) }
    }

    fn sections<'m>(&self, model: &'m Model<'_>) -> Sections<'m> {
        if let Model::Flex(model) = model {
            super::sections::sections(model)
        } else {
            Box::new(std::iter::empty())
        }
    }

    fn dump(&self, model: &Model<'_>, out: &mut Outline<'_>) -> fmt::Result {
        if let Model::Flex(model) = model { super::dump::dump(model, out) } else { Ok(()) }
    }

    fn companion_kinds(&self) -> &'static [&'static CompanionKind] {
        static KINDS: [&CompanionKind; 1] = [&companions::SCANNER];
        &KINDS
    }

    fn companions(&self, file: &Path, loader: &dyn Loader) -> io::Result<Option<Box<dyn CompanionSet>>> {
        companions::find(file, loader).map(Some)
    }
}
