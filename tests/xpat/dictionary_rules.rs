//! A dictionary as a file that is checked.

use fmtlint::formats::{Probe, Recognition, xpat};
use fmtlint::{Context, Findings, Format};
use fmtlint_testkit::properties;

use crate::{NONE, lines};

const SOURCE: &str = include_str!("../../testkit/fixtures/xpat/databases/two-lines/m.dd");

fn check(source: &str) -> Findings {
    properties::check(Format::Xpat, source.as_bytes(), &Context::named(b"m.dd"))
}

/// Each finding as `rule: message`, once the first `from` has become `to`.
fn after(from: &str, to: &str) -> Vec<String> {
    assert!(SOURCE.contains(from));
    let findings = check(&SOURCE.replacen(from, to, 1));
    findings.kept().iter().map(|finding| format!("{}: {}", &finding.rule[5..], finding.message)).collect()
}

#[test]
fn it_may_be_saved_with_any_line_ends_comments_and_a_byte_order_mark() {
    let commented = SOURCE.replace("<Regions>", "<Regions> <!-- <Region> --> <!-- two -->");
    for source in
        [SOURCE.replace('\n', "\r\n"), SOURCE.replace('\n', ""), format!("\u{feff}{SOURCE}"), commented]
    {
        assert_eq!(lines(&check(&source)), NONE);
        assert!(xpat::DataDictionary::parse(source.as_bytes()).unwrap().lists(b"m.rgn"));
    }
    assert!(check(&format!("\u{feff}{SOURCE}")).notes()[0].contains("byte-order mark"));
}

#[test]
fn a_broken_tag_is_one_error_with_its_line() {
    for (from, to, message) in [
        ("#</From>", "#/From>", "line 35: <From> is never closed"),
        ("<From>#", "From>#", r##"line 35: "From>#</From>" is not a whole element"##),
        ("</DB>", "", "line 1: <DB> is never closed: the file may be cut"),
        (
            "<Type>pairs</Type>",
            "<TYPE>pairs</TYPE>",
            "line 110: <TYPE> must be written <Type>, since the letter case of tags counts",
        ),
        ("</DB>", "</DB><Regions></Regions>", r#"line 113: "Regions" is outside <DB>"#),
    ] {
        assert_eq!(after(from, to), [format!("dd-syntax: {message}")]);
        assert_eq!(check(&SOURCE.replacen(from, to, 1)).skipped(), ["the files that it lists"]);
    }
    assert!(lines(&check(&SOURCE.repeat(2)))[0].ends_with("line 114: there must be only one <DB>"));
}

#[test]
fn no_cut_passes_and_no_lost_bracket() {
    let source = SOURCE.trim_end();
    let errors =
        |source: &str| xpat::decode_dictionary(source.as_bytes(), &Context::default()).findings.kept().len();
    for at in (0..700).chain(source.len() - 450..source.len()) {
        assert_eq!(errors(&source[..at]), 1, "cut at {at}");
        if matches!(&source[at..=at], "<" | ">") {
            assert_ne!(errors(&[&source[..at], &source[at + 1..]].concat()), 0, "lost {at}");
        }
    }
}

#[test]
fn values_are_held_to_their_kind() {
    for (from, to, message) in [
        ("<Count>4", "<Count>four", r#"<Count> is "four", but must be an unsigned decimal number"#),
        ("1797912563", "today", r#"<ModDate> is "today", but must be a decimal number"#),
        (">m.txt<", "><", r#"<SysName> is "", but must be a file's path"#),
        ("<From>&amp.", "<From>&amp;", r#"<From> is "&amp;", but must be one character"#),
        ("<IndexPt> &", "<IndexPt>&", "but must be a pair of characters or classes"),
        ("<Count>4</Count>", "", "<Region> must hold a <Count>"),
    ] {
        let found = after(from, to);
        assert!(
            matches!(&found[..], [only] if only.starts_with("dd-value") && only.contains(message)),
            "{found:?}"
        );
    }
    for unverified in ["U+00C0", "é", "&Greek.", "<CharRange><First>A</First></CharRange>"] {
        assert_eq!(after("<From>A", &format!("<From>{unverified}")), NONE);
    }
}

#[test]
fn what_is_not_understood_is_said() {
    assert_eq!(
        after("<Text>", "todo <Text>"),
        [r#"dd-stray-text: line 3: "todo" should not stand between elements"#]
    );
    let findings = check(&SOURCE.replace("<Text>", "<Thesaurus>a</Thesaurus><Text>"));
    assert_eq!(findings.kept(), []);
    assert_eq!(findings.notes()[0], r#"elements that fmtlint does not know were not checked: "Thesaurus""#);
}

#[test]
fn a_file_that_is_older_than_the_text_is_a_warning() {
    let older = |file| {
        format!(
            "older-than-text: the {file} is older than the text: its ModDate is 1797912563, but should be at least 1797912564"
        )
    };
    assert_eq!(
        after("1797912563", "1797912564"),
        [older(r#"index "m.idx""#), older(r#"region file "m.rgn""#)]
    );
    assert_eq!(after("1797912563", "1797912562"), NONE);
}

#[test]
fn a_dictionary_is_recognised_by_its_name_and_its_tags() {
    let claim = |name: &str, bytes: &[u8]| Format::Xpat.recognise(&Probe::whole(name.as_bytes(), bytes));
    let wide: Vec<u8> = SOURCE.bytes().flat_map(|byte| [0, byte]).collect();
    for (name, bytes) in
        [("m.dd", SOURCE.as_bytes()), ("M.DD", b"\n<db>"), ("m.dd", &wide), ("", SOURCE.as_bytes())]
    {
        assert_eq!(claim(name, bytes), Recognition::Signature);
    }
    assert_eq!(claim("m.dd", &SOURCE.as_bytes()[1000..]), Recognition::Remains);
    for (name, bytes) in
        [("m.xml", SOURCE.as_bytes()), ("", b"<DB></DB>"), ("m.dd", b""), ("m.dd", &[0; 9000])]
    {
        assert_eq!(claim(name, bytes), Recognition::No);
    }
}
