//! Writes tioga files.

use fmtlint::Format;

use crate::Kit;

pub static KIT: Kit = Kit {
    format: Format::Tioga,
    valid: Vec::new,
    damaged: Vec::new,
    reseal: |_| {},
    raw: |bytes| crate::properties::check(Format::Tioga, bytes, &fmtlint::Context::default()),
    structured: |_| None,
    workloads: &[],
};
