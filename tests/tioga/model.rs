//! The typed model, the fields and the dump.

use fmtlint::formats::tioga::{self, Document};
use fmtlint::formats::{DumpOptions, Outline};
use fmtlint::{Context, Format, Span};
use fmtlint_testkit::tioga::{Node, Stream, memo, styled, write};

fn document(bytes: &[u8]) -> Document<'_> {
    tioga::decode(bytes).model.unwrap()
}

fn nodes(bytes: &[u8]) -> Vec<Node> {
    document(bytes).nodes().map(Node::from).collect()
}

fn dump(bytes: &[u8]) -> String {
    let mut text = String::new();
    let model = Format::Tioga.decode(bytes, &Context::default()).model.unwrap();
    model.dump(&mut Outline::new(&mut text, DumpOptions::default())).unwrap();
    text
}

/// A line for each value, as `name value offset+length`.
fn fields(bytes: &[u8]) -> Vec<String> {
    let model = Format::Tioga.decode(bytes, &Context::default()).model.unwrap();
    let mut lines = Vec::new();
    for field in Format::Tioga.fields() {
        let mut data = Vec::new();
        field.read(&model, &mut data);
        lines.extend(data.iter().map(|datum| {
            let span = datum.span.map(|span| format!(" {}+{}", span.offset, span.length));
            format!("{} {:?}{}", field.name, datum.value, span.unwrap_or_default())
        }));
    }
    lines
}

/// 73 bytes, with the op stream at 22.
fn note() -> Vec<u8> {
    write(&[
        Node::root().property("Prefix", "s"),
        Node::new(2, "head", "a\nb\x1b").run(b"bi", 1).run(b"", 3),
        Node::new(3, "", "c").comment().property("Mark", *b"\0"),
    ])
}

#[test]
fn nodes_read_back_as_written() {
    for written in [memo(), styled()] {
        assert_eq!(nodes(&write(&written)), written);
    }
}

#[test]
fn nodes_know_their_places() {
    let bytes = note();
    let document = document(&bytes);
    let places: Vec<_> = document.nodes().map(|node| (node.offset, node.text_offset)).collect();
    assert_eq!(places, [(22, Some(12)), (29, Some(0)), (45, Some(13))]);
    let mark = document.nodes().last().unwrap().property(b"Mark").unwrap();
    assert_eq!((mark.offset, mark.value, mark.value_span), (46, &b"\0"[..], Span::new(53, 1)));
}

#[test]
fn looks_have_a_at_the_top_bit() {
    let bytes =
        Stream::default().leaf(0).runs(1).run_of_flags(0xc080_0001, 1).text(b"x").end_of_file().bytes();
    let looks = document(&bytes).nodes().next().unwrap().runs().next().unwrap().looks;
    assert_eq!(looks.letters().collect::<Vec<_>>(), b"abi\x80");
    assert_eq!(looks.to_string(), r"abi\x80");
    assert_eq!(
        [b'`', b'a', b'c', 0x80, 0x81].map(|letter| looks.has(letter)),
        [false, true, false, true, false]
    );
}

#[test]
fn the_last_of_a_repeated_property_counts() {
    let bytes =
        write(&[Node::root().property("Postfix", "old").property("Postfix", "new").property("p", "")]);
    assert!(fields(&bytes).contains(&"postfix Text(\"new\") 24+3".into()), "{:?}", fields(&bytes));
}

#[test]
fn plain_text_is_one_node() {
    assert_eq!(nodes(b"one\ntwo"), [Node::new(1, "", "one\ntwo")]);
    assert_eq!(document(b"one").nodes().next().unwrap().text_offset, Some(0));
    let expected =
        ["framed Boolean(false)", "nodes Integer(1)", "comment_nodes Integer(0)", "depth Integer(1)"];
    let fields = fields(b"one\ntwo");
    assert_eq!(fields[..4], expected);
    assert!(fields[4..].iter().all(|line| line.ends_with(" Unknown")), "{fields:?}");
    let expected =
        "          plain text\n00000000  node\n00000000    text \"one\\r\"\n00000004    text \"two\"\n";
    assert_eq!(dump(b"one\rtwo"), expected);
}

#[test]
fn fields_give_values_and_places() {
    let expected = [
        "framed Boolean(true)",
        "nodes Integer(3)",
        "comment_nodes Integer(2)",
        "depth Integer(3)",
        "delimiter Text(\"cr\")",
        "data_length Integer(6) 65+4",
        "comment_length Integer(10) 8+4",
        "control_length Integer(57) 18+4",
        "props_length Integer(0) 61+4",
        "file_length Integer(73) 69+4",
        "prefix Text(\"s\") 26+1",
        "postfix Unknown",
        "formats[] Text(\"head\") 31+4",
        "property_names[] Text(\"Mark\") 48+4",
    ];
    assert_eq!(fields(&note()), expected);
    for (delimiter, name) in [("\n", "lf"), ("|", "other")] {
        let bytes = write(&[Node::root().property("NewlineDelimiter", delimiter)]);
        assert_eq!(fields(&bytes)[4], format!("delimiter Text({name:?})"));
    }
}

#[test]
fn the_dump_is_an_outline_with_offsets() {
    let expected = r#"          framed document
00000008    commentLen 10
00000012    controlLen 57
0000003d    propsLen 0
00000041    dataLen 6
00000045    fileLen 73
00000016  comment
00000017    property "Prefix" = "s"
0000001d    node, format "head"
00000025      run of 1, looks "bi"
00000029      run of 3, looks ""
00000000      text "a\n"
00000002      text "b\x1b"
0000002d      comment
0000002e        property "Mark" = "\x00"
0000000d        text "c"
"#;
    assert_eq!(dump(&note()), expected);
}

#[test]
fn the_dump_leaves_out_no_text() {
    assert_eq!(dump(&[b'z'; 70_001]).matches('z').count(), 70_001);
}

#[test]
fn a_cut_file_yields_the_nodes_before_the_cut() {
    let bytes = note();
    assert_eq!(nodes(&bytes[..45]), nodes(&bytes)[..2]);
    assert_eq!(nodes(&bytes[..72]), nodes(&bytes));
    assert_eq!(nodes(&bytes[..20]), []);
    let cut = &bytes[..33];
    assert_eq!(fields(cut)[..2], ["framed Boolean(true)", "nodes Unknown"]);
    let expected = r#"          framed document
00000008    commentLen 10
00000012    controlLen 57
00000016  comment
00000017    property "Prefix" = "s"
          the rest cannot be read
"#;
    assert_eq!(dump(cut), expected);
}

#[test]
fn nodes_end_where_the_check_does() {
    let mut stream = Stream::default();
    stream
        .start(9)
        .text(b"a")
        .leaf(0)
        .unclaimed(b"bc")
        .text_op(1)
        .leaf(0)
        .text(b"d")
        .end_node()
        .end_of_file();
    assert_eq!(nodes(&stream.bytes()), [Node::new(1, "", "a"), Node::new(2, "", "")]);
}
