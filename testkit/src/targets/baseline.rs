//! The baseline reader and writer.

use std::path::Path;

use fmtlint::policy::baseline::Baseline;
use fmtlint::policy::source::{Source, SourceError};

use super::config::{assert_points_into, encodings};
use super::{Target, without_findings};
use crate::properties::within_memory_limit;

/// What parses can be written, and then parses to the same.
pub static BASELINE: Target = Target {
    run: |bytes| without_findings(run, bytes),
    seeds: |_| encodings(include_str!("../../fixtures/policy/baseline.json")),
};

fn run(bytes: &[u8]) {
    match within_memory_limit(|| parse(bytes)) {
        Ok(baseline) => {
            let mut written = Vec::new();
            baseline.write(&mut written).expect("writing to memory cannot fail");
            assert_eq!(parse(&written), Ok(baseline));
        }
        Err(error) => assert_points_into(&error, bytes),
    }
}

fn parse(bytes: &[u8]) -> Result<Baseline, SourceError> {
    Baseline::parse(&Source::decode(Path::new("baseline.json"), bytes)?)
}
