//! What a cause says, and what a repair says confirms it.

use fmtlint::damage::{self, Accident, Confirmation, Evidence, Refusal};
use fmtlint::formats::Probe;
use fmtlint::{Context, Format};
use fmtlint_testkit::KITS;
use fmtlint_testkit::accidents::{self, MISHAPS};
use fmtlint_testkit::xpat::File;

use crate::files::{examined, kit_file};

#[test]
fn a_message_gives_the_direction_the_encoding_or_the_amount() {
    use Evidence::{Proof, Statistics};
    let file = kit_file(Format::Flex, "calculator.tables");
    let size = file.bytes.len();
    let missing = format!("has {} of its {size} bytes, and lacks the last 1 byte", size - 1);
    for (mishap, evidence, words) in [
        ("every LF to CR LF", Proof, "LF was converted to CR LF,"),
        ("every LF to CR LF, twice", Proof, "LF was converted to CR LF twice"),
        ("every CR to CR LF", Proof, "CR was converted to CR LF"),
        ("Latin-1 to UTF-8", Proof, "read as Latin-1 text and saved as UTF-8"),
        ("UTF-16LE with a BOM", Proof, "saved as UTF-16 with a byte-order mark"),
        ("a BOM alone", Proof, "byte-order mark was put in front"),
        ("U+FFFD replacements", Statistics, "U+FFFD replaced"),
        ("high bits cleared", Statistics, "high bit"),
        ("CR LF appended", Proof, "(CR LF) was appended"),
        ("last byte cut", Statistics, &missing),
        ("first block zeroed", Statistics, "starts with 51"),
    ] {
        let mishap = MISHAPS.iter().find(|known| known.name == mishap).unwrap();
        let cause = examined(Format::Flex, &file, &(mishap.apply)(&file.bytes)).0.unwrap();
        assert_eq!((cause.accident, cause.evidence), (mishap.accident, evidence), "{}", mishap.name);
        assert!(cause.message.contains(words), "{}: {}", mishap.name, cause.message);
    }
}

#[test]
fn a_repair_names_the_strongest_check_that_the_format_has() {
    for kit in KITS {
        let file = (kit.valid)().remove(0);
        let repair = examined(kit.format, &file, &accidents::with_bom(&file.bytes)).1.unwrap();
        let expected = match kit.format {
            Format::Fsa | Format::Ptkq => Confirmation::Checksum,
            Format::Xpat => Confirmation::Structure,
            _ => Confirmation::RecordedLengths,
        };
        assert_eq!((repair.bytes, repair.confirmation), (file.bytes, expected), "{}", kit.format);
    }
}

#[test]
fn a_dictionary_confirms_where_a_region_file_ends() {
    let file = kit_file(Format::Xpat, "db.rgn");
    for added in [b"\n".as_slice(), &[0; 20]] {
        let repair = examined(Format::Xpat, &file, &[&file.bytes, added].concat()).1.unwrap();
        assert_eq!((&repair.bytes, repair.confirmation), (&file.bytes, Confirmation::RecordedLengths));
    }
}

#[test]
fn a_checksum_vouches_for_the_warnings_that_the_original_had() {
    let repair = |warning| {
        let (_, file) =
            (fmtlint_testkit::fsa::KIT.damaged)().into_iter().find(|(rule, _)| rule.id == warning).unwrap();
        examined(Format::Fsa, &file, &accidents::latin1_to_utf8(&file.bytes))
            .1
            .map(|repair| repair.bytes == file.bytes)
    };
    assert_eq!(repair("fsa/empty-cell"), Ok(true));
    // It does not cover the header.
    assert!(matches!(repair("fsa/reserved"), Err(Refusal::Unconfirmed(_))));
}

#[test]
fn a_sample_of_a_large_export_is_enough_for_a_cause() {
    const WINDOW: usize = 4096;
    let pointers: Vec<_> = (1..12_000).map(|index| index * 37).collect();
    let original = File::new(4, &pointers).bytes();
    let unseen = ["first block zeroed", "cut to a third"];
    for mishap in MISHAPS.iter().filter(|mishap| !unseen.contains(&mishap.name)) {
        let bytes = (mishap.apply)(&original);
        let findings = Format::Xpat.decode(&bytes, &Context::default()).findings;
        let fault = findings.kept().first().expect(mishap.name).span.unwrap().offset as usize;
        let near = &bytes[fault.saturating_sub(WINDOW / 2)..bytes.len().min(fault + WINDOW / 2)];
        let ends = Probe::ends(b"", bytes.len() as u64, &bytes[..WINDOW], &bytes[bytes.len() - WINDOW..]);
        let cause = damage::diagnose_sample(Format::Xpat, &ends, near, &findings).expect(mishap.name);
        assert_eq!(
            (cause.accident, cause.evidence),
            (mishap.accident, Evidence::Statistics),
            "{}",
            mishap.name
        );
        assert!(!cause.remedy.contains("fmtlint repair"));
    }
}

#[test]
fn a_byte_lost_from_the_middle_is_not_a_cut() {
    let file = kit_file(Format::Flex, "calculator.tables");
    let mut bytes = file.bytes.clone();
    bytes.remove(60);
    assert_eq!(examined(Format::Flex, &file, &bytes).0, None);
}

#[test]
fn an_overstated_length_is_not_a_cut() {
    let ptkq = (fmtlint_testkit::ptkq::KIT.valid)().remove(0);
    for (format, file, at) in [
        (Format::Flex, kit_file(Format::Flex, "calculator.tables"), 9),
        (Format::Flex, kit_file(Format::Flex, "two-sets.tables"), 9),
        (Format::Fsa, kit_file(Format::Fsa, "fruit-hash.fsa"), 12),
        (Format::Fsa, kit_file(Format::Fsa, "fruit-hash.fsa"), 20),
        (Format::Ptkq, ptkq, 13),
    ] {
        let mut bytes = file.bytes.clone();
        // More than one bit of it changes.
        bytes[at] += if bytes[at] & 1 == 0 { 3 } else { 1 };
        assert_eq!(examined(format, &file, &bytes).0, None, "{} at {at}", file.name);
        let cut = examined(format, &file, &file.bytes[..file.bytes.len() - 20]).0;
        assert_eq!(cut.unwrap().accident, Accident::CutShort);
    }
}
