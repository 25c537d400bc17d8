//! The typed model, the words and the fields.

use fmtlint::formats::fsa::decode;
use fmtlint::formats::{Datum, Field, Value};
use fmtlint::{Context, Format};
use fmtlint_testkit::fsa::{Entries, File, Options, build, lookup, numbers};

use crate::{changed, example, fixture, unranked};

/// Each word as `text=item`.
fn listed(file: &File) -> Vec<String> {
    let bytes = file.to_bytes();
    let words = decode(&bytes).model.unwrap().words();
    words
        .map(|word| format!("{}={}", word.text.escape_ascii(), word.data.unwrap_or(b"?").escape_ascii()))
        .collect()
}

/// Each field as `name=value`, with `@offset` if it is stored.
fn fields(file: &File) -> String {
    let bytes = file.to_bytes();
    let model = Format::Fsa.decode(&bytes, &Context::default()).model.unwrap();
    let show = |name: &str, datum: &Datum<'_>| {
        let value = match &datum.value {
            Value::Integer(number) => number.to_string(),
            Value::Boolean(flag) => flag.to_string(),
            other => format!("{other:?}"),
        };
        assert!(datum.span.is_none_or(|span| span.length == 4));
        format!("{name}={value}{}", datum.span.map(|span| format!("@{}", span.offset)).unwrap_or_default())
    };
    let read = |field: &Field| {
        let mut data = Vec::new();
        field.read(&model, &mut data);
        show(field.name, &data[0])
    };
    Format::Fsa.fields().iter().map(read).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_field_has_its_value_and_place() {
    assert_eq!(
        fields(&File { serial: 77, ..example() }),
        "magic=2038637673@0 version=2000001@4 checksum=2070076404@8 size=260@12 start=4@16 data_size=13@20 \
         data_type=0@24 fixed_data_size=0@28 has_perfect_hash=true@32 serial=77@36 words=3 states=4 \
         final_states=3 transitions=3 items=2 has_empty_word=false \
         words_not_utf8=0 words_with_capitals=0 words_ending_in_cr=0"
    );
    let other = fields(&build(&numbers(&["", "ab"]), Options::default()));
    assert!(other.ends_with(
        "data_type=1@24 fixed_data_size=4@28 has_perfect_hash=false@32 serial=0@36 words=2 states=3 \
         final_states=2 transitions=2 items=2 has_empty_word=true \
         words_not_utf8=0 words_with_capitals=0 words_ending_in_cr=0"
    ));
}

#[test]
fn what_damage_hides_is_unknown() {
    for file in [File { length: Some(256), ..example() }, File { start: 0, ..example() }] {
        assert!(fields(&file).ends_with(
            "serial=0@36 words=Unknown states=Unknown final_states=Unknown transitions=Unknown items=Unknown \
             has_empty_word=Unknown words_not_utf8=Unknown words_with_capitals=Unknown words_ending_in_cr=Unknown"
        ));
    }
    assert!(fields(&changed(example(), |file| file.next[256] = 99)).contains("transitions=3 items=Unknown"));
    assert!(decode(&example().to_bytes()[..255]).model.is_none());
}

#[test]
fn words_come_in_order_with_their_items() {
    assert_eq!(listed(&example()), [r"a=x\x00", r"ab=yz\x00", r"b=x\x00"]);
    let entries = Entries::from([(vec![], vec![1]), (vec![1], vec![2]), (vec![0xfe], vec![3])]);
    assert_eq!(listed(&build(&entries, Options::default())), [r"=\x01", r"\x01=\x02", r"\xfe=\x03"]);
    assert!(listed(&File::empty(true)).is_empty());
}

#[test]
fn a_damaged_dictionary_gives_the_words_that_it_can() {
    assert_eq!(listed(&changed(unranked(), |file| file.next[100] = 0)), [r"a=x\x00", r"b=x\x00"]);
    assert_eq!(listed(&changed(unranked(), |file| file.set_item_length(7, 3))), ["a=?", r"ab=yz\x00", "b=?"]);
    assert_eq!(listed(&File { data_type: 2, ..example() }), ["a=?", "ab=?", "b=?"]);
    assert!(listed(&changed(unranked(), |file| file.next[100] = 4)).is_empty());
    assert!(listed(&File { length: Some(2000), ..example() }).is_empty());
}

#[test]
fn files_of_the_real_writers_are_valid_and_list_their_words() {
    for (name, count) in
        [("fruit-hash", 16), ("fruit-text", 16), ("alternate-builder", 200), ("empty-2016", 0)]
    {
        let bytes = fixture(name);
        let decoded = decode(&bytes);
        assert_eq!(decoded.findings.kept(), [], "{name}");
        let dictionary = decoded.model.unwrap();
        assert_eq!(dictionary.automaton.unwrap().words, Some(count), "{name}");
        assert_eq!(dictionary.words().count() as u64, count, "{name}");
        for (word, rank) in dictionary.words().zip(0..) {
            let rank = (dictionary.header.has_perfect_hash == 1).then_some(rank);
            assert_eq!(lookup(&bytes, &word.text), Some((word.data.unwrap(), rank)), "{name}");
        }
    }
}
