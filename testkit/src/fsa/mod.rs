//! Writes fsa files.

use fmtlint::Format;

use crate::Kit;

pub static KIT: Kit = Kit {
    format: Format::Fsa,
    valid: Vec::new,
    damaged: Vec::new,
    reseal: |_| {},
    raw: |bytes| crate::properties::check(Format::Fsa, bytes, &fmtlint::Context::default()),
    structured: |_| None,
    workloads: &[],
};
