//! The format as the rest of the crate sees it.

use std::path::Path;
use std::{fmt, io};

use super::{Stream, companions, dictionary, header};
use crate::catalogue::{Rule, xpat as rule};
use crate::formats::companions::{CompanionKind, CompanionSet, Loader};
use crate::formats::file_format::{FileFormat, Promise, StreamDecoder, Streaming, Trait};
use crate::formats::section::Sections;
use crate::formats::{Context, Decoded, Field, Model, Outline, Probe, Recognition};

/// The rules about a dictionary or a text. Their messages name the cause.
const NO_ACCIDENTS: [&Rule; 11] = [
    rule::DD_SYNTAX,
    rule::DD_ENCODING,
    rule::DD_VALUE,
    rule::DD_STRAY_TEXT,
    rule::DD_PATH,
    rule::DD_ABSOLUTE_PATH,
    rule::DD_UNUSABLE,
    rule::MISSING_TEXT,
    rule::MISSING_FILE,
    rule::OLDER_THAN_TEXT,
    rule::TEXT_CONVERTED,
];

pub(in crate::formats) struct Spec;

impl FileFormat for Spec {
    fn suffixes(&self) -> &'static [&'static str] {
        &[".exp", ".rgn", ".idx"]
    }

    /// Expect scripts, tests' expected output and indexes of all kinds have the endings too.
    fn promise_of_name(&self) -> Promise {
        Promise::Weak
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        super::recognise::recognise(probe).max(dictionary::recognise::recognise(probe))
    }

    fn decode<'a>(&self, bytes: &'a [u8], context: &Context<'_>) -> Decoded<Model<'a>> {
        if is_dictionary(&Probe::whole(context.file_name.unwrap_or_default(), bytes)) {
            return super::decode_dictionary(bytes, context).map(Model::XpatDictionary);
        }
        super::decode(bytes, context).map(Model::Xpat)
    }

    fn decoding_memory(&self, head: &[u8], size: u64) -> u64 {
        let dictionary = &companions::DICTIONARY;
        let as_dictionary = size.min(dictionary.size_limit).saturating_mul(dictionary.memory_per_byte);
        self.streaming(head).map_or(as_dictionary, |_| size)
    }

    fn promised_length(&self, bytes: &[u8]) -> Option<u64> {
        super::promised_length(bytes)
    }

    fn fields(&self) -> &'static [Field] {
        super::fields::FIELDS
    }

    fn traits(&self) -> &'static [(&'static str, Trait)] {
        &[("file_type", Trait::Fixed), ("pointers", Trait::Count)]
    }

    fn textconv(&self, model: &Model<'_>, bytes: &[u8], out: &mut dyn fmt::Write) -> fmt::Result {
        if let Model::Xpat(model) = model {
            super::textconv::textconv(model, out)
        } else {
            crate::formats::textconv::undecoded(bytes, out)
        }
    }

    fn sections<'m>(&self, model: &'m Model<'_>) -> Sections<'m> {
        if let Model::Xpat(model) = model {
            super::sections::sections(model)
        } else {
            Box::new(std::iter::empty())
        }
    }

    fn dump(&self, model: &Model<'_>, out: &mut Outline<'_>) -> fmt::Result {
        match model {
            Model::Xpat(model) => super::dump::dump(model, out),
            Model::XpatDictionary(model) => super::dump::dump_dictionary(model, out),
            _ => Ok(()),
        }
    }

    fn may_be_accident(&self, rule: &str) -> bool {
        NO_ACCIDENTS.iter().all(|other| other.id != rule)
    }

    fn streaming(&self, head: &[u8]) -> Option<&'static dyn Streaming> {
        let head = head.get(..Probe::WINDOW).unwrap_or(head);
        let is_text =
            || dictionary::recognise::opens_database(head) || dictionary::recognise::names_file(head);
        (header::byte_order(head).is_some() || !is_text()).then_some(&Self)
    }

    fn companion_kinds(&self) -> &'static [&'static CompanionKind] {
        static KINDS: [&CompanionKind; 1] = [&companions::DICTIONARY];
        &KINDS
    }

    fn companions(&self, file: &Path, loader: &dyn Loader) -> io::Result<Option<Box<dyn CompanionSet>>> {
        companions::find(file, loader).map(Some)
    }

    /// A file shorter than its header may have no signature left.
    fn may_be_listed(&self, name: &[u8], size: u64) -> bool {
        size < header::SIZE as u64
            || crate::Format::Xpat.has_customary_name(name)
            || companions::is_built_name(name)
            || size <= dictionary::SIZE_LIMIT && dictionary::recognise::has_suffix(name)
    }
}

/// Whether a file that is taken for XPAT is a data dictionary, not one of the binary files.
fn is_dictionary(probe: &Probe<'_>) -> bool {
    super::recognise::recognise(probe) == Recognition::No
        && (dictionary::recognise::has_suffix(probe.name)
            || dictionary::recognise::opens_database(probe.head))
}

impl Streaming for Spec {
    fn memory_needed(&self, head: &[u8], size: u64) -> u64 {
        super::memory_needed(head, size)
    }

    fn start<'c>(&self, context: &Context<'c>) -> Box<dyn StreamDecoder + 'c> {
        Box::new(Stream::new(context))
    }
}

impl StreamDecoder for Stream<'_> {
    fn feed(&mut self, chunk: &[u8]) {
        self.feed(chunk);
    }

    fn finish(self: Box<Self>) -> Decoded<Model<'static>> {
        Stream::finish(*self).map(Model::Xpat)
    }
}
