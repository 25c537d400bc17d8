//! Telling XPAT files from their look-alikes.

use fmtlint::Format;
use fmtlint::formats::{Probe, Recognition};
use fmtlint_testkit::xpat::File;

fn claim(bytes: &[u8]) -> Recognition {
    Format::Xpat.recognise(&Probe::whole(b"a.rgn", bytes))
}

#[test]
fn three_signs_of_four_are_enough() {
    for big_endian in [false, true] {
        for spoiled in 0..16_u32 {
            let mut file = File { big_endian, ..File::new(1, &[]) };
            let signs =
                [&mut file.file_type, &mut file.swapped, &mut file.reserved1, &mut file.download_check];
            (0..).zip(signs).filter(|(sign, _)| spoiled >> sign & 1 == 1).for_each(|(_, word)| *word = 77);
            let expected = match spoiled {
                0 | 1 | 4 | 8 => Recognition::Signature,
                2 => Recognition::Remains,
                _ => Recognition::No,
            };
            assert_eq!(claim(&file.bytes()), expected, "{spoiled:04b}");
        }
    }
}

#[test]
fn the_type_is_a_sign_up_to_10_and_as_13() {
    let counts = |&file_type: &i32| {
        claim(&File { download_check: 0, ..File::new(file_type, &[]) }.bytes()) != Recognition::No
    };
    assert_eq!((-1..15).filter(counts).collect::<Vec<_>>(), [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 13]);
}

#[test]
fn a_stump_needs_the_type_and_the_mark() {
    let bytes = File::new(4, &[]).big_endian().bytes();
    let claims = [7, 8, 11, 12].map(|length| claim(&bytes[..length]));
    assert_eq!(claims, [Recognition::No, Recognition::Remains, Recognition::Remains, Recognition::Signature]);
    assert_eq!(claim(&File::new(77, &[]).bytes()[..8]), Recognition::No);
}

#[test]
fn a_widened_type_10_is_recognised() {
    assert_eq!(claim(b"\r\n\0\0\0\x04\x03\x02\x01"), Recognition::Remains);
    assert_eq!(claim(b"\0\0\0\r\n\x01\x02\x03\x04"), Recognition::Remains);
}

#[test]
fn the_name_claims_nothing() {
    for bytes in [&b""[..], &[0; 600], b"#!/usr/bin/expect\nspawn sh\n", b"\xfftOc\0\0\0\x02\0\0\0\x01"] {
        assert_eq!(claim(bytes), Recognition::No);
    }
}
