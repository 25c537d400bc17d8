//! Cuts, changed bytes, and shapes that would make a naive check slow or large.

use std::rc::Rc;

use fmtlint::formats::flex::{self, TableId};
use fmtlint::{Context, Format, Verdict};
use fmtlint_testkit::flex::{Fallback, KIT, RawSet, Scanner, def_chain, trailing_rules};
use fmtlint_testkit::properties::{inspect, peak_memory};

use crate::support::*;

fn small_files() -> [Vec<u8>; 4] {
    [compressed(), lists(), full(), fast()].map(|set| set.bytes())
}

/// The steps per state that it takes to find the scanner valid.
fn work_per_state(scanner: &Scanner) -> u64 {
    let findings = flex::decode(&scanner.set().bytes()).findings;
    assert_eq!(findings.kept(), []);
    findings.work() / scanner.states as u64
}

#[test]
fn every_cut_is_a_truncation() {
    for bytes in small_files() {
        for length in 0..bytes.len() {
            let findings = check(&bytes[..length]);
            assert!(matches!(findings.kept(), [only] if only.rule == "flex/truncated"), "{findings:#?}");
            inspect(Format::Flex, &bytes[..length], &Context::default());
        }
    }
}

#[test]
fn no_changed_byte_causes_a_panic_or_a_flood() {
    for bytes in small_files() {
        for offset in 0..bytes.len() {
            for flipped in [0x01, 0x02, 0x04, 0x80, 0xff] {
                let mut changed = bytes.clone();
                changed[offset] ^= flipped;
                let findings = (KIT.raw)(&changed);
                assert!(findings.kept().len() <= 4, "{flipped:#x} at {offset}: {findings:#?}");
            }
        }
    }
}

#[test]
fn a_chain_of_60_000_fallbacks_takes_a_few_steps_per_state_and_class() {
    let scanner = def_chain(60_000);
    let classes = scanner.classes as u64;
    assert!((3 * classes..8 * classes).contains(&work_per_state(&scanner)), "{}", work_per_state(&scanner));
}

#[test]
fn the_end_of_buffer_state_may_fall_back_on_a_long_chain() {
    let chain = |state| match state {
        3 => Fallback::State(5),
        5..20_000 => Fallback::State(state + 1),
        _ => Fallback::Jam,
    };
    let scanner = Scanner { fallback: Rc::new(chain), ..trailing_rules(20_000) };
    assert!(work_per_state(&scanner) < 30);
}

#[test]
fn a_cycle_of_60_000_fallbacks_is_one_finding() {
    let set = def_chain(60_000).set().with(TableId::Def, 60_000, 1);
    let findings = flex::decode(&set.bytes()).findings;
    assert!(matches!(findings.kept(), [only] if only.rule == "flex/def-cycle"), "{findings:#?}");
    assert!(findings.work() < 10 * 60_000);
}

#[test]
fn thousands_of_trailing_contexts_cost_no_more_than_one_walk() {
    assert!(work_per_state(&trailing_rules(16_000)) < 12);
}

#[test]
fn typical_tables_are_checked_in_one_pass_and_not_copied() {
    for (name, most_work, most_memory) in
        [("full.tables", 0.6, 0.01), ("compressed.tables", 0.8, 0.3), ("fast.tables", 0.6, 0.6)]
    {
        let workload = KIT.workloads.iter().find(|workload| workload.name == name).unwrap();
        let bytes = workload.specimen(100_000).bytes;
        let (findings, memory) = peak_memory(|| flex::decode(&bytes).findings);
        let [work, memory] = [findings.work(), memory].map(|cost| cost as f64 / bytes.len() as f64);
        assert_eq!(findings.verdict(), Verdict::Valid);
        assert!(
            0.2 < work && work < most_work && memory < most_memory,
            "{name}: {work} steps, {memory} bytes"
        );
    }
}

#[test]
fn headers_that_claim_gigabytes_allocate_nothing_for_them() {
    let huge_table = full().altered(|set| (set.tables[0].rows, set.tables[0].columns) = (1 << 24, Some(200)));
    for set in [RawSet { set_size: Some(0xffff_fff8), ..compressed() }, huge_table] {
        let bytes = set.bytes();
        let (verdict, memory) = peak_memory(|| flex::decode(&bytes).findings.verdict());
        assert_eq!(verdict, Verdict::Error);
        assert!(memory < 4096, "{memory}");
    }
}

#[test]
fn resealing_keeps_a_valid_file_and_mends_its_sizes() {
    for specimen in (KIT.valid)() {
        let mut bytes = specimen.bytes.clone();
        bytes[4..12].fill(0xff);
        (KIT.reseal)(&mut bytes);
        assert_eq!(bytes, specimen.bytes, "{}", specimen.name);
    }
}
