//! A text that was converted gets the blame, and the files that were built from it do not.

use fmtlint::formats::xpat;
use fmtlint_testkit::Specimen;
use fmtlint_testkit::xpat::{File, Indexed};

use crate::{check, lines, places, report};

const TEXT: &str = "<P>Café au lait</P>\n<P>Über the\nbridge</P>\n<P>Last one</P>\n";

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn each_conversion_is_named_in_one_finding() {
    let (crlf, marked) = (TEXT.replace('\n', "\r\n"), format!("\u{feff}{TEXT}"));
    let to_crlf = "its line endings were converted from LF to CR LF";
    let by_notepad = format!("it was converted from Latin-1 to UTF-8 and {to_crlf}");
    for (original, converted, cause) in [
        (latin1(TEXT), latin1(&crlf), to_crlf),
        (latin1(&crlf), latin1(TEXT), "its line endings were converted from CR LF to LF"),
        (TEXT.into(), marked.clone().into(), "a byte-order mark was added"),
        (marked.clone().into(), TEXT.into(), "its byte-order mark was removed"),
        (latin1(TEXT), TEXT.into(), "it was converted from Latin-1 to UTF-8"),
        (TEXT.into(), latin1(TEXT), "it was converted from UTF-8 to Latin-1"),
        (latin1(TEXT), utf16(&marked, u16::to_le_bytes), "it was converted to UTF-16"),
        (TEXT.into(), utf16(TEXT, u16::to_be_bytes), "it was converted from UTF-8 to UTF-16"),
        (latin1(TEXT), format!("\u{feff}{crlf}").into(), &by_notepad),
    ] {
        let built = Indexed { text: converted, ..Indexed::of(&original) };
        let export = built.dictionary.specimen("all.exp", &File::new(3, &built.index.pointers), &built.text);
        for specimen in [built.index_specimen(), built.regions_specimen(), export] {
            let expected = format!(
                "text-converted 512+0 text: the text \"db.txt\" is at fault, not this file: after this file was \
                 built from it, {cause}"
            );
            assert_eq!(report(&specimen), [expected], "{}", specimen.name);
            assert_eq!(check(&specimen).skipped().len(), 1);
        }
    }
}

#[test]
fn a_text_that_was_also_edited_is_not_called_converted() {
    let text = latin1(&TEXT.replace('\n', "\r\n").replace("the", "that"));
    let built = Indexed { text, ..Indexed::of(&latin1(TEXT)) };
    assert!(places(&built.index_specimen()).last().unwrap().starts_with("index-incomplete"));
    assert_eq!(places(&built.regions_specimen()), ["stale-regions 520+4"]);
}

#[test]
fn the_files_own_faults_are_still_reported() {
    let mut built = Indexed { text: TEXT.into(), ..Indexed::of(&latin1(TEXT)) };
    (built.index.reserved2, built.index.tail) = (3, vec![0]);
    let rules: Vec<_> =
        check(&built.index_specimen()).kept().iter().map(|found| found.rule.clone()).collect();
    assert_eq!(rules, ["xpat/reserved", "xpat/text-converted", "xpat/truncated"]);
}

#[test]
fn a_long_text_is_judged_by_its_start() {
    let text =
        |line_end: &str| ["<P>first</P>", line_end, "<P>second", &" ".repeat(5 << 20), "</P>"].concat();
    let specimen = Indexed::of(b"<P></P><P></P>").regions_specimen();
    let bytes = File::regions(&[[0, 11], [13, text("\n").len() as i32 - 1]]).bytes();
    let specimen = Specimen { bytes, text: Some(text("\r\n").into()), ..specimen };
    let findings = specimen.with_context(|context| xpat::decode(&specimen.bytes, context).findings);
    assert!(lines(&findings)[0].ends_with("from LF to CR LF"), "{findings:?}");
}
