//! The format as the rest of the crate sees it.

use std::path::Path;
use std::{fmt, io};

use super::{Stream, companions, header};
use crate::formats::companions::{CompanionKind, CompanionSet, Loader};
use crate::formats::file_format::{FileFormat, Promise, StreamDecoder, Streaming};
use crate::formats::{Context, Decoded, Field, Model, Outline, Probe, Recognition};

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
        super::recognise::recognise(probe)
    }

    fn decode<'a>(&self, bytes: &'a [u8], context: &Context<'_>) -> Decoded<Model<'a>> {
        super::decode(bytes, context).map(Model::Xpat)
    }

    fn promised_length(&self, bytes: &[u8]) -> Option<u64> {
        super::promised_length(bytes)
    }

    fn fields(&self) -> &'static [Field] {
        super::fields::FIELDS
    }

    fn dump(&self, model: &Model<'_>, out: &mut Outline<'_>) -> fmt::Result {
        if let Model::Xpat(model) = model { super::dump::dump(model, out) } else { Ok(()) }
    }

    fn streaming(&self, _head: &[u8]) -> Option<&'static dyn Streaming> {
        Some(&Self)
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
        size < header::SIZE as u64 || crate::Format::Xpat.has_customary_name(name)
    }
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
