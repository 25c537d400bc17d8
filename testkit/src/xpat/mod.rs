//! Writes xpat files.

use fmtlint::Format;

use crate::Kit;

pub static KIT: Kit = Kit {
    format: Format::Xpat,
    valid: Vec::new,
    damaged: Vec::new,
    reseal: |_| {},
    raw: |bytes| crate::properties::check(Format::Xpat, bytes, &fmtlint::Context::default()),
    structured: |_| None,
    workloads: &[],
};
