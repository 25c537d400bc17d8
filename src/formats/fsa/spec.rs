//! The format as the rest of the crate sees it.

use std::fmt;

use crate::formats::file_format::{FileFormat, Promise, Trait};
use crate::formats::section::Sections;
use crate::formats::{Context, Decoded, Field, Model, Outline, Probe, Recognition};

pub(in crate::formats) struct Spec;

impl FileFormat for Spec {
    fn suffixes(&self) -> &'static [&'static str] {
        &[".fsa"]
    }

    /// FASTA sequences, sequencer traces and other automata have the ending too.
    fn promise_of_name(&self) -> Promise {
        Promise::Likely
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        super::signature::recognise(probe)
    }

    fn decode<'a>(&self, bytes: &'a [u8], _context: &Context<'_>) -> Decoded<Model<'a>> {
        super::decode(bytes).map(Model::Fsa)
    }

    fn promised_length(&self, bytes: &[u8]) -> Option<u64> {
        super::signature::promised_length(bytes)
    }

    fn fields(&self) -> &'static [Field] {
        super::fields::FIELDS
    }

    fn traits(&self) -> &'static [(&'static str, Trait)] {
        &[
            ("has_perfect_hash", Trait::True),
            ("data_type", Trait::Fixed),
            ("words", Trait::Count),
            ("words_not_utf8", Trait::Zero),
            ("words_with_capitals", Trait::Zero),
            ("words_ending_in_cr", Trait::Zero),
        ]
    }

    fn textconv(&self, model: &Model<'_>, bytes: &[u8], out: &mut dyn fmt::Write) -> fmt::Result {
        if let Model::Fsa(model) = model { super::textconv::textconv(model, bytes, out) } else { Ok(()) }
    }

    fn sections<'m>(&self, model: &'m Model<'_>) -> Sections<'m> {
        if let Model::Fsa(model) = model {
            super::sections::sections(model)
        } else {
            Box::new(std::iter::empty())
        }
    }

    fn dump(&self, model: &Model<'_>, out: &mut Outline<'_>) -> fmt::Result {
        if let Model::Fsa(model) = model { super::dump::dump(model, out) } else { Ok(()) }
    }
}
