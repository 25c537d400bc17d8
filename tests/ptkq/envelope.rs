//! Recognition, the header, and the placing of sections.

use fmtlint::Format;
use fmtlint::formats::ptkq::SectionKind::*;
use fmtlint::formats::{Probe, Recognition};
use fmtlint_testkit::ptkq::{Image, Module, sample, seal};

use crate::{assert_only, assert_rules, assert_valid, place_of};

/// 320 bytes, of which the last 16 are padding.
fn empty() -> Image {
    Module::new().write()
}

fn version_1() -> Image {
    sample::query().into_version_1(true).write()
}

fn resized(length: usize) -> Vec<u8> {
    let mut bytes = empty().bytes;
    bytes.resize(length, 0);
    seal(&mut bytes);
    bytes
}

fn claim(name: &str, bytes: &[u8]) -> Recognition {
    Format::Ptkq.recognise(&Probe::whole(name.as_bytes(), bytes))
}

#[test]
fn recognises_the_signature_and_what_remains_without_it() {
    assert_eq!(claim("", b"PTKQ"), Recognition::Signature);
    assert_eq!(claim("", b"PTK"), Recognition::No);
    let mut bytes = empty().patched(0, "?");
    assert_eq!(claim("", &bytes[..90]), Recognition::Remains);
    assert_eq!(claim("", &bytes[..89]), Recognition::No);

    bytes[64] = b'?';
    assert_eq!(claim("", &bytes), Recognition::No);
    seal(&mut bytes);
    assert_eq!(claim("", &bytes), Recognition::Remains);
    let ends = |size| Format::Ptkq.recognise(&Probe::ends(b"", size, &bytes[..100], &bytes[220..]));
    assert_eq!((ends(320), ends(321)), (Recognition::NeedsWholeFile, Recognition::No));
}

#[test]
fn zeros_with_the_right_length_are_no_module() {
    let mut bytes = [0; 64];
    bytes[12] = 64;
    assert_eq!(claim("", &bytes), Recognition::No);
}

#[test]
fn claims_the_customary_names_but_not_their_look_alikes() {
    assert_eq!(claim("a.ptkq", b""), Recognition::Name);
    assert_eq!(claim("A.PTK.BIN", &[0; 100]), Recognition::Name);
    assert_eq!(claim("a.ptk", b"Q = (identifier) @id"), Recognition::No);
    assert_eq!(claim("a.bin", &[0; 100]), Recognition::No);
    assert_eq!(claim("a.ptkq", b"PLNK\x01\0\0\0"), Recognition::No);
}

#[test]
fn a_short_file_is_truncated_only_if_it_begins_like_a_module() {
    assert_only(b"", "truncated", (0, 0), "the file has 0 bytes; the header alone takes 64");
    assert_only(b"PT", "truncated", (2, 0), "the file has 2 bytes; the header alone takes 64");
    assert_only(b"PX", "magic", (0, 2), r#"magic is "PX"; it must be "PTKQ""#);
    assert_only(&empty().patched(3, "\n"), "magic", (0, 4), r#"magic is "PTK\n"; it must be "PTKQ""#);
    let bytes = empty().bytes;
    assert_only(&bytes[..63], "truncated", (63, 0), "the file has 63 bytes; the header alone takes 64");
    assert_only(&bytes[..64], "truncated", (12, 4), "the file has 64 bytes, but total_size is 320");
    let findings = assert_rules(&bytes[..319], &["truncated"]);
    assert_eq!(findings.skipped(), ["the sections"]);
}

#[test]
fn other_versions_get_the_envelope_and_are_never_valid() {
    for version in [0, 2, 4, 12, 255] {
        let mut bytes = empty().patched(4, [version]);
        let findings = assert_rules(&bytes, &["unsupported-version"]);
        assert_eq!((place_of(&findings.kept()[0]), findings.skipped()), ((4, 4), &["the sections"][..]));
        bytes[100] = 1;
        assert_rules(&bytes, &["unsupported-version", "checksum"]);
    }
    let message = "version is 256 (0x00000100); it must be at most 255, and only 1 and 3 are published";
    assert_only(&empty().patched(4, [0, 1]), "version", (4, 4), message);
}

#[test]
fn the_checksum_covers_the_padding_and_does_not_stop_the_check() {
    let mut bytes = empty().bytes;
    bytes[8] = 0;
    let message = "checksum is 0x00012800, but the content gives 0x0001283d";
    assert!(assert_only(&bytes, "checksum", (8, 4), message).skipped().is_empty());
    let mut bytes = empty().bytes;
    bytes[319] = 1;
    assert_rules(&bytes, &["checksum", "padding"]);
}

#[test]
fn appended_bytes_do_not_stop_the_check_but_inserted_ones_do() {
    let mut bytes = empty().bytes;
    bytes.extend(b"\r\n");
    let findings =
        assert_only(&bytes, "trailing-data", (320, 2), "the file has 322 bytes, but total_size is 320");
    assert!(findings.skipped().is_empty());
    bytes[64..].rotate_right(2);
    assert_eq!(assert_rules(&bytes, &["trailing-data", "checksum"]).skipped(), ["the sections"]);
}

#[test]
fn a_lowered_total_size_is_not_blamed_on_the_checksum() {
    let mut bytes = empty().bytes;
    bytes[12] = 0;
    assert_rules(&bytes, &["trailing-data", "section-layout"]);
}

#[test]
fn total_size_lies_between_the_last_step_and_the_next_multiple_of_64() {
    let message = "total_size is 303, but by the header's counts the sections end at 304, so it must be 320";
    assert_eq!(assert_only(&resized(303), "section-layout", (12, 4), message).skipped(), ["the sections"]);
    assert_only(&resized(304), "padding", (12, 4), "total_size is 304; it must be padded to 320");
    assert_valid(&resized(320));
    assert_rules(&resized(321), &["section-layout"]);
    assert_rules(&[resized(304), vec![1]].concat(), &["trailing-data", "padding"]);
}

#[test]
fn version_1_stores_the_offsets_that_its_counts_give() {
    let image = version_1();
    let stored = [StringBlob, StringTable, NodeTypes, NodeFields, Trivia, TypeMeta, Entrypoints, Transitions];
    for (index, kind) in stored.into_iter().enumerate() {
        let (at, moved) = (16 + 4 * index, image.section(kind) as u32 + 64);
        let findings = assert_rules(&image.patched(at, moved.to_le_bytes()), &["section-layout"]);
        assert_eq!(place_of(&findings.kept()[0]), (at, 4));
    }
    let message =
        "StringBlob is stored as starting at 65; what precedes it ends at 64, so it must start at 64";
    assert_only(&image.patched(16, [65]), "section-layout", (16, 4), message);
    let length = image.bytes.len() as u32;
    let table_ending_at = |end: u32| image.patched(20, (end - 48).to_le_bytes());
    let message = format!("StringTable ends at {}, past total_size, {length}", length + 1);
    assert_only(&table_ending_at(length + 1), "section-layout", (20, 4), &message);
    let findings = assert_rules(&table_ending_at(length), &["section-layout"]);
    assert!(findings.kept()[0].message.starts_with("StringTable is stored as starting at"));
}

#[test]
fn reserved_header_bytes_are_zero() {
    assert_only(&empty().patched(44, [1]), "reserved", (44, 1), "header bytes 44-63 must be zero; found 01");
    let message = "header bytes 44-63 must be zero; found 07 00 07 07 07 07 07 07 ...";
    assert_only(&empty().patched(55, [7, 0, 7, 7, 7, 7, 7, 7, 7]), "reserved", (55, 9), message);

    let image = version_1();
    assert_only(
        &image.patched(60, [3]),
        "reserved",
        (60, 2),
        "flags is 0x0003; only bit 0, linked, may be set",
    );
    assert_only(
        &image.patched(62, [1, 2]),
        "reserved",
        (62, 2),
        "header bytes 62-63 must be zero; found 01 02",
    );
    let at = image.section(TypeMeta) + 6;
    assert_only(&image.patched(at, [1]), "reserved", (at, 1), "TypeMeta bytes 6-7 must be zero; found 01");
}

#[test]
fn gaps_between_sections_are_zero() {
    for at in [90, 127] {
        let message = "the padding after StringBlob must be zero; found aa";
        assert_only(&empty().patched(at, [0xaa]), "padding", (at, 1), message);
    }
    let message = "the padding after Transitions must be zero; found 01";
    assert_only(&empty().patched(304, [1]), "padding", (304, 1), message);
}
