//! Strings, the regex table, symbols, types and entrypoints.

use fmtlint::formats::ptkq::SectionKind::*;
use fmtlint_testkit::ptkq::automaton::Automaton;
use fmtlint_testkit::ptkq::{Module, TypeDef, kind, sample};

use crate::{assert_only, assert_rules, assert_valid, edited};

#[test]
fn string_offsets_rise_to_the_size_of_the_blob() {
    let image = sample::query().write();
    let entry = |index: usize| image.section(StringTable) + 4 * index;
    assert_valid(&image.patched(entry(4), [34]));
    let message = "string 4 starts at 33, before the previous one at 34";
    let findings = assert_only(&image.patched(entry(4), [33]), "string-table", (entry(4), 4), message);
    assert_eq!(findings.skipped(), ["the text of each string", "the types of results"]);
    assert_valid(&image.patched(entry(10), [76]));
    let message = "string 4 starts at 77, past str_blob_size, 76";
    assert_only(&image.patched(entry(4), [77]), "string-table", (entry(4), 4), message);
    for last in [75, 77] {
        let message = format!("the last offset is {last}; it must equal str_blob_size, 76");
        assert_only(&image.patched(entry(11), [last]), "string-table", (entry(11), 4), &message);
    }
}

#[test]
fn each_string_is_utf8_on_its_own() {
    let image = edited(|m| m.strings[3] = b"it\xffems".into());
    assert_only(&image.bytes, "string-utf8", (100, 1), "string 3 has ff at its byte 2, which is not UTF-8");
    assert_rules(&image.patched(image.section(StringTable) + 7, [1]), &["string-table", "string-utf8"]);
    let image = edited(|m| m.strings[3] = b"i\xe2\x82".into());
    assert_only(&image.bytes, "string-utf8", (99, 2), "string 3 has e2 82 at its byte 1, which is not UTF-8");
    let halves = edited(|m| m.strings.extend([vec![0xc3], vec![0xa9]]));
    assert_rules(&halves.bytes, &["string-utf8"; 2]);
}

#[test]
fn string_0_is_the_placeholder() {
    let message = r#"string 0 is "x"; it must be "Beauty will save the world""#;
    assert_only(&edited(|m| m.strings[0] = b"x".into()).bytes, "reserved", (64, 1), message);
    assert_rules(&edited(|m| m.strings[0][0] = 0xff).bytes, &["string-utf8"]);
    let message = "string 0 starts at 1; it must start at 0";
    assert_only(&Module::new().write().patched(128, [1]), "reserved", (128, 4), message);
    let without_strings = Module { strings: Vec::new(), ..Module::new() };
    let message = r#"there are no strings; string 0 must be "Beauty will save the world""#;
    assert_only(&without_strings.write().bytes, "reserved", (64, 4), message);
}

#[test]
fn ids_in_records_lie_within_their_tables() {
    let image = sample::query().write();
    let (strings, types) = (("string", "string-id", 1, 10), ("type", "type-id", 0, 6));
    let references = [
        (RegexTable, 8, "regex 1: pattern", strings),
        (NodeTypes, 6, "NodeTypes entry 1: name", strings),
        (NodeFields, 2, "NodeFields entry 0: name", strings),
        (TypeMembers, 8, "member 2: name", strings),
        (TypeNames, 4, "type name 1: name", strings),
        (Entrypoints, 0, "entrypoint 0: name", strings),
        (TypeDefs, 12, "type 3: inner type", types),
        (TypeMembers, 2, "member 0: type", types),
        (TypeNames, 6, "type name 1: type", types),
        (Entrypoints, 12, "entrypoint 1: result type", types),
    ];
    for (section, offset, what, (noun, rule, first, last)) in references {
        let at = image.section(section) + offset;
        [first, last].into_iter().for_each(|id: u8| assert_valid(&image.patched(at, [id])));
        for id in first.checked_sub(1).into_iter().chain([last + 1]) {
            let message = format!("{what} is {noun} {id}; it must be from {first} to {last}");
            assert_only(&image.patched(at, [id]), rule, (at, 2), &message);
        }
    }
}

#[test]
fn an_empty_table_allows_no_id() {
    let mut module = Module::new();
    module.type_names = vec![[module.string("A"), 0]];
    let image = module.write();
    let message = "type name 0: type is type 0; there is no type to refer to";
    assert_only(&image.bytes, "type-id", (image.section(TypeNames) + 2, 2), message);
}

#[test]
fn reserved_fields_of_records_are_zero() {
    let image = sample::query().write();
    let fields = [
        (RegexTable, 0, 2, "regex 0: pattern"),
        (RegexTable, 10, 2, "regex 1: reserved"),
        (RegexTable, 16, 2, "regex 2: pattern"),
        (TypeDefs, 4, 2, "type 1: data"),
        (TypeDefs, 6, 1, "type 1: count"),
        (TypeDefs, 14, 1, "type 3: count"),
        (Entrypoints, 14, 2, "entrypoint 1: reserved"),
    ];
    for (section, offset, length, what) in fields {
        let at = image.section(section) + offset;
        assert_only(&image.patched(at, [1]), "reserved", (at, length), &format!("{what} is 1; it must be 0"));
    }
}

#[test]
fn a_damaged_regex_table_hides_the_automata() {
    let image = sample::query().write();
    let at = image.section(RegexTable) + 12;
    let message = "regex 1 starts at 65536, past regex_blob_size, 785";
    let findings = assert_only(&image.patched(at + 2, [1]), "regex-table", (at, 4), message);
    assert_eq!(findings.skipped(), ["the regex automata"]);
}

#[test]
fn regex_0_is_an_empty_placeholder() {
    let image = edited(|m| m.regexes[0].1 = [vec![0; 4], Automaton::chain(0).write()].concat());
    let at = image.section(RegexTable) + 12;
    let message = "regex 0 ends at 4; it is a placeholder and must end at 0";
    assert_only(&image.patched(at, [4]), "reserved", (at, 4), message);
    let message = "there are no regexes; regex 0 must be an empty placeholder";
    assert_only(&Module::new().write().patched(26, [0]), "reserved", (192, 8), message);
}

#[test]
fn at_most_three_zeros_follow_an_automaton() {
    let padded = |padding: &[u8]| edited(|m| m.regexes[0].1.extend(padding)).bytes;
    let end = sample::query().write().section(RegexBlob) + 785;
    assert_valid(&padded(&[0; 3]));
    assert_only(
        &padded(&[0; 4]),
        "padding",
        (end, 4),
        "regex 1: 4 bytes follow the automaton; at most 3 may",
    );
    assert_only(
        &padded(&[0, 9]),
        "padding",
        (end + 1, 1),
        "the padding after regex 1 must be zero; found 09",
    );
}

#[test]
fn symbol_ids_are_non_zero_and_unique_and_their_users_are_not_blamed() {
    let image = sample::query().write();
    let at = image.section(NodeTypes) + 4;
    assert_only(
        &image.patched(at, [0]),
        "symbol-table",
        (at, 2),
        "NodeTypes entry 1: id is 0; it must be at least 1",
    );
    let message = "NodeTypes entry 1: id is 134; an earlier entry has the same id";
    let findings = assert_only(&image.patched(at, [134]), "symbol-table", (at, 2), message);
    assert_eq!(findings.skipped(), ["the node types and fields that instructions name"]);
    assert_valid(&edited(|m| m.node_types.extend((2..134).chain([u16::MAX]).map(|id| [id, 1]))).bytes);
}

#[test]
fn an_unlinked_module_lists_no_symbols_and_its_operands_are_strings() {
    let image = sample::query().into_version_1(true).write();
    let findings =
        assert_rules(&image.patched(60, [0]), &["symbol-table", "symbol-table", "string-id", "string-id"]);
    assert_eq!(
        findings.kept()[1].message,
        "NodeFields has 2 entries; in an unlinked module it must have none"
    );
}

#[test]
fn kinds_and_member_ranges_are_bounded_and_their_effects_are_not_blamed() {
    let with_type = |kind, data, count| edited(|m| m.type_defs[5] = TypeDef::new(kind, data, count));
    let at = sample::query().write().section(TypeDefs) + 20;
    let findings = assert_only(
        &with_type(9, 2, 1).bytes,
        "type-kind",
        (at + 3, 1),
        "type 5: kind is 9; it must be at most 8",
    );
    assert_eq!(findings.skipped(), ["the owners of the members that effects name", "the types of results"]);
    assert_valid(&with_type(kind::STRUCT, 0, 3).bytes);
    assert_valid(&edited(|m| m.type_defs.push(TypeDef::new(kind::ENUM, 3, 0))).bytes);
    let message = "type 5: its 1 members from 3 end at 4, but TypeMembers has 3";
    assert_only(&with_type(kind::STRUCT, 3, 1).bytes, "member-range", (at, 3), message);
    assert_rules(&with_type(kind::ENUM, u16::MAX, 2).bytes, &["member-range"]);
}

#[test]
fn each_cycle_of_wrappers_is_reported_once() {
    let with_wrappers = |inner: &[u16]| {
        let kinds = [kind::OPTIONAL, kind::ARRAY, kind::NON_EMPTY_ARRAY, kind::ALIAS].into_iter().cycle();
        edited(|m| m.type_defs.extend(kinds.zip(inner).map(|(kind, &inner)| TypeDef::new(kind, inner, 0))))
    };
    assert_valid(&with_wrappers(&[9, 9, 10, 3]).bytes);
    let image = with_wrappers(&[8, 9, 10, 11, 8, 9]);
    let message = "type 8: inner type 9 leads back to it through wrappers alone; the chain must end";
    assert_only(&image.bytes, "type-cycle", (image.section(TypeDefs) + 32, 2), message);
    assert_rules(&with_wrappers(&[7, 9, 8]).bytes, &["type-cycle"; 2]);
}

#[test]
fn entrypoint_names_differ_as_text() {
    let image = edited(|m| m.entrypoints[1].name = m.string("Main"));
    let message = r#"entrypoint 1: name "Main" is already that of entrypoint 0"#;
    assert_only(&image.bytes, "entrypoint-name", (image.section(Entrypoints) + 8, 2), message);
    assert_valid(&edited(|m| m.entrypoints[1].name = m.string("main")).bytes);
    assert_rules(
        &edited(|m| m.entrypoints.iter_mut().for_each(|entry| entry.name = 0)).bytes,
        &["string-id"; 2],
    );
}

#[test]
fn with_a_damaged_string_table_only_equal_ids_are_equal_names() {
    for (name, rules) in [(11, &["string-table"][..]), (1, &["string-table", "entrypoint-name"])] {
        let image = edited(|m| {
            m.string("Main");
            m.entrypoints[1].name = name;
        });
        assert_rules(&image.patched(image.section(StringTable) + 23, [1]), rules);
    }
}
