//! Files that look repairable, but whose original cannot be known.

use fmtlint::Format;
use fmtlint::damage::{Accident, Refusal};
use fmtlint_testkit::accidents::{self, zeroed};
use fmtlint_testkit::xpat::File;
use fmtlint_testkit::{Specimen, fsa};

use crate::files::{examined, kit_file};

#[track_caller]
fn refusal(format: Format, file: &Specimen, bytes: &[u8]) -> Refusal {
    examined(format, file, bytes).1.expect_err("the repair is refused")
}

#[test]
fn a_valid_file_is_left_alone() {
    let file = kit_file(Format::Fsa, "fruit.fsa");
    assert_eq!(refusal(Format::Fsa, &file, &file.bytes), Refusal::AlreadyValid);
}

#[test]
fn missing_bytes_are_not_invented_even_if_they_were_zeros() {
    let file = kit_file(Format::Fsa, "empty.fsa");
    let refusal = refusal(Format::Fsa, &file, &file.bytes[..file.bytes.len() - 8]);
    assert!(matches!(&refusal, Refusal::Irreversible(cause) if cause.accident == Accident::CutShort));
    assert!(refusal.to_string().ends_with("fetch the file again"));
}

#[test]
fn a_document_zeroed_from_its_text_on_does_not_become_plain_text() {
    let file = kit_file(Format::Tioga, "memo.tioga");
    let refusal = refusal(Format::Tioga, &file, &zeroed(&file.bytes, 20, file.bytes.len()));
    assert!(matches!(refusal, Refusal::Irreversible(cause) if cause.accident == Accident::ZeroFilled));
}

#[test]
fn the_start_of_a_document_in_utf16_does_not_become_plain_text() {
    let file = kit_file(Format::Tioga, "memo.tioga");
    let bytes = accidents::latin1_to_utf16(&file.bytes[..20]);
    assert!(matches!(refusal(Format::Tioga, &file, &bytes), Refusal::Ambiguous(_)));
}

#[test]
fn a_zeroed_last_set_is_not_taken_for_padding() {
    let file = kit_file(Format::Flex, "two-sets.tables");
    let second = u32::from_be_bytes(file.bytes[8..12].try_into().unwrap()) as usize;
    let bytes = zeroed(&file.bytes, second, file.bytes.len());
    assert!(matches!(refusal(Format::Flex, &file, &bytes), Refusal::Ambiguous(_)));
}

#[test]
fn one_zero_that_an_inserted_byte_may_have_pushed_out_is_not_taken_for_padding() {
    let file = kit_file(Format::Flex, "calculator.tables");
    assert_eq!(refusal(Format::Flex, &file, &[&file.bytes, &[0][..]].concat()), Refusal::NoCause);
}

#[test]
fn an_empty_hash_table_is_not_taken_for_padding() {
    let file = kit_file(Format::Fsa, "empty-hash.fsa");
    assert_eq!(refusal(Format::Fsa, &file, &zeroed(&file.bytes, 32, 1)), Refusal::NoCause);
}

#[test]
fn zeroed_pointers_are_not_taken_for_padding() {
    let file = Specimen::new("a.exp", File::new(4, &[1, 2, 3, 4, 5, 6, 7, 8]).bytes());
    let bytes = zeroed(&file.bytes, 528, 16);
    assert!(matches!(refusal(Format::Xpat, &file, &bytes), Refusal::Irreversible(_)));
}

#[test]
fn a_cut_pointer_is_not_taken_for_a_newline() {
    let file = Specimen::new("a.exp", File::new(4, &[1, 0x10a]).bytes());
    assert!(matches!(refusal(Format::Xpat, &file, &file.bytes[..517]), Refusal::Ambiguous(_)));
}

#[test]
fn a_converter_that_stops_at_an_undefined_byte_does_not_shorten_an_export() {
    let file = Specimen::new("a.exp", File::new(4, &[0x80, 0x81]).bytes());
    let bytes = accidents::windows_1252_to_utf8(&file.bytes[..516]);
    assert!(matches!(refusal(Format::Xpat, &file, &bytes), Refusal::Ambiguous(_)));
}

#[test]
fn a_pair_that_unix2dos_left_alone_is_kept_or_the_repair_refused() {
    let opaque = Specimen::new("a.ffw", File { tail: b"a\r\nb\rc\n".to_vec(), ..File::new(7, &[]) }.bytes());
    let bytes = accidents::lone_lf_to_crlf(&opaque.bytes);
    assert!(matches!(refusal(Format::Xpat, &opaque, &bytes), Refusal::Ambiguous(_)));

    let ordered = Specimen::new("a.exp", File::new(4, &[0x0d, 0x10a, 0x0a0d, 0x2000]).bytes());
    let repair = examined(Format::Xpat, &ordered, &accidents::lone_lf_to_crlf(&ordered.bytes)).1;
    assert_eq!(repair.unwrap().bytes, ordered.bytes);
}

#[test]
fn a_document_whose_line_ends_may_have_been_cr_or_lf_is_not_guessed_at() {
    let file = kit_file(Format::Tioga, "memo.tioga");
    assert!(!file.bytes.contains(&b'\r'));
    let bytes = accidents::lf_to_crlf(&file.bytes);
    assert!(matches!(refusal(Format::Tioga, &file, &bytes), Refusal::Ambiguous(_)));
}

#[test]
fn a_cr_that_changed_along_with_one_in_the_sum_is_not_taken_for_an_lf() {
    let of =
        |item: &[u8]| fsa::build(&[(b"a".to_vec(), item.to_vec())].into(), Default::default()).to_bytes();
    let mut files = (0..=255).map(|byte| of(&[b'\r', 0, 0, 0, byte, 0, 0, 0, 0, b'\n', 0, 0]));
    let file = Specimen::new("a.fsa", files.find(|bytes| bytes[8] == b'\r').unwrap());
    assert!(matches!(
        refusal(Format::Fsa, &file, &accidents::any_to_crlf(&file.bytes)),
        Refusal::Ambiguous(_)
    ));
}

#[test]
fn warnings_that_no_checksum_vouches_for_stop_a_repair() {
    let mut file = kit_file(Format::Flex, "calculator.tables");
    file.bytes[13] = 1;
    let bytes = accidents::with_bom(&file.bytes);
    assert!(matches!(refusal(Format::Flex, &file, &bytes), Refusal::Unconfirmed(_)));
}
