//! Any bytes, and the shapes that defeat a naive checker.

use fmtlint::Verdict;
use fmtlint::formats::fsa::decode;
use fmtlint_testkit::fsa::{File, KIT, Packer, chain, ladder};
use fmtlint_testkit::properties::peak_memory;

use crate::{changed, check, example, rules, unranked, words};

#[test]
fn every_truncation_is_reported() {
    let bytes = example().to_bytes();
    for length in 0..bytes.len() {
        let findings = (KIT.raw)(&bytes[..length]);
        assert!(matches!(findings.kept(), [only] if only.rule == "fsa/truncated"), "{length}: {findings:?}");
    }
}

#[test]
fn a_change_of_any_byte_is_noticed_unless_in_the_version_or_serial() {
    let sound = example().to_bytes();
    for offset in 0..sound.len() {
        for mask in [0x01, 0xff] {
            let mut bytes = sound.clone();
            bytes[offset] ^= mask;
            let is_free = (4..8).contains(&offset) || (36..40).contains(&offset);
            assert!(is_free || decode(&bytes).findings.verdict() != Verdict::Valid, "byte {offset}");
            (KIT.reseal)(&mut bytes);
            (KIT.raw)(&bytes);
        }
    }
}

#[test]
fn words_are_counted_exactly_until_the_count_saturates() {
    for rungs in [14, 15, 16, 32, 63] {
        assert_eq!(words(&ladder(rungs, false)), Some(1 << rungs));
    }
    assert_eq!(words(&ladder(64, false)), Some(u64::MAX));
}

#[test]
fn counts_around_the_edge_of_two_bytes_are_exact() {
    for extra in 0..4 {
        // Trees of 16,382 and 16,383 words and the extra ones bring `edge` to either side of 2^15 - 1.
        let mut packer = Packer::new(true);
        let leaf = packer.add(&[], Some(0));
        let small = (1..13).fold(leaf, |below, _| packer.add(&[(1, below), (2, below)], Some(0)));
        let almost = packer.add(&[(1, small), (2, small)], None);
        let tree = packer.add(&[(1, small), (2, small)], Some(0));
        let mut transitions = vec![(1, almost), (2, tree)];
        transitions.extend((0..extra).map(|index| (3 + index, leaf)));
        let edge = packer.add(&transitions, None);
        let start = packer.add(&[(1, edge), (2, edge)], None);
        let file = packer.finish(start);
        assert_eq!((rules(&file), words(&file)), (vec![], Some(2 * (32765 + u64::from(extra)))));
    }
}

#[test]
fn two_to_the_90_words_take_little_work_and_are_listed_lazily() {
    let bytes = ladder(90, false).to_bytes();
    let decoded = decode(&bytes);
    assert_eq!(decoded.findings.kept(), []);
    assert!((1..2 * bytes.len() as u64).contains(&decoded.findings.work()));
    let third = decoded.model.unwrap().words().nth(2).unwrap();
    assert_eq!(third.text, [&[b'a'; 88][..], b"ba"].concat());
}

#[test]
fn two_to_the_90_paths_to_a_dead_end_are_not_followed() {
    let file = changed(ladder(90, false), |file| (file.sym[256], file.data) = (0, vec![]));
    assert_eq!(rules(&file), ["dead-end"]);
    assert_eq!(decode(&file.to_bytes()).model.unwrap().words().next(), None);
}

#[test]
fn a_chain_of_60_000_states_needs_no_deep_stack() {
    let bytes = chain(60_000).to_bytes();
    let job = move || {
        let (decoded, memory) = peak_memory(|| decode(&bytes));
        assert_eq!(decoded.findings.kept(), []);
        assert!(memory < 4 * bytes.len() as u64 && decoded.findings.work() < 2 * bytes.len() as u64);
        decoded.model.unwrap().words().map(|word| word.text.len()).collect::<Vec<_>>()
    };
    let lengths = std::thread::Builder::new().stack_size(128 << 10).spawn(job).unwrap().join().unwrap();
    assert_eq!(lengths, [60_000]);
}

/// A ladder of `rungs` below 10,000 states that are alternately final, or never.
fn chain_above_ladder(rungs: u32, has_words: bool, hash: bool) -> File {
    let mut packer = Packer::new(hash);
    let leaf = packer.add(&[], Some(0));
    let top = (0..rungs).fold(leaf, |below, _| packer.add(&[(1, below), (2, below)], None));
    let start =
        (0..10_000).fold(top, |below, n| packer.add(&[(1, below)], (has_words && n % 2 == 0).then_some(0)));
    packer.finish(start)
}

#[test]
fn counts_are_exact_on_a_long_path() {
    for rungs in [0, 7, 8, 16, 31, 32, 33, 63] {
        for has_words in [false, true] {
            let file = chain_above_ladder(rungs, has_words, rungs < 32);
            let expected = (1 << rungs) + if has_words { 5000 } else { 0 };
            assert_eq!((rules(&file), words(&file)), (vec![], Some(expected)));
        }
    }
}

#[test]
fn no_shape_takes_more_than_one_and_a_half_times_the_file() {
    let shapes = [false, true].map(|has_words| chain_above_ladder(40, has_words, false).to_bytes());
    let workloads = KIT.workloads.iter().map(|workload| workload.specimen(200_000).bytes);
    for bytes in workloads.chain(shapes) {
        let (_, memory) = peak_memory(|| decode(&bytes));
        assert!(2 * memory < 3 * bytes.len() as u64, "{memory} for {}", bytes.len());
    }
}

#[test]
fn a_header_that_claims_gigabytes_allocates_nothing_for_them() {
    let bytes =
        File { claimed_size: Some(u32::MAX), claimed_data_size: Some(u32::MAX), ..example() }.to_bytes();
    let (decoded, memory) = peak_memory(|| decode(&bytes));
    assert_eq!(decoded.findings.verdict(), Verdict::Error);
    assert!(memory < 4096, "{memory}");
}

#[test]
fn a_file_large_enough_for_two_threads_gives_its_findings_in_the_same_order() {
    let spoilt = |cells| {
        changed(File { checksum_error: 1, ..unranked() }, |file| {
            file.resize(cells);
            (file.next[100], file.next[cells - 1]) = (0, 1);
        })
    };
    for cells in [260, 250_000] {
        assert_eq!(rules(&spoilt(cells)), ["checksum", "empty-cell", "target-range"]);
        assert!(check(&spoilt(cells)).work() >= 8 * cells as u64);
    }
}
