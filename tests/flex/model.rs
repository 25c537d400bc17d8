//! The model, the fields and the dump.

use fmtlint::formats::flex::{self, Layout, TableId};
use fmtlint::formats::{DumpOptions, Outline, Value};
use fmtlint::{Context, Format};
use fmtlint_testkit::flex::{RawSet, Scanner};

use crate::support::*;

fn dump(bytes: &[u8]) -> String {
    let mut text = String::new();
    let model = Format::Flex.decode(bytes, &Context::default()).model.unwrap();
    model.dump(&mut Outline::new(&mut text, DumpOptions::default())).unwrap();
    text
}

/// A line per field: its values, each with its span if it has one.
fn fields(bytes: &[u8]) -> Vec<String> {
    let model = Format::Flex.decode(bytes, &Context::default()).model.unwrap();
    let lines = Format::Flex.fields().iter().map(|field| {
        let mut data = Vec::new();
        field.read(&model, &mut data);
        data.iter().fold(field.name.trim_start_matches("sets[].").to_owned(), |line, datum| {
            let span = datum.span.map(|span| format!("@{}+{}", span.offset, span.length)).unwrap_or_default();
            match &datum.value {
                Value::Integer(number) => format!("{line} {number}{span}"),
                Value::Boolean(flag) => format!("{line} {flag}{span}"),
                Value::Text(text) => format!("{line} {text}{span}"),
                _ => format!("{line} ?"),
            }
        })
    });
    lines.collect()
}

#[test]
fn tables_are_read_in_place() {
    let bytes = full().with(TableId::Accept, 3, 300).bytes();
    let model = flex::decode(&bytes).model.unwrap();
    let set = &model.sets[0];
    let nxt = set.table(TableId::Nxt).unwrap();
    assert_eq!((nxt.offset(), nxt.flags(), nxt.width(), nxt.rows(), nxt.columns()), (32, 1, 1, 8, 5));
    assert_eq!([nxt.get(5), nxt.get(39), nxt.get(40)], [Some(3), Some(-7), None]);
    let accept = set.table(TableId::Accept).unwrap();
    assert_eq!((accept.flags(), accept.width()), (2, 2));
    assert_eq!(accept.values().collect::<Vec<_>>(), [0, 0, 0, 300, 3, 1, 0, 2]);
    assert!(set.table(TableId::Base).is_none());
}

#[test]
fn fields_describe_each_set() {
    let second = Scanner { has_lists: true, has_line_numbers: true, ..unclassed() }.set();
    let first = RawSet { name: b"atables".into(), version: b"2.7".into(), flags: 2, ..fast() };
    let third = RawSet { name: b"cut".into(), ..full() };
    let bytes = [first.bytes(), second.bytes(), third.bytes()].concat();
    let (size, at) = (second.bytes().len(), 280 + second.bytes().len());
    assert_eq!(
        fields(&bytes[..at + 20]),
        [
            "set_count 3",
            "name atables@18+7 yytables@300+8 ?",
            &format!("version 2.7@14+3 2.6.4@294+5 2.6.4@{}+5", at + 14),
            &format!("offset 0 280 {at}"),
            &format!("header_size 32@4+4 32@284+4 24@{}+4", at + 4),
            &format!("size 280@8+4 {size}@288+4 248@{}+4", at + 8),
            &format!("flags 2@12+2 0@292+2 0@{}+2", at + 12),
            "layout fast compressed ?",
            "states 7 7 ?",
            "start_conditions 1 1 ?",
            "classes 4 128 ?",
            "rules 3 3 ?",
            "alphabet_size 128 128 ?",
            "has_equivalence_classes true false ?",
            "has_meta_classes false true ?",
            "has_accept_lists false true ?",
            "has_line_numbers false true ?",
        ]
    );
}

#[test]
fn the_dump_lists_sets_and_tables() {
    let second = RawSet { name: b"\ntables".into(), ..fast() };
    assert_eq!(
        dump(&[full().bytes(), second.bytes()].concat()),
        r#"00000000  set "yytables": version "2.6.4", 256 bytes, header 32, flags 0x0
            full layout: states 7, start conditions 1, rules 3, classes 4, alphabet 128
00000020    yy_nxt (id 8): 8 x 5 int8 = 0 0 0 0 0 3 5 4 4 4 3 5 ...
00000058    yy_accept (id 1): 8 int8 = 0 0 0 4 3 1 0 2
00000070    yy_ec (id 5): 128 int8 = 0 1 2 3 4 4 4 4 4 4 4 4 ...
00000100  set "\ntables": version "2.6.4", 280 bytes, header 32, flags 0x0
            fast layout: states 7, start conditions 1, rules 3, classes 4, alphabet 128
00000120    yy_transition (id 11): 36 pairs of int8 = 0 0 0 32 0 0 0 30 1 14 2 12 ...
00000178    yy_start_state_list (id 10): 3 int8 = 1 3 9
00000188    yy_ec (id 5): 128 int8 = 0 1 2 3 4 4 4 4 4 4 4 4 ...
"#
    );
}

#[test]
fn the_dump_goes_as_far_as_a_damaged_file_decodes() {
    let bytes = compressed().bytes();
    assert_eq!(
        dump(&bytes[..100]).lines().skip(1).collect::<Vec<_>>(),
        ["00000020    yy_accept (id 1): 9 int8 = 0 0 0 4 3 1 0 2 0"]
    );
    assert_eq!(
        dump(&bytes[..16]),
        "00000000  set (unreadable): version (unreadable), 320 bytes, header 32, flags 0x0\n"
    );
    assert_eq!(
        dump(&compressed().without(TableId::Def).bytes()).lines().nth(1).unwrap().trim(),
        "compressed layout"
    );
    assert!(dump(&bytes).ends_with("yy_chk (id 3): 12 int8 = 0 9 9 1 3 5 6 8 8 8 8 8\n"));
    assert!(flex::decode(&bytes[..13]).model.is_none());
}

#[test]
fn a_set_with_a_fault_in_its_values_keeps_its_dimensions() {
    let bytes = compressed().with(TableId::Def, 4, 4).bytes();
    let model = flex::decode(&bytes).model.unwrap();
    assert_eq!(model.sets[0].layout(), Some(Layout::Compressed));
    assert_eq!(model.sets[0].automaton().unwrap().states, 7);
}
