//! Any damage is survived, and the worst shapes cost little.

use fmtlint::catalogue::ptkq as rules;
use fmtlint::{Context, Format, Verdict};
use fmtlint_testkit::properties::{self, peak_memory};
use fmtlint_testkit::ptkq::{KIT, Module, sample, workloads};

use crate::{assert_rules, check};

fn small_files() -> [Module; 2] {
    [sample::query().without_regexes(), sample::query().into_version_1(false)]
}

#[test]
fn every_truncation_is_reported_as_one() {
    for bytes in small_files().map(|module| module.write().bytes) {
        for length in 0..bytes.len() {
            assert_rules(&bytes[..length], &["truncated"]);
        }
        for length in (0..bytes.len()).step_by(7) {
            (KIT.raw)(&bytes[..length]);
        }
    }
}

#[test]
fn every_changed_byte_is_survived_and_after_the_header_reported() {
    for image in small_files().map(|module| module.write()) {
        for offset in 0..image.bytes.len() {
            let mut bytes = image.bytes.clone();
            bytes[offset] ^= 1 << (offset % 8);
            assert!(offset < 64 || check(&bytes).count(rules::CHECKSUM) == 1);
            (KIT.raw)(&image.patched(offset, [bytes[offset]]));
            check(&image.patched(offset, [!image.bytes[offset]]));
        }
    }
}

#[test]
fn a_header_that_claims_gigabytes_costs_nothing() {
    for image in small_files().map(|module| module.write()) {
        let mut too_long = image.bytes.clone();
        too_long[12..16].fill(0xff);
        for (bytes, rule) in [(too_long, "truncated"), (image.patched(16, [0xff; 48]), "section-layout")] {
            let (_, memory) = peak_memory(|| assert_rules(&bytes, &[rule]));
            assert!(memory < 4096, "{memory} bytes");
            (KIT.raw)(&bytes);
        }
    }
}

#[test]
fn the_worst_shapes_take_linear_work_and_memory() {
    let shapes = [
        workloads::many_entrypoints(600_000),
        workloads::wrapper_chain(1 << 20),
        workloads::deep_scopes(1 << 20),
    ];
    for bytes in shapes.map(|module| module.write().bytes) {
        let ((findings, memory), size) = (peak_memory(|| check(&bytes)), bytes.len() as u64);
        assert_eq!(findings.verdict(), Verdict::Valid);
        assert!(
            (size / 8..size * 3).contains(&findings.work()),
            "{} steps for {size} bytes",
            findings.work()
        );
        assert!(memory < size * 12, "{memory} bytes for {size}");
    }
}

#[test]
fn a_shared_name_is_not_read_for_each_of_its_users() {
    let module = workloads::all_faults(200_000);
    let bytes = module.write().bytes;
    let findings = check(&bytes);
    assert_eq!(findings.count(rules::ENTRYPOINT_NAME), module.entrypoints.len() as u64 - 2);
    assert!(findings.work() < bytes.len() as u64);
    properties::inspect(Format::Ptkq, &bytes, &Context::default());
}
