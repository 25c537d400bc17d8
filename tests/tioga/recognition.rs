//! Which files are claimed, by name and by content.

use fmtlint::Format;
use fmtlint::formats::Recognition::{Name, NeedsWholeFile, No, Remains, Signature};
use fmtlint::formats::{Probe, Recognition};
use fmtlint_testkit::tioga::{KIT, Node, memo, write};

fn named(name: &str, bytes: &[u8]) -> Recognition {
    Format::Tioga.recognise(&Probe::whole(name.as_bytes(), bytes))
}

fn unnamed(bytes: &[u8]) -> Recognition {
    named("file", bytes)
}

fn by_ends(bytes: &[u8]) -> Recognition {
    let (head, tail) = (&bytes[..Probe::WINDOW], &bytes[bytes.len() - Probe::WINDOW..]);
    Format::Tioga.recognise(&Probe::ends(b"file", bytes.len() as u64, head, tail))
}

/// A document whose data part, comment part and op stream are each longer than a probe's window.
fn large() -> Vec<u8> {
    KIT.workloads[0].specimen(60_000).bytes
}

fn with_crlf(bytes: &[u8], line_end: u8) -> Vec<u8> {
    bytes.iter().flat_map(|&byte| if byte == line_end { vec![b'\r', b'\n'] } else { vec![byte] }).collect()
}

fn noise(size: usize) -> Vec<u8> {
    (1..=size as u32).map(|number| (number.wrapping_mul(0x9e37_79b1) >> 24) as u8).collect()
}

#[test]
fn a_customary_name_is_enough() {
    for name in ["a.tioga", "A.TIOGA", "a.Mesa", "a.tioga!3", "a!b.mesa!12", "a.mesa~", "a.tioga!3~"] {
        assert_eq!(named(name, b"text"), Name, "{name}");
    }
    for name in ["", "tioga", "a.tioga.gz", "a.tioga!", "a.tioga!3x", "a.mesa~~", "amesa", "a.df", "!3"] {
        assert_eq!(named(name, b"text"), No, "{name}");
    }
    assert_eq!(named("a.tioga", &write(&memo())), Signature);
}

#[test]
fn the_trailer_is_the_signature() {
    assert_eq!(unnamed(&write(&memo())), Signature);
    assert_eq!(unnamed(&large()), Signature);
    assert_eq!(by_ends(&large()), Signature);
}

#[test]
fn damaged_documents_are_recognised_without_a_name() {
    let bytes = write(&memo());
    let trailer_at = bytes.len() - 14;
    let recoded: String = bytes.iter().map(|&byte| char::from(byte)).collect();
    let only_comments = write(&[Node::root()]);
    let only_data = write(&[Node::new(1, "", "a"), Node::new(2, "", "b")]);
    let cases = [
        [&bytes[..], b"\n"].concat(),
        [&bytes[..], &[0; 5000]].concat(),
        [&bytes[..trailer_at], &[0; 14]].concat(),
        bytes[..trailer_at].to_vec(),
        bytes[3..].to_vec(),
        with_crlf(&bytes, b'\n'),
        with_crlf(&only_data, b'\r'),
        recoded.into_bytes(),
        only_comments[..only_comments.len() - 1].to_vec(),
    ];
    for (number, damaged) in cases.iter().enumerate() {
        assert_eq!(unnamed(damaged), Remains, "case {number}");
    }
}

#[test]
fn weak_evidence_needs_a_name() {
    let stripped: Vec<u8> = write(&memo()).iter().map(|byte| byte & 0x7f).collect();
    let cases: [&[u8]; _] = [
        b"",
        b"plain text\n",
        b"a stray \0",
        b"a\n\0\0\0\x40\0\0a cut comment",
        &stripped,
        b"a\n\0\0 \x85\x97twelve bytes",
        b"binary\0\0\0\x06\0\0\x9d\xca",
        b"binary\x85\x97\0\0\0\0",
    ];
    for bytes in cases {
        assert_eq!((unnamed(bytes), named("a.tioga", bytes)), (No, Name), "{bytes:?}");
    }
}

#[test]
fn text_put_before_a_document_is_an_edit_of_it() {
    assert_eq!(unnamed(&[&b"A new first line\n"[..], &write(&memo())].concat()), Remains);
}

#[test]
fn an_archive_that_contains_a_document_is_not_claimed() {
    let document = write(&memo());
    let cut = &document[..document.len() - 20];
    let tar_header = [&b"memo.tioga"[..], &[0; 502]].concat();
    let cases: [&[&[u8]]; _] = [
        &[&tar_header, &document, &[0; 1024]],
        &[&tar_header, &document],
        &[&tar_header, cut],
        &[b"!<arch>\nmemo.tioga/\n", &document],
        &[b"!<arch>\nmemo.tioga/\n", cut],
        &[b"PK\x03\x04\x14\0\0\0", &document, b"PK\x05\x06"],
    ];
    for (number, pieces) in cases.iter().enumerate() {
        assert_eq!(unnamed(&pieces.concat()), No, "case {number}");
    }
}

#[test]
fn the_ends_of_a_large_file_decide_or_ask_for_the_rest() {
    let (small, large) = (write(&memo()), large());
    assert_eq!(by_ends(&[&large[..], &[0; 100]].concat()), Remains);
    assert_eq!(by_ends(&[&small[..], &[b'x'; 9000]].concat()), Remains);

    let control_at = large.windows(2).position(|id| id == b"\x9d\xca").unwrap();
    let long_comment = write(&[Node::new(1, "", "a"), Node::new(2, "", "c".repeat(9000)).comment()]);
    let cases = [
        [&large[..], &[0; 9000]].concat(),
        large[..large.len() - 20].to_vec(),
        large[..control_at + 6].to_vec(),
        with_crlf(&large, b'\n'),
        long_comment[..long_comment.len() - 1].to_vec(),
        long_comment[1..].to_vec(),
    ];
    for (number, damaged) in cases.iter().enumerate() {
        assert_eq!((by_ends(damaged), unnamed(damaged)), (NeedsWholeFile, Remains), "case {number}");
    }
}

#[test]
fn large_unrelated_files_are_not_read_further() {
    let text = "Text in UTF-8 has the bytes of ops too: \u{2019}\u{2018}\u{201d}.\n".repeat(200).into_bytes();
    let cases = [
        text.clone(),
        noise(9000),
        vec![0; 9000],
        [&b"!<arch>\n"[..], &large()].concat(),
        [&b"\x7fELF\x02\x01\0\0\0\x08\0\0"[..], &text].concat(),
        [&b"a\n\0\0\xff\xff\xff\xff"[..], &text].concat(),
    ];
    for (number, bytes) in cases.iter().enumerate() {
        assert_eq!(by_ends(bytes), No, "case {number}");
    }
}

#[test]
fn a_head_is_text_with_up_to_one_control_character_in_32() {
    let file =
        |controls| [vec![1; controls], vec![b'\t'; 2000], vec![b' '; 7000], b"a\x98".to_vec()].concat();
    assert_eq!(by_ends(&file(128)), NeedsWholeFile);
    assert_eq!(by_ends(&file(129)), No);
}
