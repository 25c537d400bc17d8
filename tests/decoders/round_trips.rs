//! The structured fuzz targets, run on seeded entropy.

use fmtlint_testkit::Kit;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::for_each_format;

for_each_format!(described_files_decode_back_and_planted_faults_are_reported);
fn described_files_decode_back_and_planted_faults_are_reported(kit: &Kit) {
    let config =
        Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let planted = std::cell::Cell::new(0);
    let outcome = TestRunner::new(config).run(&prop::collection::vec(any::<u8>(), 0..600), |entropy| {
        planted.set(planted.get() + usize::from((kit.structured)(&entropy).is_some()));
        Ok(())
    });
    outcome.unwrap();
    assert!(planted.get() > 100, "only {} faults could be planted", planted.get());
}
