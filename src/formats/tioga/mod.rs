//! The interface of the tioga decoder.

use std::fmt;

use super::fields::fields;
use super::{Context, Datum, Decoded, Field, Kind, Outline, Probe, Recognition};
use crate::finding::Findings;

/// The decoded file.
#[derive(Debug, Clone)]
pub struct Document<'a>(&'a [u8]);

pub(super) static FIELDS: &[Field] = fields! { Tioga(model);
    "length", Kind::Integer, "The length." => [Datum::derived(model.0.len())];
};

pub(super) fn recognise(_probe: &Probe<'_>) -> Recognition {
    Recognition::No
}

pub(super) fn decode_with<'a>(bytes: &'a [u8], _context: &Context<'_>) -> Decoded<Document<'a>> {
    Decoded { model: Some(Document(bytes)), findings: Findings::default() }
}

pub(super) fn promised_length(_bytes: &[u8]) -> Option<u64> {
    None
}

pub(super) fn dump(_model: &Document<'_>, _out: &mut Outline<'_>) -> fmt::Result {
    Ok(())
}
