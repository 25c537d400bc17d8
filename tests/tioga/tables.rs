//! The tables of formats, property names and looks.

use fmtlint_testkit::tioga::Stream;

use crate::{SOUND, children, leaf, rules};

/// Spells out 80 formats, property names and looks, numbered from 1, and reports on the `further` nodes.
fn after_full_tables(further: impl FnOnce(&mut Stream) -> &mut Stream) -> Vec<String> {
    children(|stream| {
        for number in 1..=80 {
            stream
                .leaf_named(&[number])
                .prop(&[number], b"")
                .runs(1)
                .run_of_flags(flags(number), 1)
                .text(b"x");
        }
        further(stream)
    })
}

fn flags(number: u8) -> u32 {
    u32::from(number) << 4 | 0xf
}

#[test]
fn an_index_must_be_below_the_number_of_entries_so_far() {
    let format = |index| children(|it| it.leaf_named(b"f").text(b"").leaf(index).text(b""));
    assert_eq!(format(1), SOUND);
    assert_eq!(
        format(2),
        ["format-index 8+1 format index: the format index is 2, but the table so far ends at 1"]
    );

    let property = |index| leaf(|it| it.prop_short(index, b"").text(b""));
    assert_eq!(property(2), SOUND);
    let finding = "prop-index 2+1 property index: the property index is 3, but the table so far ends at 2";
    assert_eq!(property(3), [finding]);

    let looks = |index| leaf(|it| it.runs(2).run_of_letters(b"b", 1).run(index, 1).text(b"ab"));
    assert_eq!(looks(1), SOUND);
    assert_eq!(
        looks(2),
        ["looks-index 6+1 looks index: the looks index is 2, but the table so far ends at 1"]
    );
}

#[test]
fn the_tables_hold_70_50_and_50_entries() {
    let last = |format, name, looks| {
        rules(after_full_tables(|it| {
            it.start(format).prop_short(name, b"").runs(1).run(looks, 1).text(b"x");
            it.leaf(format).text(b"").end_node()
        }))
    };
    assert_eq!(last(69, 49, 49), SOUND);
    assert_eq!(last(70, 49, 49), ["format-index", "format-index"]);
    assert_eq!(last(69, 50, 49), ["prop-index"]);
    assert_eq!(last(69, 49, 50), ["looks-index"]);
}

#[test]
fn only_what_a_full_table_lacks_may_be_spelled_out_again() {
    let again = |format, name, looks| {
        rules(after_full_tables(|it| {
            it.leaf_named(&[format]).prop(&[name], b"").runs(1).run_of_flags(flags(looks), 1).text(b"x")
        }))
    };
    assert_eq!(again(70, 48, 50), SOUND);
    assert_eq!(again(69, 47, 49), ["table-duplicate"; 3]);
}

#[test]
fn a_repeat_is_reported_and_takes_an_entry() {
    let format = children(|it| it.leaf_named(b"").text(b"").leaf(1).text(b""));
    let finding = "table-duplicate 5+0 format name: the format name \"\" is spelled out, but is already entry 0 of its table";
    assert_eq!(format, [finding]);
    let finding = "table-duplicate 3+7 property name: the property name \"Postfix\" is spelled out, but is already entry 2 of its table";
    assert_eq!(leaf(|it| it.prop(b"Postfix", b"").text(b"")), [finding]);
    let looks =
        leaf(|it| it.runs(3).run_of_letters(b"bi", 1).run_of_letters(b"bi", 1).run(2, 1).text(b"abc"));
    let finding =
        "table-duplicate 7+3 looks: the looks \"bi\" are spelled out, but are already entry 1 of their table";
    assert_eq!(looks, [finding]);
}

#[test]
fn names_are_compared_byte_for_byte() {
    // "Aa" and "BB" have the same digest.
    assert_eq!(leaf(|it| it.prop(b"postfix", b"").prop(b"Aa", b"").prop(b"BB", b"").text(b"")), SOUND);
}

#[test]
fn looks_with_a_bad_letter_still_take_an_entry() {
    let report = leaf(|it| it.runs(2).run_of_letters(b"B", 1).run(1, 1).text(b"ab"));
    assert_eq!(rules(report), ["look-char"]);
}

#[test]
fn a_property_that_the_table_lacks_is_still_checked() {
    let with = |names: &[&str]| {
        after_full_tables(|it| {
            it.leaf(0).prop(b"Aa", b"").text(b"").leaf(0);
            names.iter().fold(it, |it, name| it.prop(name.as_bytes(), b"")).text(b"")
        })
    };
    assert_eq!(with(&["Aa", "BB", "C"]), SOUND);
    let repeated = |at| {
        [format!(
            "non-canonical {at}+2 property name: the node already has the property \"Aa\", and should have it only once"
        )]
    };
    assert_eq!(with(&["Aa", "Aa"]), repeated(1379));
    assert_eq!(with(&["Aa", "BB", "C", "Aa"]), repeated(1388));
    assert_eq!(
        rules(after_full_tables(|it| it.leaf(0).prop(b"CharSets", &[2, 0]).text(b"x"))),
        ["char-sets"]
    );
}
