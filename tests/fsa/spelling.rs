//! The counts of words that Vespa's consumers never match.

use fmtlint::formats::Value;
use fmtlint::policy::facts::{Facts, Snapshot};
use fmtlint::{Context, Format};
use fmtlint_testkit::fsa::{Entries, Options, build, ladder, repeat};

use crate::{changed, fixture};

/// The words that are not UTF-8, that have a capital, and that end in CR.
fn counts(bytes: &[u8]) -> [Option<i64>; 3] {
    let model = Format::Fsa.decode(bytes, &Context::default()).model.unwrap();
    ["words_not_utf8", "words_with_capitals", "words_ending_in_cr"].map(|name| {
        let mut data = Vec::new();
        let field = Format::Fsa.fields().iter().find(|field| field.name == name).unwrap();
        assert!(field.is_costly());
        field.read(&model, &mut data);
        if let Value::Integer(count) = data[0].value { Some(count) } else { None }
    })
}

#[test]
fn the_counts_are_those_of_a_list_of_the_words() {
    let letters =
        ["a", "Z", "\r", "é", "É", "ß", "ǅ", "Ж", "ж", "Ệ", "ệ", "語", "𐐀", "𐐨", "\u{10ffff}", "\u{d7ff}"];
    let strays = b"\x80\x89\x8f\x90\x9f\xa0\xbf\xc0\xc2\xc3\xe0\xe1\xed\xef\xf0\xf1\xf4\xf5";
    let pieces: Vec<&[u8]> = letters.iter().map(|letter| letter.as_bytes()).chain(strays.chunks(1)).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..200 {
        // A few pieces at a time, so that words share states.
        let chosen = random.choose_multiple(pieces.iter().copied(), 4);
        let mut word =
            |_| ((0..random.usize(..6)).flat_map(|_| chosen[random.usize(..4)]).copied().collect(), vec![]);
        let entries: Entries = (0..60).map(&mut word).collect();
        let count = |test: fn(&[u8]) -> bool| Some(entries.keys().filter(|word| test(word)).count() as i64);
        let expected = [
            count(|word| str::from_utf8(word).is_err()),
            count(|word| String::from_utf8_lossy(word).to_lowercase() != String::from_utf8_lossy(word)),
            count(|word| word.ends_with(b"\r")),
        ];
        let file = build(&entries, Options { trie: round % 4 == 0, ..Options::default() });
        assert_eq!(counts(&file.to_bytes()), expected, "{entries:?}");
    }
}

#[test]
fn no_capital_lies_beyond_the_planes_that_are_searched() {
    assert!(('\u{20000}'..=char::MAX).all(|letter| letter.to_lowercase().eq([letter])));
}

#[test]
fn two_to_the_90_words_are_counted_without_listing_them() {
    let of = |letters: &[u8], length| counts(&repeat(letters, length, false).to_bytes()).map(Option::unwrap);
    assert_eq!(of(b"ab", 90), [0, 0, 0]);
    assert_eq!(of(b"\rA\xe9", 90), [i64::MAX; 3]);
    assert_eq!(of(b"\rA", 60), [0, (1 << 60) - 1, 1 << 59]);
    // One word is all É, and 61 have no É.
    assert_eq!(of(b"\x89\xc3", 60), [(1 << 60) - 1, (1 << 60) - 61, 0]);
}

#[test]
fn the_counts_are_unknown_after_a_cycle() {
    let file = changed(ladder(3, false), |file| _ = file.put(file.start, b'A', file.start));
    assert_eq!(counts(&file.to_bytes()), [None; 3]);
}

#[test]
fn word_lists_that_were_saved_wrongly_show_in_one_field_each() {
    let shows = |name| counts(&fixture(name)).map(|count| count.unwrap() > 0);
    assert_eq!(shows("latin1"), [true, false, false]);
    assert_eq!(shows("upper"), [false, true, false]);
    assert_eq!(shows("crlf"), [false, false, true]);
}

#[test]
fn a_word_lost_to_unsorted_input_comes_with_the_remedy() {
    let findings = fmtlint::formats::fsa::decode(&fixture("unsorted-warning")).findings;
    let rule = fmtlint::catalogue::find(&findings.kept()[0].rule).unwrap();
    assert!(rule.remedy.contains("`LC_ALL=C sort -u`"), "{rule:?}");
}

#[test]
fn a_snapshot_has_only_the_counts_that_a_rule_compares() {
    let bytes = fixture("upper");
    let model = Format::Fsa.decode(&bytes, &Context::default()).model;
    let facts = Facts::new(Format::Fsa, bytes.len() as u64, model.as_ref(), true);
    let snapshot = Snapshot::take(&facts, true, |field| field.name == "words_not_utf8");
    let kept: Vec<_> = snapshot.fields.keys().filter(|name| name.starts_with("words")).collect();
    assert_eq!(kept, ["words", "words_not_utf8"]);
}
