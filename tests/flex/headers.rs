//! Set headers, and how sets follow one another.

use fmtlint::formats::flex::TableId::Def;
use fmtlint_testkit::flex::RawSet;

use crate::support::*;

fn named(name: &str) -> RawSet {
    RawSet { name: name.into(), ..compressed() }
}

fn looping() -> RawSet {
    named("btables").with(Def, 4, 4)
}

fn followed_by(first: RawSet, second: &RawSet) -> RawSet {
    RawSet { trailer: second.bytes(), ..first }
}

#[test]
fn a_damaged_signature_does_not_stop_the_check() {
    let set = RawSet { magic: [0xf1, 0x3c, 0x57, 0xb0], ..compressed() };
    assert_finds(&set, &["magic 0+4 th_magic: th_magic is f1 3c 57 b0, but must be f1 3c 57 b1"]);
    assert_skips(&set, &[]);
    assert_rules(&set.clone().with(Def, 4, 4), &["magic", "def-cycle"]);
    let second = "trailing-data 320+4 th_magic: th_magic is f1 3c 57 b0, but must be f1 3c 57 b1";
    assert_finds(&followed_by(named("atables"), &set), &[second]);
}

#[test]
fn another_kind_of_file_gets_one_finding() {
    assert_finds_in(b"hi", &["magic 0+2 th_magic: th_magic is 68 69, but must be f1 3c 57 b1"]);
    assert_eq!(check(&[7; 100]).kept().len(), 1);
    assert_eq!(check(&[7; 100]).skipped(), [THE_REST]);
}

#[test]
fn a_cut_names_the_size_that_is_not_met() {
    let bytes = compressed().bytes();
    let cuts = [
        (0, "header", 14),
        (3, "header", 14),
        (13, "header", 14),
        (14, "th_hsize", 32),
        (31, "th_hsize", 32),
    ];
    for (held, field, needed) in cuts.into_iter().chain([(32, "th_ssize", 320), (319, "th_ssize", 320)]) {
        let message =
            format!("{field}: the file ends {held} bytes into a set, but its {field} calls for {needed}");
        assert_finds_in(&bytes[..held], &[&format!("truncated {held}+0 {message}")]);
        assert_eq!(check(&bytes[..held]).skipped(), [THE_REST]);
        if held > 0 {
            let set = RawSet { trailer: bytes[..held].into(), ..named("atables") };
            assert_finds(&set, &[&format!("truncated {}+0 {message}", 320 + held)]);
        }
    }
}

#[test]
fn only_a_set_may_follow_a_set() {
    let set = RawSet { trailer: b"\xf1\x3c\x57\xb2\n".into(), ..compressed() };
    assert_finds(
        &set,
        &[
            "trailing-data 320+5 trailing data: the last set ends at byte 320 of 325, but is followed by f1 3c 57 b2, which starts no set",
        ],
    );
    assert_skips(&set, &[]);
}

#[test]
fn the_header_size_is_one_that_the_loader_takes() {
    let with_prefix = |length| named(&format!("{}tables", "y".repeat(length)));
    assert_valid(&with_prefix(997));
    assert_finds(
        &with_prefix(998),
        &["header-size 4+4 th_hsize: th_hsize is 1032, but must be a multiple of 8 in 16..1024"],
    );
    for size in [0, 8, 36, u32::MAX] {
        let set = RawSet { header_size: Some(size), ..compressed() };
        assert_rules(&set, &["header-size"]);
        assert_skips(&set, &[THE_TABLES]);
    }
}

#[test]
fn the_header_size_fits_the_strings() {
    let finding = "header-size 4+4 th_hsize: th_hsize is 40, but the fields and strings pad to 32";
    let swallowing_a_table = RawSet { header_size: Some(40), ..compressed() };
    assert_finds(&swallowing_a_table, &[finding]);
    assert_skips(&swallowing_a_table, &[THE_TABLES]);
    let overpadded = named("yytables\0\0\0\0\0\0\0\0");
    assert_finds(&overpadded, &[finding]);
    assert_rules(&overpadded.with(Def, 4, 4), &["header-size", "def-cycle"]);
}

#[test]
fn both_strings_end_inside_the_header() {
    let cut_to = |size| RawSet { header_size: Some(size), ..compressed() };
    assert_finds(
        &cut_to(16),
        &[r#"header-string 14+2 th_version: th_version "2." has no NUL in the 16-byte header"#],
    );
    assert_finds(
        &cut_to(24),
        &[r#"header-string 20+4 th_name: th_name "yyta" has no NUL in the 24-byte header"#],
    );
    assert_skips(&cut_to(24), &[THE_TABLES]);
    assert_valid(&named("abcdetables"));
}

#[test]
fn the_set_after_a_bad_header_is_checked_if_the_size_leads_to_it() {
    let spoilt = |set_size| RawSet { header_size: Some(33), set_size, ..compressed() };
    assert_rules(&followed_by(spoilt(None), &looping()), &["header-size", "def-cycle"]);
    for size in [0, 312, 1000] {
        let set = followed_by(spoilt(Some(size)), &looping());
        assert_rules(&set, &["header-size"]);
        assert_skips(&set, &[THE_REST]);
    }
}

#[test]
fn the_set_size_is_aligned_and_covers_the_header() {
    let sized = |size| RawSet { set_size: Some(size), ..compressed() };
    for (size, cause) in [(0, ", as a failed run of flex leaves it"), (24, ""), (316, "")] {
        let finding = format!(
            "set-size 8+4 th_ssize: th_ssize is {size}{cause}, but must be a multiple of 8 and at least th_hsize, 32"
        );
        assert_finds(&sized(size), &[&finding]);
        assert_skips(&sized(size), &[THE_REST]);
    }
    let bare = RawSet::new(Vec::new());
    assert_finds(&bare, &["table-set 0+32 header: the set has no tables, but a scanner needs at least two"]);
}

#[test]
fn the_name_ends_in_tables() {
    assert_valid(&named("tables"));
    assert_finds(
        &named("y\x1bTables"),
        &[r#"set-name 20+8 th_name: th_name is "y\x1bTables", but must end in "tables""#],
    );
}

#[test]
fn the_version_is_printable_and_starts_with_a_digit() {
    let versioned = |version: &[u8]| RawSet { version: version.into(), ..compressed() };
    assert_valid(&versioned(b"9 ~"));
    assert_finds(
        &versioned(b"v2"),
        &[
            r#"version 14+2 th_version: th_version is "v2", but should be printable ASCII that starts with a digit"#,
        ],
    );
    for version in [&b""[..], b"2\x1f", b"2\x7f"] {
        assert_rules(&versioned(version), &["version"]);
    }
}

#[test]
fn flags_and_padding_are_zero() {
    let set = RawSet { flags: 0x100, padding: 0x55, ..compressed() };
    assert_finds(
        &set,
        &[
            "reserved-flags 12+2 th_flags: th_flags is 0x0100, but no flag is defined",
            "padding 29+3 padding: the padding after th_name is 55 55 55, but must be zero",
        ],
    );
    assert_skips(&set, &[]);
}

#[test]
fn names_are_distinct() {
    assert_valid(&followed_by(named("atables"), &named("btables")));
    let file = followed_by(named("atables"), &followed_by(named("btables"), &named("btables")));
    assert_finds(
        &file,
        &[r#"duplicate-set 660+7 th_name: th_name is "btables", but the set at byte 320 has that name"#],
    );
    assert_rules(&followed_by(named("atables"), &named("atables")), &["duplicate-set"]);
}
