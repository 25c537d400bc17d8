//! The headers, the trailer and their lengths.

use fmtlint_testkit::tioga::{File, Stream};

use crate::{SOUND, report, rules};

const NO_NODES: &str = "skipped the nodes";

/// 40 bytes: data at 0, the comment header at 4, the control header at 12, ops at 18 and the trailer at 26.
fn small() -> File {
    Stream::default().start(0).comment(b"").leaf(0).text(b"hi").end_node().end_of_file().file()
}

fn changed(change: impl FnOnce(&mut File)) -> Vec<String> {
    let mut file = small();
    change(&mut file);
    report(&file.bytes())
}

#[test]
fn the_writer_and_the_decoder_agree_with_bytes_spelled_from_the_layout() {
    let bytes = b"hi\r\0\0\0\0\x08\0\0\r\0\x9d\xca\0\x1c\0\0\x02\x99\0\x4a\x98\x02\x97\0\x85\x97\0\0\0\0\0\x04\0\0\0\x28\0\0";
    assert_eq!(small().bytes(), bytes);
    assert_eq!(report(bytes), SOUND);
}

#[test]
fn plain_text_is_valid_unless_it_has_a_nul() {
    assert_eq!(report(b"\n"), SOUND);
    assert_eq!(report(b"any \x85\x97 bytes \xff but that one"), SOUND);
    assert_eq!(
        report(b"ab\0c\0"),
        ["stray-nul 2+1 text: the file has a NUL byte but no framing; plain text has no NUL"]
    );
}

#[test]
fn an_empty_file_is_a_warning() {
    assert_eq!(report(b""), ["empty 0+0 text: the file has 0 bytes"]);
}

#[test]
fn wide_text_zeros_and_the_remains_of_a_trailer_are_not_text() {
    let not_text = |place, what| {
        [format!(
            "not-text {place} text: the file has no framing and {what}, but must be a document or 8-bit text"
        )]
    };
    for wide in [&b"\xff\xfea\0"[..], b"\xfe\xff\0a", b"t\0e\0x\0t\0", b"\0t\0e\0x\0t", b"a\0\0\0b\0\0\0"] {
        assert_eq!(report(wide), not_text("0+2", "is UTF-16 or UTF-32"), "{wide:?}");
    }
    assert_eq!(report(&[0; 254]), not_text("0+254", "holds a run of zeros"));
    assert_eq!(report(b"text\0\0\0\0\0\0\0"), not_text("4+7", "holds a run of zeros"));
    assert_eq!(rules(report(b"text\0\0\0\0\0\0")), ["stray-nul"]);
    let questioned = b"a\n\0\0\0?\0\0??\0\0??\0\0\0\0\0\x02\0\0\0?\0\0";
    assert_eq!(report(questioned), not_text("26+0", "ends in the remains of a trailer"));
}

#[test]
fn each_cut_is_named_by_where_it_falls() {
    let bytes = small().bytes();
    let cut = |size: usize| report(&bytes[..size]);
    let truncated = |size, place, promise| {
        [
            format!("truncated {size}+0 {place}: the file ends after {size} bytes, but {promise}"),
            NO_NODES.into(),
        ]
    };
    assert_eq!(cut(3), SOUND);
    for size in 4..10 {
        assert_eq!(rules(cut(size)), ["stray-nul"], "{size}");
    }
    for size in 10..12 {
        assert_eq!(cut(size), truncated(size, "comment part", "commentLen promises at least 32"));
    }
    for size in 12..18 {
        assert_eq!(cut(size), truncated(size, "control header", "commentLen promises at least 32"));
    }
    for size in 18..40 {
        assert_eq!(cut(size), truncated(size, "control part", "controlLen promises 40"));
    }
}

#[test]
fn a_lone_comment_header_counts_only_if_it_is_likely() {
    let verdict = |text: &[u8], length: u32| {
        rules(report(&[text, &[0, 0], &length.rotate_left(16).to_be_bytes()].concat())).remove(0)
    };
    assert_eq!(verdict(b"a\r", 6), "truncated");
    assert_eq!(verdict(b"a\n", (1 << 24) - 2), "truncated");
    assert_eq!(verdict(b"\0a\0\n", 8), "truncated");
    for (text, length) in [(&b"a\r"[..], 4), (b"a\r", 7), (b"a\r", 1 << 24), (b"ab", 8), (b"\r", 8), (b"", 8)]
    {
        assert_eq!(verdict(text, length), "stray-nul", "{text:?} {length}");
    }
}

#[test]
fn trailing_data_does_not_stop_the_check_of_the_document_before_it() {
    let mut file = small();
    let trailing =
        "trailing-data 40+1 trailing data: the file has 41 bytes, but must end with its trailer, after 40";
    assert_eq!(report(&[file.bytes(), vec![0]].concat()), [trailing]);
    file.ops[3] += 1;
    assert_eq!(rules(report(&[file.bytes(), small().bytes()].concat())), ["trailing-data", "format-index"]);
}

#[test]
fn a_wrong_id_alone_does_not_stop_the_check() {
    let comment = "magic 4+2 comment id: the comment id is 00 01, but must be 00 00";
    let control = "magic 12+2 control id: the control id is 9d cb, but must be 9d ca";
    let trailer = "magic 26+2 trailer id: the trailer id is 05 97, but must be 85 97";
    assert_eq!(changed(|file| file.comment_id[1] = 1), [comment]);
    assert_eq!(changed(|file| file.control_id[1] = 0xcb), [control]);
    assert_eq!(changed(|file| file.trailer_id[0] = 5), [trailer]);
    assert_eq!(changed(|file| (file.comment_id[1], file.control_id[1]) = (1, 0xcb)), [comment, control]);
    assert_eq!(rules(changed(|file| (file.trailer_id[0], file.ops[3]) = (5, 75))), ["magic", "format-index"]);
}

#[test]
fn a_wrong_id_with_wrong_lengths_is_one_finding() {
    let stopped = ["magic", "skipped"];
    assert_eq!(rules(changed(|file| file.data_len = 2)), stopped);
    assert_eq!(rules(changed(|file| file.comment_len = 6)), stopped);
    assert_eq!(rules(changed(|file| (file.trailer_id, file.file_len) = ([0, 0], 0))), stopped);
    assert_eq!(rules(changed(|file| (file.trailer_id, file.data_len) = ([0, 0], 0))), stopped);
}

#[test]
fn stripped_high_bits_show_at_the_control_id() {
    let bytes: Vec<u8> = small().bytes().iter().map(|byte| byte & 0x7f).collect();
    let control = "magic 12+2 control id: the control id is 1d 4a, but must be 9d ca";
    assert_eq!(report(&bytes), [control, NO_NODES]);
    assert_eq!(report(&bytes[..14]), [control, NO_NODES]);
}

#[test]
fn linked_headers_that_end_too_soon_are_no_framing() {
    assert_eq!(rules(changed(|file| (file.trailer_id, file.control_len) = ([1, 1], 26))), ["stray-nul"]);
}

#[test]
fn file_len_must_be_the_size() {
    let wrong = |length| format!("file-length 36+4 fileLen: fileLen is {length}, but the file has 40 bytes");
    for length in [39, 41, 0x0001_0028] {
        assert_eq!(changed(|file| file.file_len = length), [wrong(length)]);
    }
    assert_eq!(
        rules(changed(|file| (file.file_len, file.ops[3]) = (0, 75))),
        ["file-length", "format-index"]
    );
    assert_eq!(
        rules(changed(|file| (file.file_len, file.props_len) = (0, 1)))[..2],
        ["file-length", "file-props"]
    );
    assert_eq!(rules(report(&small().bytes()[1..])), ["file-length", "skipped"]);
}

#[test]
fn nodes_are_not_checked_if_two_lengths_disagree_with_the_size() {
    let report = changed(|file| (file.file_len, file.control_len, file.ops[3]) = (41, 29, 75));
    assert_eq!(rules(report), ["file-length", "skipped"]);
}

#[test]
fn a_trailer_that_has_moved_is_found_in_the_last_32_bytes() {
    let moved = |start: &[u8], rest: usize| report(&[b"text", start, &vec![b'x'; rest]].concat());
    let found = |length| {
        let message = format!("the trailer starts {length} bytes before the end of the file, not 14");
        [format!("file-length 4+{length} trailer: {message}"), NO_NODES.into()]
    };
    assert_eq!(moved(b"\x85\x97\0\0\0\0", 0), found(6));
    assert_eq!(moved(b"\x85\x97\0\0\0\0", 26), found(32));
    assert_eq!(moved(b"\x85\xc2\x97\0\0\0\0", 9), found(16));
    assert_eq!(rules(moved(b"\x85\x97\0\0\0\0", 27)), ["stray-nul"]);
    assert_eq!(rules(moved(b"\x85\x97\0\0\0\x01", 9)), ["stray-nul"]);
}

#[test]
fn the_trailers_lengths_must_leave_room_for_the_headers() {
    assert_eq!(rules(changed(|file| file.data_len = 14)), ["magic", "skipped"]);
    let data = "part-length 32+4 dataLen: dataLen is 15, but the file has room for 14";
    assert_eq!(changed(|file| file.data_len = 15), [data, NO_NODES]);
    let props = "part-length 28+4 propsLen: propsLen is 11, but the file has room for 10";
    assert_eq!(changed(|file| file.props_len = 11), [props, NO_NODES]);

    let empty = File::new(vec![], vec![], vec![], vec![]);
    assert_eq!(rules(report(&empty.bytes())), ["end-of-file", "skipped"]);
    let short = "part-length 21+4 fileLen: the file has 25 bytes, but the headers and trailer alone take 26";
    assert_eq!(report(&File { file_len: 25, ..empty }.bytes()[1..]), [short, NO_NODES]);
}

#[test]
fn comment_len_must_cover_its_header_and_leave_room_for_the_next() {
    let wrong = |length, most| {
        let message = format!("commentLen is {length}, but must be from 6 to {most}");
        [format!("part-length 6+4 commentLen: {message}"), NO_NODES.into()]
    };
    for length in [5, 17, u32::MAX] {
        assert_eq!(changed(|file| file.comment_len = length), wrong(length, 16));
    }
    assert_eq!(rules(changed(|file| file.comment_len = 16)), ["magic", "skipped"]);
    assert_eq!(changed(|file| file.props_len = 9), wrong(8, 7));
}

#[test]
fn control_len_must_reach_the_end() {
    for length in [27, 29] {
        let message = format!("controlLen is {length}, but the control part has 28 bytes");
        assert_eq!(
            changed(|file| file.control_len = length),
            [format!("part-length 14+4 controlLen: {message}")]
        );
    }
}

#[test]
fn a_pad_is_one_nul_that_makes_a_part_even() {
    let resealed = |change: fn(&mut File)| {
        changed(|file| {
            change(file);
            file.seal();
        })
    };
    assert_eq!(
        resealed(|file| file.data.truncate(3)),
        ["padding 31+4 dataLen: dataLen is 3, but should be even"]
    );
    let comments = "padding 6+4 commentLen: commentLen is 7, but should be even";
    assert_eq!(resealed(|file| file.comments.truncate(1)), [comments]);
    assert_eq!(rules(resealed(|file| file.data.extend([0, 0]))), ["unused-text"]);
    let props = "file-props 31+4 propsLen: propsLen is 3, but should be 0";
    assert_eq!(resealed(|file| file.props = vec![0xff; 3]), [props]);
}
