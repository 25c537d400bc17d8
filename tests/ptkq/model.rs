//! The model, its fields and its dump.

use fmtlint::formats::ptkq::{self, SectionKind::*};
use fmtlint::formats::{Datum, DumpOptions, Outline, Value};
use fmtlint::{Context, Format, Span};
use fmtlint_testkit::ptkq::sample::{self, index};
use fmtlint_testkit::ptkq::{Module, read_back};

use crate::edited;

fn dump(bytes: &[u8]) -> String {
    let mut text = String::new();
    let model = Format::Ptkq.decode(bytes, &Context::default()).model.unwrap();
    model.dump(&mut Outline::new(&mut text, DumpOptions::default())).unwrap();
    text
}

fn field(bytes: &[u8], name: &str) -> Vec<(Value<'static>, Option<Span>)> {
    let model = Format::Ptkq.decode(bytes, &Context::default()).model.unwrap();
    let mut data = Vec::new();
    Format::Ptkq.fields().iter().find(|field| field.name == name).unwrap().read(&model, &mut data);
    data.into_iter().map(|Datum { value, span, .. }| (value.into_owned(), span)).collect()
}

fn values(bytes: &[u8], name: &str) -> Vec<Value<'static>> {
    field(bytes, name).into_iter().map(|(value, _)| value).collect()
}

#[test]
fn the_model_is_what_was_written() {
    let version_1 = [true, false].map(|linked| sample::query().into_version_1(linked));
    for module in [sample::query(), sample::every_size(), Module::new()].into_iter().chain(version_1) {
        assert_eq!(read_back(&module.write().bytes), module);
    }
}

#[test]
fn sections_lie_where_they_were_written() {
    for (module, count) in [(sample::query(), 12), (sample::query().into_version_1(true), 11)] {
        let image = module.write();
        let contents = ptkq::decode(&image.bytes).model.unwrap().contents.unwrap();
        assert_eq!(contents.sections().len(), count);
        for section in contents.sections() {
            assert_eq!(section.span.offset, image.section(section.kind) as u64);
        }
        assert_eq!(contents.section(Trivia).map(|trivia| (trivia.count, trivia.span.length)), Some((1, 2)));
        assert_eq!((contents.type_def(6).and_then(|def| def.inner()), contents.type_def(7)), (Some(1), None));
    }
}

#[test]
fn header_fields_have_their_bytes() {
    let bytes = edited(|m| m.node_fields.extend([[1, 1], [2, 1]])).bytes;
    let checksum = u32::from_le_bytes(bytes[8..12].try_into().unwrap());
    let expected = [
        ("version", 3, 4, 4),
        ("checksum", checksum, 8, 4),
        ("total_size", bytes.len() as u32, 12, 4),
        ("str_blob_size", 76, 16, 4),
        ("regex_blob_size", 785, 20, 4),
        ("str_table_count", 11, 24, 2),
        ("regex_table_count", 2, 26, 2),
        ("node_types_count", 2, 28, 2),
        ("node_fields_count", 4, 30, 2),
        ("trivia_count", 1, 32, 2),
        ("type_defs_count", 7, 34, 2),
        ("type_members_count", 3, 36, 2),
        ("type_names_count", 2, 38, 2),
        ("entrypoints_count", 2, 40, 2),
        ("transitions_count", 21, 42, 2),
    ];
    for (name, value, offset, length) in expected {
        assert_eq!(field(&bytes, name), [(value.into(), Some(Span::new(offset, length)))], "{name}");
    }
    assert_eq!(field(&bytes, "linked"), [(true.into(), None)]);
}

#[test]
fn list_fields_have_a_value_for_each_record() {
    let bytes = sample::query().write().bytes;
    let names = [("Main".into(), Some(Span::new(90, 4))), ("Item".into(), Some(Span::new(94, 4)))];
    assert_eq!(field(&bytes, "entrypoints[].name"), names);
    let expected: [(_, &[Value<'_>]); 9] = [
        ("entrypoints[].target", &[6.into(), 16.into()]),
        ("entrypoints[].result_type", &[2.into(), 4.into()]),
        ("node_types[].name", &["program".into(), "identifier".into()]),
        ("node_types[].id", &[134.into(), 1.into()]),
        ("node_fields[].name", &["name".into(), "body".into()]),
        ("node_fields[].id", &[25.into(), 9.into()]),
        ("type_names[]", &["Main".into(), "Item".into()]),
        ("type_members[]", &["items".into(), "Leaf".into(), "name".into()]),
        ("regexes[]", &["^a+".into()]),
    ];
    for (name, list) in expected {
        assert_eq!(values(&bytes, name), list, "{name}");
    }
}

#[test]
fn fields_of_other_versions_and_damaged_files() {
    let unlinked = sample::query().into_version_1(false).write().bytes;
    assert_eq!(field(&unlinked, "linked"), [(false.into(), Some(Span::new(60, 2)))]);
    assert_eq!(field(&unlinked, "regex_table_count"), [(0.into(), None)]);
    assert_eq!(field(&unlinked[..64], "type_defs_count"), [(Value::Unknown, None)]);

    let unpublished = sample::query().write().patched(4, [11]);
    assert_eq!(values(&unpublished, "version"), [11.into()]);
    assert_eq!(values(&unpublished, "entrypoints_count"), [Value::Unknown]);
    assert_eq!(values(&unpublished, "entrypoints[].name"), []);

    let bytes = edited(|m| m.entrypoints[0].name = 99).bytes;
    assert_eq!(values(&bytes, "entrypoints[].name"), [Value::Unknown, "Item".into()]);
}

#[test]
fn a_list_repeats_short_names_freely_and_long_ones_within_the_size_of_the_blob() {
    for (length, known) in [(256, 1000), (257, 76 + 257), (10_000, 1)] {
        let bytes = edited(|m| m.type_names = vec![[m.string("x".repeat(length)), 0]; 1000]).bytes;
        let names = values(&bytes, "type_names[]");
        assert_eq!(
            (names.len(), names.iter().filter(|name| **name != Value::Unknown).count()),
            (1000, known)
        );
    }
}

#[test]
fn the_dump_lists_every_section() {
    assert_eq!(dump(&sample::query().write().bytes), include_str!("query.dump"));
}

#[test]
fn the_dump_goes_as_far_as_the_file_decodes() {
    let image = sample::query().write();
    let patched = |instruction, offset: usize, byte| {
        dump(&image.patched(image.instruction(instruction) + offset, [byte]))
    };
    let cases = [
        (dump(&image.patched(4, [11])), "\n          the sections of version 11 are not known\n"),
        (dump(&image.bytes[..100]), "StringBlob: 76 bytes\n            the file holds only 36 of them\n"),
        (dump(&image.patched(image.section(RegexTable) + 15, [1])), "regex 1: \"^a+\", offsets damaged\n"),
        (dump(&image.patched(image.section(TypeDefs) + 3, [9])), "type 0: ?\n"),
        (patched(index::CALL, 0, 12), "step 9: opcode 12 cannot be decoded\n"),
        (patched(index::ROOT, 2, 5), "step 6: Match8 StayExact Named type #5 -> 7\n"),
        (patched(index::ROOT, 6, 0), "step 6: Match8 StayExact Named type \"program\" -> accept\n"),
        (patched(index::OPEN, 7, 0xff), "step 7: Match16 Epsilon (operands do not fit)\n"),
    ];
    for (text, line) in cases {
        assert!(text.contains(line), "{line:?} is not in\n{text}");
    }
}

#[test]
fn the_dump_names_the_operands_of_version_1() {
    for (linked, flags) in [(true, "0000003c    flags 0x0001: linked\n"), (false, "flags 0x0000: unlinked\n")]
    {
        let text = dump(&sample::query().into_version_1(linked).write().bytes);
        assert!(
            text.contains(flags) && text.contains("Call Down field \"body\" callee 16 -> 10\n"),
            "{text}"
        );
    }
}
