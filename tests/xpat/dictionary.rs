//! Reading a `.dd` file.

use fmtlint::formats::xpat::{DataDictionary, reads_text};
use fmtlint_testkit::xpat::{Dictionary, File, Indexed, Set, TEXT, fuzz_dictionary};

fn parse(source: &str) -> DataDictionary {
    DataDictionary::parse(source.as_bytes()).unwrap()
}

fn file(path: &str) -> String {
    format!("<File>\r\n<SysName>{path}</SysName></File>")
}

#[test]
fn every_xpat_file_is_listed_once_and_the_text_is_not() {
    let [text, index, ffi, ffc, ffw, fri, regions, blank] =
        ["../db.txt", " db.idx ", "db.ffi", "db.ffc", "db.ffw", "P.fri", "/idx/db.rgn", ""].map(file);
    let dictionary = parse(&format!(
        "\u{feff}<DB><Text><Files>{text}</Files></Text>
         <Indices><Index><FastFind><FastFindCompression>{ffi}</FastFindCompression>
           <FastFindIndex>{ffc}</FastFindIndex><FastFindWordList>{ffw}</FastFindWordList></FastFind>
           <IndexPt>>&ISO_printable.<</IndexPt>{index}</Index></Indices>
         <Regions><Region><FastRegion>{fri}</FastRegion><Desc>From <P> to <File></Desc>{regions}</Region>
           <> <Region>{regions}</Region><Region>{blank}</Region></Regions></DB>"
    ));
    let files: Vec<_> = dictionary.files().map(|path| str::from_utf8(path).unwrap()).collect();
    assert_eq!(files, ["/idx/db.rgn", "P.fri", "db.ffc", "db.ffi", "db.ffw", "db.idx"]);
    assert_eq!(dictionary.text_path(), Some(&b"../db.txt"[..]));
    for name in ["db.rgn", "P.fri", "db.idx"] {
        assert!(dictionary.lists(name.as_bytes()), "{name}");
    }
    for name in ["b.rgn", "DB.RGN", "idx", "db.txt", ""] {
        assert!(!dictionary.lists(name.as_bytes()), "{name}");
    }
}

#[test]
fn only_one_real_file_is_a_text() {
    let (one, blank) = (file("a"), file(" "));
    for text in [
        String::new(),
        format!("<Files>{one}{one}</Files>"),
        format!("<Files>{blank}</Files>"),
        format!("<Files>{one}</Files><MfsFiles></MfsFiles>"),
    ] {
        assert_eq!(parse(&format!("<DB><Text>{text}</Text></DB>")).text_path(), None, "{text}");
    }
}

#[test]
fn an_error_names_the_tag_and_its_line() {
    let error = |source: &str| DataDictionary::parse(source.as_bytes()).unwrap_err().to_string();
    assert_eq!(error("<db></db>"), "not an XPAT data dictionary: it has no <DB> tag");
    assert_eq!(error("<DB>\n<Regions>"), "<DB> on line 1 is never closed");
    assert_eq!(
        error("\n<DB>\n<Regions>\n<Region>\n</Regions></Region></DB>"),
        "<Region> on line 4 is never closed"
    );
}

#[test]
fn the_text_is_read_only_where_a_rule_needs_it() {
    let source = String::from_utf8(Dictionary::default().bytes()).unwrap();
    let reads = |file_type, source: &str| reads_text(&File::new(file_type, &[]).bytes(), &parse(source));
    assert_eq!(
        [0, 1, 2, 3, 4, 6].map(|file_type| reads(file_type, &source)),
        [true, false, false, true, false, false]
    );
    assert!(!reads(0, &source.replace("Files>", "MfsFiles>")));
    assert!(!reads(0, &source.replace("Indices>", "Other>")));
    let whole = String::from_utf8(Indexed::of(TEXT).dictionary.bytes()).unwrap();
    let with_stop_words =
        whole.replace("</Mappings>", "<StopWords><Ignore>a</Ignore></StopWords></Mappings>");
    assert_eq!([0, 1, 3].map(|file_type| reads(file_type, &with_stop_words)), [true, true, false]);
}

#[test]
fn deep_nesting_needs_no_stack() {
    let nested = format!("<DB><Desc>{}</Desc></DB>", "<Region>".repeat(100_000));
    assert_eq!(parse(&nested).files().count(), 0);
}

#[test]
fn cuts_are_refused_and_changes_never_panic() {
    let bytes = Dictionary::listing([Set::new("P", 0, 6)]).bytes();
    let last_maps = bytes.len() - 300;
    for at in (0..140).chain(last_maps..bytes.len() - 1) {
        assert!(DataDictionary::parse(&bytes[..at]).is_err());
        let mut changed = bytes.clone();
        changed[at] = b"<>/\xff9"[at % 5];
        fuzz_dictionary(&changed);
    }
}
