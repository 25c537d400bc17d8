//! The outline of a dictionary.

use fmtlint::formats::{DumpOptions, Outline};
use fmtlint::{Context, Format};
use fmtlint_testkit::fsa::{Entries, File, Options, build, chain, ladder};

use crate::{changed, example};

/// The dump, with up to `limit` words if there is one.
fn dump(file: &File, limit: Option<u64>) -> String {
    let mut options = DumpOptions::default();
    (options.words, options.limit) = (limit.is_some(), limit.unwrap_or(1000));
    let (bytes, mut text) = (file.to_bytes(), String::new());
    let model = Format::Fsa.decode(&bytes, &Context::default()).model.unwrap();
    model.dump(&mut Outline::new(&mut text, options)).unwrap();
    text
}

const STRUCTURE: &str = "\
00000000  header
00000000    magic: 0x79832469
00000004    version: 1004002 (1.4.2)
00000008    checksum: 0x7b62dbf4
0000000c    size: 260
00000010    start: 4
00000014    data_size: 13
00000018    data_type: 0 (variable-size items)
0000001c    fixed_data_size: 0
00000020    has_perfect_hash: 1
00000024    serial: 9
00000100  symbol table: 260 bytes
00000204  state table: 1040 bytes
00000614  data store: 13 bytes
00000621  hash table: 1040 bytes
          automaton
            states: 4
            final states: 3
            transitions: 3
            items: 2
            words: 3
";

#[test]
fn words_are_listed_on_request_and_up_to_the_limit() {
    let file = File { version: 1_004_002, serial: 9, ..example() };
    assert_eq!(dump(&file, None), STRUCTURE);
    let two = "0000061b      0: \"a\" -> \"x\\x00\"\n00000614      1: \"ab\" -> \"yz\\x00\"\n";
    assert_eq!(dump(&file, Some(2)), format!("{STRUCTURE}{two}              ... (the limit is 2)\n"));
    for limit in [3, u64::MAX] {
        assert_eq!(
            dump(&file, Some(limit)),
            format!("{STRUCTURE}{two}0000061b      2: \"b\" -> \"x\\x00\"\n")
        );
    }
}

#[test]
fn items_are_shown_as_text_only_if_they_look_like_it() {
    let shown = |item: &[u8]| {
        let text = dump(&build(&Entries::from([(b"w".into(), item.into())]), Options::default()), Some(1));
        assert!(text.contains("data_type: 1 (fixed-size items)"));
        text.rsplit_once(" -> ").unwrap().1.trim_end().to_owned()
    };
    assert_eq!(shown(b""), "(empty)");
    assert_eq!(shown(b"\0"), "00");
    assert_eq!(shown(b"ab"), "61 62");
    assert_eq!(shown(b"a\0\0\0"), "61 00 00 00");
    assert_eq!(shown("é\tb\0".as_bytes()), r#""é\tb\x00""#);
    assert_eq!(shown(&[1; 32]), ["01"; 32].join(" "));
    assert_eq!(shown(&[1; 33]), ["01"; 32].join(" ") + " ... (33 bytes)");
    assert_eq!(shown(&[&[b'x'; 300][..], &[0]].concat()), format!("\"{}\"... (301 bytes)", "x".repeat(256)));
}

#[test]
fn huge_counts_and_long_words_are_cut() {
    assert!(dump(&ladder(90, false), Some(1)).contains("words: at least 18446744073709551615\n"));
    assert!(dump(&chain(300), Some(1)).contains(&format!("0: \"{}\"... (300 bytes) -> 00", "a".repeat(256))));
}

#[test]
fn a_damaged_file_is_shown_as_far_as_it_decodes() {
    assert!(dump(&File { length: Some(1560), ..example() }, Some(9)).ends_with(
        "state table: 1040 bytes\n00000614  data store: 4 of 13 bytes\n00000621  hash table: 0 of 1040 bytes\n\
         \x20         automaton: too damaged to walk\n"
    ));
    assert!(dump(&changed(example(), |file| file.next[100] = 4), Some(9)).ends_with("words: unknown\n"));
    let text = dump(&File { data_type: 2, ..example() }, Some(9));
    assert!(text.contains("data_type: 2 (unknown)") && text.contains("items: unknown"));
    assert!(text.ends_with("\n              2: \"b\" -> (unreadable)\n"));
}
