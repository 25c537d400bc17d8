//! Ops, their operands, and the nesting of nodes.

use fmtlint_testkit::tioga::len;

use crate::{SOUND, STOPPED, children, leaf, ops, rules};

#[test]
fn exactly_the_listed_ops_are_legal() {
    let is_illegal =
        |report: Vec<String>, at| report.iter().any(|line| line.starts_with(&format!("opcode {at}+1 ")));
    for op in 0..=255 {
        let outside = !matches!(op, 0..=144 | 149..=154);
        assert_eq!(is_illegal(leaf(|it| it.raw(&[op])), 1), outside, "{op}");
        assert_eq!(
            is_illegal(leaf(|it| it.runs(1).raw(&[op])), 3),
            !matches!(op, 155..=209),
            "{op} in a run"
        );
    }
    let outside = "opcode 1+1 op: the op is 145, but outside a run it must be 0-144 or 149-154";
    assert_eq!(leaf(|it| it.raw(&[145])), [outside, STOPPED]);
    let inside = "opcode 3+1 op: the op is 152, but at the start of a run it must be 155-209";
    assert_eq!(leaf(|it| it.runs(1).text(b"x")), [inside, STOPPED]);
}

#[test]
fn operands_must_end_within_the_stream() {
    let cases: [(&[u8], &str); _] = [
        (&[73, 2, b'a'], "2+1 format name: the format name needs 2 bytes, but the op stream has 1 left"),
        (&[149, 1], "2+1 property name: the property name needs 1 byte, but the op stream has 0 left"),
        (&[150], "1+1 property index: the property index needs 1 byte, but the op stream has 0 left"),
        (
            &[150, 1, 0x80, 1],
            "3+2 property value: the property value needs 128 bytes, but the op stream has 0 left",
        ),
        (&[152], "2+0 text size: the op stream ends before the Len of the text size does"),
        (&[152, 0x80, 0x80], "2+2 text size: the op stream ends before the Len of the text size does"),
        (&[154, 2, 156, 1], "1+2 run count: the run count is 2, but the op stream ends after 1"),
        (&[154, 1, 156], "4+0 run length: the op stream ends before the Len of the run length does"),
        (
            &[154, 1, 155, 1, 2, 3],
            "3+1 looks operand: the looks operand needs 4 bytes, but the op stream has 3 left",
        ),
        (
            &[154, 1, 209, b'a', b'b'],
            "3+1 looks operand: the looks operand needs 3 bytes, but the op stream has 2 left",
        ),
    ];
    for (bytes, finding) in cases {
        let report = ops(|it| it.leaf(0).raw(bytes));
        assert_eq!(report[report.len() - 2..], [format!("control-overrun {finding}"), STOPPED.into()]);
    }
}

#[test]
fn end_of_file_is_the_last_op() {
    let missing = "end-of-file 3+0 op: the op stream ends without an endOfFile op (00)";
    assert_eq!(ops(|it| it.leaf(0).text(b"")), [missing, STOPPED]);
    let slack =
        "control-slack 4+2 op stream: the op stream has 2 bytes after endOfFile, but should end there";
    assert_eq!(ops(|it| it.leaf(0).text(b"").end_of_file().raw(&[0xff, 0])), [slack]);
}

#[test]
fn a_len_has_one_to_four_bytes_with_the_low_group_first() {
    let total = |length: &[u8]| leaf(|it| it.runs(1).raw(&[156]).raw(length).text(b"")).remove(0);
    assert_eq!(len(300), [0xac, 2]);
    for value in [1, 127, 128, 300, 16_383, 16_384, (1 << 21) - 1, 1 << 21, (1 << 28) - 1] {
        assert!(total(&len(value)).contains(&format!(" total {value},")), "{value}");
    }
    let fifth = "len-encoding 4+4 run length: the Len of the run length goes on to a fifth byte, but may have at most 4";
    assert_eq!(total(&len(1 << 28)), fifth);
}

#[test]
fn a_len_should_be_no_longer_than_needed() {
    for bytes in [&[0x81, 0][..], &[0x81, 0x80, 0], &[0x81, 0x80, 0x80, 0]] {
        let size = bytes.len();
        let message = format!("the Len of the text size takes {size} bytes, but 1 needs fewer");
        let report = leaf(|it| it.unclaimed(b"x").raw(&[152]).raw(bytes));
        assert_eq!(report, [format!("non-canonical 2+{size} text size: {message}")]);
    }
}

#[test]
fn names_have_two_limits() {
    let format = |length| ops(|it| it.leaf_named(&vec![b'f'; length]).text(b"").end_of_file());
    assert_eq!(format(127), SOUND);
    let long = "long-name 1+2 format name: the format name \"ffffffffffffffffffffffff\"... (128 bytes) should have at most 127 bytes";
    assert_eq!(format(128), [long]);
    assert_eq!(rules(format(32_767)), ["long-name"]);
    let too_long = "name-length 1+3 format name: the format name has 32768 bytes, but may have at most 32767";
    assert_eq!(format(32_768), [too_long, STOPPED]);

    assert_eq!(rules(leaf(|it| it.prop(&[b'p'; 128], b"").text(b""))), ["long-name"]);
    assert_eq!(rules(leaf(|it| it.raw(&[149]).raw(&len(32_768)))), ["name-length", "skipped"]);
    assert_eq!(leaf(|it| it.prop(b"p", &[0; 40_000]).text(b"")), SOUND);
}

#[test]
fn there_is_one_root() {
    let none = "root 0+1 endOfFile: the op stream has no node, but a document must have one root";
    assert_eq!(ops(|it| it.unclaimed(b"text").end_of_file()), [none, STOPPED]);
    let second = "root 3+1 start op: a second top-level node starts here, but a document must have one root";
    assert_eq!(leaf(|it| it.text(b"").leaf(0).text(b"").start(0).text(b"")), [second, STOPPED]);
}

#[test]
fn start_nodes_and_end_nodes_pair_up() {
    let surplus = "end-node 3+1 endNode: this endNode has no open startNode to close";
    assert_eq!(leaf(|it| it.text(b"").end_node()), [surplus, STOPPED]);
    assert_eq!(rules(children(|it| it.leaf(0).text(b"").end_node())), ["end-node", "skipped"]);
    let open = "unclosed-node 6+1 endOfFile: the number of nodes still open at endOfFile is 2, but must be 0";
    assert_eq!(
        ops(|it| it.start(0).text(b"").start(0).text(b"").unclaimed(b"x").end_of_file()),
        [open, STOPPED]
    );
    let childless = "non-canonical 3+1 start op: this startNode has no children, so it should be a startLeaf";
    assert_eq!(children(|it| it.start(0).text(b"").end_node()), [childless]);
}

#[test]
fn items_belong_to_a_node() {
    for (op, item) in [(149, "property"), (150, "property"), (152, "text"), (153, "text"), (154, "runs")] {
        let orphan = |at, place| {
            [
                format!("orphan-item {at}+1 op: this {item} op belongs to no node: it comes {place}"),
                STOPPED.into(),
            ]
        };
        assert_eq!(ops(|it| it.raw(&[op])), orphan(0, "before the first start op"));
        let report = children(|it| it.leaf(0).text(b"").end_node().raw(&[op]));
        assert_eq!(report, orphan(7, "straight after an endNode"));
    }
}

#[test]
fn independent_faults_are_all_reported() {
    let report = children(|it| {
        it.leaf(9).text(b"a").leaf(0).prop_short(9, b"").text(b"b");
        it.leaf(0).runs(1).run(9, 2).text(b"c").leaf(0).runs(1).run_of_letters(b"B", 1).text(b"d");
        it.leaf(0).prop(b"CharSets", &[1]).comment(b"e").raw(&[255])
    });
    let expected =
        ["format-index", "prop-index", "looks-index", "run-length", "look-char", "char-sets", "opcode"];
    assert_eq!(rules(report), [&expected[..], &["skipped"]].concat());
}

#[test]
fn faults_that_may_follow_from_losing_step_are_not() {
    let cases: [(&[u8], &str); _] = [
        (&[75], "format-index"),
        (&[74, 150, 9, 0], "prop-index"),
        (&[74, 154, 1, 157, 1], "looks-index"),
        (&[74, 154, 1, 207, b'B', 1], "look-char"),
        (b"\x4a\x95\x08CharSets\x01\x01", "char-sets"),
    ];
    for (bytes, rule) in cases {
        assert_eq!(rules(ops(|it| it.raw(bytes).raw(&[255]))), [rule, "skipped"]);
    }
}

#[test]
fn nesting_is_not_judged_after_a_bad_start_op() {
    let stopped = ["format-index", "skipped"];
    assert_eq!(rules(children(|it| it.start(9).text(b"").leaf(0).text(b""))), stopped);
    assert_eq!(rules(children(|it| it.leaf(9).text(b"").leaf(9).text(b"").end_node()))[1..], stopped);
    assert_eq!(rules(ops(|it| it.leaf(9).text(b"").leaf(0).text(b"").end_of_file())), stopped);
    let other = leaf(|it| it.prop_short(9, b"").text(b"").end_node());
    assert_eq!(rules(other), ["prop-index", "end-node", "skipped"]);
}

#[test]
fn a_stream_that_adds_up_at_its_end_was_in_step() {
    let report = ops(|it| it.leaf(0).text(b"").prop_short(9, b"").end_of_file().raw(b"!"));
    assert_eq!(rules(report), ["item-order", "prop-index", "control-slack"]);
}
