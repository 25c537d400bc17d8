//! Writes ptkq files.

use fmtlint::Format;

use crate::Kit;

pub static KIT: Kit = Kit {
    format: Format::Ptkq,
    valid: Vec::new,
    damaged: Vec::new,
    reseal: |_| {},
    raw: |bytes| crate::properties::check(Format::Ptkq, bytes, &fmtlint::Context::default()),
    structured: |_| None,
    workloads: &[],
};
