//! Code pages, wide encodings and the programs that go with them.

use fmtlint::Format;
use fmtlint::damage::{Accident, Refusal};
use fmtlint_testkit::accidents::{self, detect, from_437};
use fmtlint_testkit::{KITS, Specimen};

use crate::files::{examined, filter, is_installed, kit_file};

fn typical_files() -> impl Iterator<Item = (Format, Specimen)> {
    KITS.iter().map(|kit| (kit.format, (kit.valid)().remove(0)))
}

#[test]
fn a_file_is_found_and_blamed_in_any_code_page_and_restored_from_the_known_ones() {
    if !is_installed("iconv") {
        return;
    }
    for (format, file) in typical_files() {
        for (code_page, is_known) in [("CP437", true), ("CP852", true), ("CP866", true), ("KOI8-R", false)] {
            for encoding in ["UTF-8", "UTF-16", "UTF-16BE", "UTF-32", "UTF-32BE"] {
                let case = format!("{} from {code_page} to {encoding}", file.name);
                let bytes = filter(&["iconv", "-f", code_page, "-t", encoding], &file.bytes);
                assert_eq!(detect("file", &bytes), Some(format), "{case}");
                let (cause, outcome) = examined(format, &file, &bytes);
                assert_eq!(cause.map(|cause| cause.accident), Some(Accident::ReEncoded), "{case}");
                match outcome {
                    Ok(repair) => assert!(repair.bytes == file.bytes, "{case}"),
                    Err(refusal) => assert!(!is_known || matches!(refusal, Refusal::Ambiguous(_)), "{case}"),
                }
            }
        }
    }
}

#[test]
fn every_byte_comes_back_from_each_known_code_page() {
    if !is_installed("iconv") {
        return;
    }
    let entries = [(b"word".to_vec(), (0..=255).collect())].into();
    let file = Specimen::new("a.fsa", fmtlint_testkit::fsa::build(&entries, Default::default()).to_bytes());
    for number in ["437", "850", "852", "866"] {
        let bytes = filter(&["iconv", "-f", &format!("CP{number}"), "-t", "UTF-8"], &file.bytes);
        let repair = examined(Format::Fsa, &file, &bytes).1.unwrap();
        assert_eq!(
            repair.cause.message,
            format!("the file was read as code page {number} text and saved as UTF-8")
        );
        assert!(repair.bytes == file.bytes);
    }
}

#[test]
fn a_redirect_in_powershell_is_undone_if_it_lost_nothing() {
    let entries = fmtlint_testkit::fsa::texts(&[("a", "two\nlines\r\n")]);
    let file = Specimen::new("a.fsa", fmtlint_testkit::fsa::build(&entries, Default::default()).to_bytes());
    let repair = examined(Format::Fsa, &file, &accidents::powershell_redirect(&file.bytes)).1.unwrap();
    assert!(repair.bytes == file.bytes && repair.cause.message.contains("PowerShell"), "{:?}", repair.cause);
}

#[test]
fn a_final_newline_from_an_editor_is_undone_with_the_encoding() {
    let file = kit_file(Format::Flex, "calculator.tables");
    let bytes = accidents::latin1_to_utf8(&[&file.bytes, &b"\n"[..]].concat());
    assert!(examined(Format::Flex, &file, &bytes).1.unwrap().bytes == file.bytes);
}

#[test]
fn two_code_pages_that_both_pass_are_not_guessed_between() {
    // A cent sign is 0x9B in code page 437 and 0xBD in 850.
    let file = fmtlint_testkit::xpat::File::new(4, &[0x9b]).named("a.exp");
    let outcome = examined(Format::Xpat, &file, from_437(&file.bytes).as_bytes()).1;
    assert!(matches!(outcome, Err(Refusal::Ambiguous(_))), "{outcome:?}");
}

#[test]
fn question_marks_and_dropped_bytes_are_not_taken_for_cleared_bits() {
    for (format, file) in typical_files() {
        let bytes: Vec<_> =
            file.bytes.iter().map(|&byte| if byte.is_ascii() { byte } else { b'?' }).collect();
        assert_eq!(detect("file", &bytes), Some(format));
        assert!(examined(format, &file, &bytes).0.unwrap().message.contains("`?`"), "{format}");
    }
    for (format, file) in typical_files().take(2) {
        let bytes: Vec<_> = file.bytes.iter().copied().filter(u8::is_ascii).collect();
        assert_eq!(detect("file", &bytes), Some(format));
        assert!(examined(format, &file, &bytes).0.unwrap().message.contains("dropped"), "{format}");
    }
}
