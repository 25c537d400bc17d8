//! The header, the file's length and the checksum.

use fmtlint::Verdict;
use fmtlint::formats::fsa::decode;
use fmtlint_testkit::fsa::File;

use crate::{assert_report, changed, example, fixture, report, rules, unranked};

const NO_BODY: &str = "skipped the tables and the data store";
const NO_GRAPH: &str = "skipped the state graph";
const NO_STORE: &str = "skipped the data store";

#[test]
fn the_example_is_valid_and_has_the_checksum_of_the_real_writer() {
    assert_report(&example(), &[]);
    let bytes = example().to_bytes();
    assert_eq!((bytes.len(), decode(&bytes).model.unwrap().header.checksum), (2609, 0x7b62_dbf4));
}

#[test]
fn a_wrong_signature_ends_the_check() {
    let damaged = File { magic: 0x7983_2468, version: 0, ..example() };
    assert_report(&damaged, &["magic 0+4 magic: magic is 68 24 83 79, but must be 69 24 83 79", NO_BODY]);
    assert_report(
        &File { magic: 0x6924_8379, ..example() },
        &["magic 0+4 magic: magic is 79 83 24 69, but must be 69 24 83 79: the file is big-endian", NO_BODY],
    );
    let short = File { magic: 0x2569, length: Some(2), ..example() };
    assert_report(&short, &["magic 0+2 magic: magic is 69 25, but must be 69 24 83 79", NO_BODY]);
}

#[test]
fn truncation_names_the_section_that_is_cut() {
    let cut = |length| File { length: Some(length), ..example() };
    for n in [0, 3, 255] {
        let expected =
            format!("truncated {n}+0 header: the file has {n} bytes, but the header alone takes 256");
        assert_report(&cut(n), &[&expected, NO_BODY]);
    }
    for (lengths, name) in [
        ([256, 515], "symbol table"),
        ([516, 1555], "state table"),
        ([1556, 1568], "data store"),
        ([1569, 2608], "hash table"),
    ] {
        for n in lengths {
            let expected = format!(
                "truncated {n}+0 {name}: the file has {n} bytes, but its header describes 2609: the {name} is \
                 incomplete"
            );
            assert_report(&cut(n), &[&expected, NO_BODY]);
        }
    }
}

#[test]
fn trailing_data_does_not_stop_the_check() {
    let longer = File { length: Some(2612), ..example() };
    let expected =
        "trailing-data 2609+3 trailing data: the file has 2612 bytes, but its header describes only 2609";
    assert_report(&longer, &[expected]);
    assert_eq!(rules(&changed(longer, |file| file.next[100] = 0)), ["trailing-data", "target-range"]);
}

#[test]
fn shifted_sections_are_not_read() {
    let mut bytes = example().to_bytes();
    bytes.insert(300, b'\r');
    let findings = decode(&bytes).findings;
    let rules: Vec<_> = findings.kept().iter().map(|finding| &finding.rule).collect();
    assert_eq!(rules, ["fsa/trailing-data", "fsa/checksum"]);
    assert_eq!(findings.skipped(), ["the tables and the data store"]);
}

#[test]
fn sections_in_their_place_are_checked_despite_a_wrong_sum_and_trailing_data() {
    let mut file = File { checksum_error: 1, ..example() };
    file.next[5] = 9;
    for surplus in [&b"\n"[..], b"more", &[0; 9]] {
        let findings = decode(&[&file.to_bytes(), surplus].concat()).findings;
        let rules: Vec<_> = findings.kept().iter().map(|finding| &finding.rule).collect();
        assert_eq!(rules, ["fsa/trailing-data", "fsa/checksum", "fsa/empty-cell"]);
        assert!(findings.skipped().is_empty());
    }
}

#[test]
fn a_version_without_a_checksum_says_so() {
    let findings = decode(&File { version: 1999, ..example() }.to_bytes()).findings;
    assert_eq!(findings.notes(), ["not checked: the checksum, which this version does not have"]);
}

#[test]
fn version_boundaries() {
    let of = |version| File { version, ..example() };
    assert_report(&of(999), &["version 4+4 version: version is 999, but must be at least 1000"]);
    for low in [1000, 1999] {
        let expected = format!(
            "version-unusual 4+4 version: version is {low}, but the checksum only counts from 2000 on"
        );
        assert_report(&of(low), &[&expected]);
    }
    assert_report(&of(2000), &[]);
    assert_report(&of(2_000_001), &[]);
    let expected = "version-unusual 4+4 version: version is 2000002, but the newest known is 2000001";
    assert_report(&of(2_000_002), &[expected]);
}

#[test]
fn the_checksum_counts_from_version_2000_and_does_not_stop_the_check() {
    let wrong = File { checksum_error: 1, version: 2000, ..example() };
    let expected = "checksum 8+4 checksum: checksum is 0x7b62dbf5, but the sections sum to 0x7b62dbf4";
    assert_report(&wrong, &[expected]);
    assert_eq!(rules(&File { version: 1999, ..wrong.clone() }), ["version-unusual"]);
    assert_eq!(rules(&changed(wrong, |file| file.next[100] = 0)), ["checksum", "target-range"]);
}

#[test]
fn one_or_three_leftover_bytes_are_summed_but_two_are_not() {
    for (leftover, is_summed) in [true, true, false, true].into_iter().enumerate() {
        let mut bytes = fixture(&format!("tail-{leftover}"));
        let header = decode(&bytes).model.unwrap().header;
        assert_eq!(decode(&bytes).findings.kept(), []);
        bytes[(256 + 5 * header.size + header.data_size - 1) as usize] ^= 1;
        assert_eq!(decode(&bytes).findings.verdict() == Verdict::Error, is_summed, "{leftover} left over");
    }
}

#[test]
fn the_tables_hold_at_least_one_state() {
    assert_report(&File::empty(true), &[]);
    let small = changed(File::empty(true), |file| file.resize(256));
    assert_report(
        &small,
        &["table-size 12+4 size: size is 256, but must be at least 257", NO_GRAPH, NO_STORE],
    );
    assert_eq!(rules(&changed(small, |file| file.resize(0))), ["table-size"]);
}

#[test]
fn start_is_a_legal_state() {
    for start in [0, 5, u32::MAX] {
        let expected = format!("start-range 16+4 start: start is {start}, but must be a state from 1 to 4");
        assert_report(&File { start, ..example() }, &[&expected, NO_GRAPH, NO_STORE]);
    }
}

#[test]
fn the_fields_that_describe_items() {
    let expected = "data-type 24+4 data_type: data_type is 2, but must be 0 (variable-size items) or 1 \
                    (fixed-size items)";
    assert_report(&File { data_type: 2, fixed_data_size: 4, ..example() }, &[expected, NO_STORE]);
    let expected =
        "fixed-size-unused 28+4 fixed_data_size: fixed_data_size is 1, but should be 0 when data_type is 0";
    assert_report(&File { fixed_data_size: 1, ..example() }, &[expected]);
}

#[test]
fn a_damaged_hash_flag_is_not_taken_for_truncation() {
    let expected = "hash-flag 32+4 has_perfect_hash: has_perfect_hash is 2, but must be 0 or 1";
    assert_report(&File { has_perfect_hash: 2, ..example() }, &[expected]);
    assert_report(&File { has_perfect_hash: 2, ..unranked() }, &[expected, NO_BODY]);
    let cut = File { has_perfect_hash: 2, length: Some(1570), ..example() };
    assert_eq!(rules(&cut), ["hash-flag", "truncated"]);
}

#[test]
fn stray_reserved_bytes_are_one_finding() {
    let with =
        |indices: &[usize]| changed(example(), |file| indices.iter().for_each(|&i| file.reserved[i] = 9));
    let message = |at| format!("reserved: header byte {at} is 0x09, but bytes 40 to 255 should be 0");
    assert_report(&with(&[0]), &[&format!("reserved 40+1 {}", message(40))]);
    assert_report(&with(&[215]), &[&format!("reserved 255+1 {}", message(255))]);
    assert_report(&with(&[10, 12, 19]), &[&format!("reserved 50+10 {}", message(50))]);
}

#[test]
fn the_limits_of_java_are_judged_from_the_header() {
    let claiming =
        |size, data_size, file| File { claimed_size: Some(size), claimed_data_size: Some(data_size), ..file };
    let first_line = |file: &File| report(&decode(&file.to_bytes()).findings).remove(0);
    let limit = i32::MAX as u32;

    assert_eq!(rules(&claiming(260, limit, unranked())), ["truncated"]);
    assert_eq!(rules(&claiming(260, limit + 1, example())), ["too-large", "truncated"]);
    assert_eq!(
        first_line(&claiming(260, limit + 1, unranked())),
        "too-large 20+4 data_size: data_size is 2147483648, but the Java reader takes at most 2147483647"
    );
    assert_eq!(rules(&claiming(260, limit - 1556, example())), ["truncated"]);
    assert_eq!(
        first_line(&claiming(260, limit - 1555, example())),
        "too-large 12+4 size: size 260 and data_size 2147482092 put the hash table at offset 2147483648, but \
         the Java reader takes at most 2147483647"
    );
    assert_eq!(rules(&claiming(429_496_678, 0, unranked())), ["truncated"]);
    assert_eq!(rules(&claiming(429_496_679, 0, unranked())), ["too-large", "truncated"]);
}

#[test]
fn independent_faults_of_the_header_are_all_reported() {
    let file =
        File { version: 1, start: 0, data_type: 7, has_perfect_hash: 3, reserved: [1; 216], ..example() };
    assert_eq!(rules(&file), ["version", "start-range", "data-type", "hash-flag", "reserved"]);
}
