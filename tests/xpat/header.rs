//! The header's fields, and conversions of line ends.

use fmtlint_testkit::Specimen;
use fmtlint_testkit::xpat::File;

use crate::{NONE, check, places, report};

fn of_type(file_type: i32) -> File {
    File::new(file_type, &[3, 8])
}

fn faults(file: File) -> Vec<String> {
    let little = report(&file.named("a.exp"));
    assert_eq!(little, report(&file.big_endian().named("a.exp")));
    little
}

#[test]
fn only_types_that_a_writer_produces_are_allowed() {
    for file_type in [0, 1, 3, 4, 6, 7, 8, 9, 10] {
        assert_eq!(faults(of_type(file_type)), NONE);
    }
    for file_type in [-1, 2, 5, 11] {
        assert_eq!(
            faults(File { reserved3: 1, ..of_type(file_type) }),
            [format!("file-type 0+4 file_type: file_type is {file_type}, but must be 0, 1, 3, 4 or 6 to 10")]
        );
    }
}

#[test]
fn versions_have_a_floor_and_a_usual_range() {
    let with = |file_type, version| faults(File { version, ..of_type(file_type) });
    let refused = |found, least| {
        [format!("version 20+4 version_number: version_number is {found}, but must be at least {least}")]
    };
    let odd = |found| {
        [format!(
            "version-format 20+4 version_number: version_number is {found}, but should be 40000 to 999999"
        )]
    };
    assert_eq!(with(1, 39_999), refused(39_999, 40_000));
    assert_eq!(with(1, 40_000), NONE);
    assert_eq!(with(1, 999_999), NONE);
    assert_eq!(with(1, 1_000_000), odd(1_000_000));
    assert_eq!(with(4, -1), refused(-1, 0));
    assert_eq!(with(4, 0), odd(0));
    assert_eq!(with(4, 39_999), odd(39_999));
}

#[test]
fn update_numbers_are_odd_before_they_are_refused() {
    assert_eq!(
        faults(File { reserved1: 32_766, reserved2: 32_767, ..of_type(1) }),
        [
            "reserved 8+4 reserved1: reserved1 is 32766, but should be 1",
            "reserved-range 12+4 reserved2: reserved2 is 32767, but must be below 32767"
        ]
    );
    assert_eq!(
        faults(File { reserved2: -1, ..of_type(1) }),
        ["reserved 12+4 reserved2: reserved2 is -1, but should be 0"]
    );
}

#[test]
fn only_a_main_index_is_scrambled() {
    let with = |file_type, reserved3| faults(File { reserved3, ..of_type(file_type) });
    for file_type in [1, 3, 4] {
        assert_eq!(
            with(file_type, 1),
            [
                "pointer-encoding 16+4 reserved3: reserved3 is 1, but must be 0, or XPAT multiplies every pointer by 113"
            ]
        );
    }
    for found in [0, 2] {
        assert_eq!(
            with(0, found),
            [format!("reserved 16+4 reserved3: reserved3 is {found}, but should be 1 in a main index")]
        );
    }
    assert_eq!(with(6, 1), ["reserved 16+4 reserved3: reserved3 is 1, but should be 0 in a file map"]);
}

#[test]
fn padding_is_one_finding_from_its_first_set_byte_to_its_last() {
    let with = |padding| faults(File { padding, ..of_type(1) });
    let line = |place, byte| {
        [format!(
            "header-padding {place} padding: header byte {byte} is 0x07, but bytes 32 to 511 should be 0"
        )]
    };
    assert_eq!(with(vec![7]), line("32+1", 32));
    assert_eq!(with(vec![0, 7, 0, 9, 9]), line("33+4", 33));
    assert_eq!(with([vec![0; 479], vec![7]].concat()), line("511+1", 511));
}

#[test]
fn the_payload_is_skipped_only_when_it_cannot_be_read() {
    let falling = File::new(4, &[8, 3]);
    for (file, place) in [
        (File { compressed: 2, ..falling.clone() }, "compressed 24+4"),
        (File { reserved3: 1, ..falling.clone() }, "pointer-encoding 16+4"),
        (File { file_type: 5, ..falling.clone() }, "file-type 0+4"),
    ] {
        assert_eq!(places(&file.named("a.exp")), [place]);
        assert_eq!(check(&file.named("a.exp")).skipped(), ["the payload"]);
    }
    let readable = File { reserved1: 40_000, version: -1, padding: vec![1], ..falling }.named("a.exp");
    assert_eq!(
        places(&readable),
        ["reserved-range 8+4", "version 20+4", "header-padding 32+1", "match-order 516+4"]
    );
    assert_eq!(check(&readable).skipped(), NONE);
}

#[test]
fn a_broken_frame_hides_the_fields_behind_it() {
    let cut = |file: &File, length| Specimen::new("a.exp", &file.bytes()[..length]);
    let shifted = File { download_check: 1, compressed: 1, ..of_type(1) };
    let unmarked = File { swapped: 0x0102_0305, ..shifted.clone() };
    assert_eq!(
        report(&cut(&unmarked, 7)),
        ["truncated 7+0 header: the file's size is 7, but the header alone takes 512 bytes"]
    );
    assert_eq!(
        report(&cut(&unmarked, 8)),
        ["magic 4+4 swapped: swapped is 05 03 02 01, but must be 04 03 02 01 or 01 02 03 04"]
    );
    assert_eq!(places(&cut(&shifted, 31)), ["truncated 31+0"]);
    assert_eq!(
        report(&cut(&shifted, 32)),
        ["download-check 28+4 download_check: download_check is 0x00000001, but must be 0x0A0D0A00 or 0"]
    );
    assert_eq!(places(&cut(&of_type(6), 511)), ["truncated 511+0"]);
    assert_eq!(places(&cut(&of_type(6), 512)), NONE);
    assert_eq!(check(&unmarked.named("a.exp")).skipped(), ["the header's fields and the payload"]);
}

fn converted(file: &File, steps: &[(&str, &str)]) -> Specimen {
    let latin1: String = file.bytes().into_iter().map(char::from).collect();
    let result = steps.iter().fold(latin1, |text, (from, to)| text.replace(from, to));
    Specimen::new("a.exp", result.chars().map(|character| character as u8).collect::<Vec<_>>())
}

#[test]
fn each_conversion_of_line_ends_is_named() {
    let (widen, narrow) = (("\n", "\r\n"), ("\r\n", "\n"));
    let conversions: [(&[_], _); 8] = [
        (&[widen], "every LF was converted to CR LF, as by an FTP"),
        (&[widen, widen], "every LF was converted to CR LF, twice"),
        (&[narrow, widen], "each lone LF was converted to CR LF"),
        (&[narrow], ": CR LF was converted to LF"),
        (&[("\n", "\r")], "every LF was converted to CR"),
        (&[("\0\n", "\0\r")], "each lone LF was converted to CR, as by unix2mac"),
        (&[("\r", "\n")], "every CR was converted to LF"),
        (&[("\n", "")], "every LF was removed"),
    ];
    for (steps, name) in conversions {
        for file in [of_type(1), of_type(1).big_endian()] {
            let found = report(&converted(&file, steps));
            assert!(
                matches!(&found[..], [line] if line.starts_with("download-check 28+4") && line.contains(name)),
                "{found:?}"
            );
        }
    }
}

#[test]
fn a_line_end_in_an_earlier_field_does_not_hide_the_conversion() {
    for (big_endian, offset) in [(false, 0), (true, 3)] {
        let shifted =
            report(&converted(&File { big_endian, version: 40_202, ..of_type(1) }, &[("\n", "\r\n")]));
        assert!(matches!(&shifted[..], [line] if line.ends_with("in ASCII mode")), "{shifted:?}");
        assert_eq!(
            report(&converted(&File { big_endian, ..of_type(10) }, &[("\n", "\r\n")])),
            [format!(
                "download-check {offset}+2 file_type: file_type holds 0d 0a, but must hold 0a alone (type 10): \
                 LF was converted to CR LF"
            )]
        );
    }
}

#[test]
fn a_changed_byte_is_not_blamed_on_line_ends() {
    let file = File { download_check: 0x0A0D_0000, ..of_type(1).big_endian() };
    assert!(report(&file.named("a.exp"))[0].ends_with("or 0"));
}
