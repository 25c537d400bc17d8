//! Writes flex files.

use fmtlint::Format;

use crate::Kit;

pub static KIT: Kit = Kit {
    format: Format::Flex,
    valid: Vec::new,
    damaged: Vec::new,
    reseal: |_| {},
    raw: |bytes| crate::properties::check(Format::Flex, bytes, &fmtlint::Context::default()),
    structured: |_| None,
    workloads: &[],
};
