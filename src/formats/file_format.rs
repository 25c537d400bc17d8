//! The one trait behind which the rest of the crate sees a format.

use std::path::Path;
use std::{fmt, io};

use super::accidents::Accidents;
use super::companions::{CompanionKind, CompanionSet, Loader};
use super::section::Sections;
use super::{Context, Decoded, Field, Model, Outline, Probe, Recognition};

/// All that is known of one format. Each format's folder implements it for a unit struct, `Spec`.
pub(crate) trait FileFormat: Accidents + Sync {
    /// The endings that its files' names customarily have.
    fn suffixes(&self) -> &'static [&'static str];

    /// How surely a file with one of those endings is meant to be of this format.
    fn promise_of_name(&self) -> Promise {
        Promise::Certain
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition;

    fn decode<'a>(&self, bytes: &'a [u8], context: &Context<'_>) -> Decoded<Model<'a>>;

    /// The least length that the headers in `bytes` promise, as far as they can be read.
    fn promised_length(&self, bytes: &[u8]) -> Option<u64>;

    fn fields(&self) -> &'static [Field];

    /// The fields from which `fmtlint init` drafts rules.
    fn traits(&self) -> &'static [(&'static str, Trait)] {
        &[]
    }

    /// Writes the structure of one of its own models.
    fn dump(&self, model: &Model<'_>, out: &mut Outline<'_>) -> fmt::Result;

    /// Whether an accident to a file's bytes, of the kinds that `damage` knows, can be behind a finding of this rule.
    fn may_be_accident(&self, _rule: &str) -> bool {
        true
    }

    /// Writes the content for `git diff`, an item to a line, with no number that shifts when another item changes.
    fn textconv(&self, _model: &Model<'_>, bytes: &[u8], out: &mut dyn fmt::Write) -> fmt::Result {
        super::textconv::undecoded(bytes, out)
    }

    /// The parts of the file, in its order.
    fn sections<'m>(&self, _model: &'m Model<'_>) -> Sections<'m> {
        Box::new(std::iter::empty())
    }

    /// The most bytes that decoding a whole file of this start and size allocates.
    fn decoding_memory(&self, _head: &[u8], size: u64) -> u64 {
        size.saturating_add(size / 2)
    }

    /// How to check a file in chunks, if it can be done.
    fn streaming(&self, _head: &[u8]) -> Option<&'static dyn Streaming> {
        None
    }

    /// The kinds of file that its files are checked against.
    fn companion_kinds(&self) -> &'static [&'static CompanionKind] {
        &[]
    }

    /// Finds the companions of the file at this absolute path. It fails only if one that the user named is
    /// unusable. It is not given the content, so that a file's dependencies are known without reading it.
    fn companions(&self, _file: &Path, _loader: &dyn Loader) -> io::Result<Option<Box<dyn CompanionSet>>> {
        Ok(None)
    }

    /// Whether a file that shows no format is worth looking up in the companions beside it.
    fn may_be_listed(&self, _name: &[u8], _size: u64) -> bool {
        false
    }
}

/// How surely a file is meant to be of a format. A stronger promise compares greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Promise {
    /// Many tools use the ending, for content of any kind.
    Weak,
    /// A few other tools use the ending.
    Likely,
    Certain,
}

/// How a field behaves while a file is built again and again for the same use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trait {
    /// It stays the same.
    Fixed,
    /// It stays 0 if it is 0.
    Zero,
    /// It stays true if it is true.
    True,
    /// It counts the content, so a steep drop is a loss.
    Count,
}

/// A format whose files need not fit in memory.
pub(crate) trait Streaming: Sync {
    /// The most memory that the check of a file of `size` bytes holds.
    fn memory_needed(&self, head: &[u8], size: u64) -> u64;

    fn start<'c>(&self, context: &Context<'c>) -> Box<dyn StreamDecoder + 'c>;
}

/// A check in chunks that is under way. Its result does not depend on where the chunks end.
pub(crate) trait StreamDecoder: Send {
    fn feed(&mut self, chunk: &[u8]);

    fn finish(self: Box<Self>) -> Decoded<Model<'static>>;
}
