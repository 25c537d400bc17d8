//! A node's text, runs and properties.

use fmtlint_testkit::tioga::{Stream, count, looks};

use crate::{SOUND, STOPPED, children, leaf, ops, rules};

#[test]
fn a_node_has_one_text_op_and_at_most_one_runs_op() {
    let second = |at, item| {
        [
            format!(
                "duplicate-item {at}+1 op: this is the node's second {item} op, but it may have only one"
            ),
            STOPPED.into(),
        ]
    };
    assert_eq!(leaf(|it| it.text(b"").comment(b"")), second(3, "text"));
    assert_eq!(leaf(|it| it.runs(1).run(0, 1).runs(1).run(0, 1).text(b"x")), second(5, "runs"));
    let missing =
        "missing-text 0+1 start op: the node has no text op, but even an empty node should have one";
    assert_eq!(leaf(|it| it), [missing]);
}

#[test]
fn items_out_of_order_give_one_warning_a_node() {
    let late = |at, item, after| {
        [format!(
            "item-order {at}+1 op: this {item} op comes after the node's {after} op, but should come before it"
        )]
    };
    assert_eq!(leaf(|it| it.text(b"x").runs(1).run(0, 1)), late(3, "runs", "text"));
    assert_eq!(leaf(|it| it.runs(1).run(0, 1).prop_short(1, b"").text(b"x")), late(5, "property", "runs"));
    assert_eq!(leaf(|it| it.text(b"x").prop_short(1, b"").runs(1).run(0, 1)), late(3, "property", "text"));
    assert_eq!(rules(leaf(|it| it.text(b"x").runs(1).run(0, 2))), ["item-order", "run-length"]);
}

#[test]
fn text_and_its_terminator_must_fit_in_the_part_without_the_pad() {
    assert_eq!(leaf(|it| it.text(b"\0\r\n\0")), SOUND);
    let data =
        "text-overrun 1+2 text size: the node needs 3 bytes and a terminator, but the data part has 3 left";
    assert_eq!(leaf(|it| it.unclaimed(b"ab").text_op(3)), [data, STOPPED]);
    let comments =
        "text-overrun 4+2 text size: the node needs 1 byte and a terminator, but the comment part has 0 left";
    assert_eq!(children(|it| it.leaf(0).unclaimed(b"a").raw(&[153, 1])), [comments, STOPPED]);
}

#[test]
fn both_parts_must_be_used_up() {
    let report = leaf(|it| {
        it.comments.extend(b"?");
        it.text(b"a").unclaimed(b"bc")
    });
    let data =
        "unused-text @2+3 data part: the nodes leave 3 bytes of the data part unused, but must use it all";
    let comments = "unused-text @12+1 comment part: the nodes leave 1 byte of the comment part unused, but must use it all";
    assert_eq!(report, [data, comments]);
    let early_end = leaf(|it| it.text(b"a").end_of_file().text(b"b"));
    assert_eq!(rules(early_end), ["unused-text", "skipped"]);
}

/// The report on a root that declares `delimiter`, and whose text ends in `terminator`.
fn terminated(delimiter: Option<&[u8]>, terminator: u8) -> Vec<String> {
    leaf(|it| {
        it.terminator = terminator;
        delimiter.into_iter().fold(it, |it, value| it.prop(b"NewlineDelimiter", value)).text(b"ab")
    })
}

#[test]
fn text_ends_in_the_delimiter() {
    assert_eq!(terminated(None, b'\r'), SOUND);
    assert_eq!(terminated(Some(b"\n"), b'\n'), SOUND);
    assert_eq!(terminated(Some(b"|"), b'|'), SOUND);
    let wrong = r#"node-terminator @2+1 terminator: the byte after the node's 2 bytes of text is "|", but must be the delimiter "\r""#;
    assert_eq!(terminated(None, b'|'), [wrong, STOPPED]);
    let other =
        r#"newline-mismatch @2+1 terminator: the node's text ends in "\n", but the delimiter is "\r""#;
    assert_eq!(terminated(None, b'\n'), [other]);
    for delimiter in [&b"\n"[..], b"|", b"\r\n", b""] {
        assert_eq!(rules(terminated(Some(delimiter), b'\r')), ["newline-mismatch"]);
    }
}

#[test]
fn only_the_root_declares_the_delimiter_and_only_by_its_exact_name() {
    assert_eq!(children(|it| it.leaf(0).prop(b"NewlineDelimiter", b"\n").text(b"")), SOUND);
    assert_eq!(leaf(|it| it.prop(b"Newlinedelimiter", b"\n").text(b"")), SOUND);
}

#[test]
fn a_delimiter_declared_late_still_ends_the_roots_text() {
    let late = |terminator| {
        rules(leaf(|it| {
            it.terminator = terminator;
            it.text(b"x").runs(1).run(0, 1).prop(b"NewlineDelimiter", b"|")
        }))
    };
    assert_eq!(late(b'|'), ["item-order"]);
    assert_eq!(late(b'\r'), ["item-order", "newline-mismatch"]);
    assert_eq!(late(b'?'), ["item-order", "node-terminator", "skipped"]);
    let child = children(|it| it.leaf(0).unclaimed(b"ab").text_op(1).prop_short(1, b""));
    assert_eq!(rules(child), ["node-terminator", "skipped"]);
}

#[test]
fn runs_total_the_size_of_the_text() {
    let runs = |last| leaf(|it| it.runs(2).run(0, 1).run(0, last).text(b"abc"));
    let wrong = |total| {
        [format!("run-length 1+6 runs: the lengths in runs total {total}, but the node's text has 3 bytes")]
    };
    assert_eq!(runs(2), SOUND);
    assert_eq!(runs(1), wrong(2));
    assert_eq!(runs(3), wrong(4));
    let no_text = "run-length 1+4 runs: the lengths in runs total 1, but the node has no text op";
    assert_eq!(leaf(|it| it.runs(1).run(0, 1)), [no_text, STOPPED]);
}

#[test]
fn totals_do_not_wrap() {
    let report = leaf(|it| (0..32).fold(it.runs(33), |it, _| it.run(0, 1 << 27)).run(0, 1).text(b"x"));
    assert!(report[0].contains("total 4294967297,"), "{report:?}");
    let value = [count((1 << 31) - 1), vec![0]].concat().repeat(2);
    let report = leaf(|it| it.prop(b"CharSets", &[value, vec![3, 0]].concat()).text(b"x"));
    assert!(report[0].contains("total 4294967297,"), "{report:?}");
}

#[test]
fn empty_runs_are_only_not_canonical() {
    let no_runs = "non-canonical 1+2 run count: the run count is 0, but should be at least 1";
    assert_eq!(leaf(|it| it.runs(0).text(b"x")), [no_runs]);
    let empty = "non-canonical 4+1 run length: the run length is 0, but should be at least 1";
    assert_eq!(leaf(|it| it.runs(1).run(0, 0).text(b"x")), [empty]);
}

#[test]
fn a_wrong_size_that_lands_on_a_line_end_is_one_finding() {
    fn short(stream: &mut Stream) -> &mut Stream {
        stream.leaf(0).prop(b"CharSets", &[4, 0]).runs(1).run(0, 4).unclaimed(b"a\rbc").text_op(1)
    }
    let stopped = ["run-length", "skipped"];
    assert_eq!(rules(children(short)), stopped);
    assert_eq!(rules(children(|it| short(it).leaf(0).comment(b"").leaf(0).text(b"d"))), stopped);
    assert_eq!(rules(children(|it| short(it).leaf(0).text_op(9))), stopped);
    let in_comments = ops(|it| {
        it.comments.extend(b"a\rbc\r");
        it.leaf(0).runs(1).run(0, 4).raw(&[153, 1]).end_of_file()
    });
    assert_eq!(rules(in_comments), stopped);
    let after_a_sound_node = children(|it| short(it).leaf(0).text_op(2).leaf(0).text_op(9));
    assert_eq!(rules(after_a_sound_node), ["run-length", "text-overrun", "skipped"]);
}

#[test]
fn look_letters_run_from_a_to_0x80() {
    let letters = |letters: &[u8]| leaf(|it| it.runs(1).run_of_letters(letters, 1).text(b"x"));
    let wrong = |at, letter| {
        [format!("look-char {at}+1 look letter: the look letter is {letter}, but must be from 0x61 to 0x80")]
    };
    assert_eq!(letters(b"a\x80"), SOUND);
    assert_eq!(letters(b"\x60"), wrong(4, "0x60"));
    assert_eq!(letters(b"ab\x81"), wrong(6, "0x81"));
    for unsorted in ["ba", "bb"] {
        let message = format!("the look letters are \"{unsorted}\", but should be strictly ascending");
        assert_eq!(letters(unsorted.as_bytes()), [format!("non-canonical 4+2 looks: {message}")]);
    }
}

#[test]
fn all_32_flags_are_spelled_out_only_for_four_or_more() {
    let flags = |letters: &[u8]| leaf(|it| it.runs(1).run_of_flags(looks(letters), 1).text(b"x"));
    assert_eq!(flags(b"abiz"), SOUND);
    let few = "non-canonical 3+5 looks: op 155 gives the looks \"biz\", but is meant for 4 or more flags";
    assert_eq!(flags(b"biz"), [few]);
    assert_eq!(rules(flags(b"")), ["non-canonical", "table-duplicate"]);
}

#[test]
fn char_sets_parse_to_their_end_and_total_the_text() {
    let sets = |value: &[u8]| leaf(|it| it.prop(b"CharSets", value).text(&[b'x'; 300]));
    for value in [&[][..], &[0, 7], &[0x82, 0x2c, 0xff], &[0x80, 1, 0, 0x82, 0x2b, 0]] {
        assert_eq!(sets(value), SOUND, "{value:?}");
    }
    let cases: [(&[u8], &str); _] = [
        (
            &[0x82, 0x2d, 0],
            "12+3 CharSets: the lengths in CharSets total 301, but the node's text has 300 bytes",
        ),
        (&[0x82, 0x2c], "14+0 CharSets: the value of CharSets ends where a character set must follow"),
        (&[1, 0, 0x82], "14+1 CharSets: the value of CharSets ends where a Count must follow or go on"),
        (&[0x88, 0x80, 0x80, 0x80, 0, 0], "12+5 CharSets: the value of CharSets has a Count of 2^31 or more"),
    ];
    for (value, finding) in cases {
        assert_eq!(sets(value), [format!("char-sets {finding}")]);
    }
}

#[test]
fn char_props_parse_to_their_end_and_total_the_text() {
    let props = |value: &[u8]| leaf(|it| it.prop(b"CharProps", value).text(b"abc"));
    assert_eq!(props(b"\x01\x00\x02\x02\x01a\x02bc\x00\x00"), SOUND);
    let cases: [(&[u8], &str); _] = [
        (b"\x02\x00", "13+2 CharProps: the lengths in CharProps total 2, but the node's text has 3 bytes"),
        (b"\x03", "14+0 CharProps: the value of CharProps ends where a Count must follow or go on"),
        (b"\x03\x01\x02a", "16+1 CharProps: the value of CharProps ends inside the name of a pair"),
        (b"\x03\x01\x01a\x03bc", "18+2 CharProps: the value of CharProps ends inside the value of a pair"),
    ];
    for (value, finding) in cases {
        assert_eq!(props(value), [format!("char-props {finding}")]);
    }
}

#[test]
fn each_total_is_judged_by_itself_and_the_last_value_counts() {
    let all =
        leaf(|it| it.prop(b"CharProps", &[2, 0]).prop(b"CharSets", &[3, 0]).runs(1).run(0, 4).text(b"x"));
    assert_eq!(rules(all), ["run-length", "char-sets", "char-props"]);
    let replaced = leaf(|it| it.prop(b"CharSets", &[9, 0]).prop_short(3, &[1, 0]).text(b"x"));
    assert_eq!(rules(replaced), ["non-canonical"]);
    assert_eq!(leaf(|it| it.prop(b"charsets", &[9]).text(b"x")), SOUND);
}

#[test]
fn a_property_has_a_name_and_comes_once_in_a_node() {
    let nameless =
        "non-canonical 2+1 property name: the property's name is empty, but should have at least 1 byte";
    assert_eq!(leaf(|it| it.prop_short(0, b"").text(b"")), [nameless]);
    let repeated = "non-canonical 9+1 property name: the node already has the property \"p\", and should have it only once";
    assert_eq!(leaf(|it| it.prop(b"p", b"").prop_short(1, b"").prop_short(3, b"").text(b"")), [repeated]);
    let under_two_indexes = children(|it| {
        it.leaf(0).prop(b"Prefix", b"").text(b"").leaf(0).prop_short(1, b"").prop_short(3, b"").text(b"")
    });
    assert_eq!(rules(under_two_indexes), ["table-duplicate", "non-canonical"]);
    let spelled_again = leaf(|it| it.prop_short(1, b"").prop(b"Prefix", b"").text(b""));
    assert_eq!(rules(spelled_again), ["table-duplicate", "non-canonical"]);
}
