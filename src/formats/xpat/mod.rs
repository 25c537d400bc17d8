//! The interface of the xpat decoder.

use std::fmt;

use super::fields::fields;
use super::{Context, Datum, Decoded, Field, Kind, Outline, Probe, Recognition};
use crate::finding::Findings;

/// The decoded file.
#[derive(Debug, Clone)]
pub struct Export<'a>(&'a [u8]);

pub(super) static FIELDS: &[Field] = fields! { Xpat(model);
    "length", Kind::Integer, "The length." => [Datum::derived(model.0.len())];
};

pub(super) fn recognise(_probe: &Probe<'_>) -> Recognition {
    Recognition::No
}

pub(super) fn decode_with<'a>(bytes: &'a [u8], _context: &Context<'_>) -> Decoded<Export<'a>> {
    Decoded { model: Some(Export(bytes)), findings: Findings::default() }
}

pub(super) fn promised_length(_bytes: &[u8]) -> Option<u64> {
    None
}

pub(super) fn dump(_model: &Export<'_>, _out: &mut Outline<'_>) -> fmt::Result {
    Ok(())
}

/// A database's \`.dd\` file.
#[derive(Debug, Clone)]
pub struct DataDictionary(Vec<u8>);

/// Why bytes are not a data dictionary.
#[derive(Debug, Clone)]
pub struct DictionaryError;

impl fmt::Display for DictionaryError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("not a dictionary")
    }
}

impl DataDictionary {
    /// Reads a dictionary.
    pub fn parse(_bytes: &[u8]) -> Result<Self, DictionaryError> {
        Err(DictionaryError)
    }

    /// Whether a region file, index or other XPAT file of this database has this last path component.
    pub fn lists(&self, _file_name: &[u8]) -> bool {
        false
    }

    /// The path of the text as the dictionary gives it, if the text is one real file.
    pub fn text_path(&self) -> Option<&[u8]> {
        None
    }
}

/// Whether checking the file that begins with `head` needs the text's content, not only its size.
pub fn reads_text(_head: &[u8], _dictionary: &DataDictionary) -> bool {
    false
}

/// The most memory that a [`Stream`] holds for a file of `size` bytes that begins with `head`.
pub fn memory_needed(_head: &[u8], _size: u64) -> u64 {
    0
}

/// Checks a file in chunks of any size.
#[derive(Debug)]
pub struct Stream<'c>(Context<'c>);

impl<'c> Stream<'c> {
    /// Starts a check.
    pub fn new(context: &Context<'c>) -> Self {
        Self(*context)
    }

    /// Takes the next bytes.
    pub fn feed(&mut self, _chunk: &[u8]) {}

    /// Ends the check.
    pub fn finish(self) -> Decoded<Export<'static>> {
        decode_with(&[], &self.0)
    }
}
