//! Which files are taken for dictionaries.

use fmtlint::Format;
use fmtlint::formats::{Probe, Recognition};
use fmtlint_testkit::fsa::{File, chain};

use crate::{changed, example, unranked};

fn claim(name: &str, bytes: &[u8]) -> Recognition {
    let head = &bytes[..bytes.len().min(Probe::WINDOW)];
    let tail = &bytes[bytes.len() - head.len()..];
    Format::Fsa.recognise(&Probe::ends(name.as_bytes(), bytes.len() as u64, head, tail))
}

#[test]
fn the_signature_counts_whatever_the_name_and_length() {
    assert_eq!(claim("words.txt", b"\x69\x24\x83\x79"), Recognition::Signature);
    assert_eq!(claim("words.txt", b"\x79\x83\x24\x69"), Recognition::Remains);
}

#[test]
fn without_the_signature_all_else_in_the_header_must_fit() {
    let unsigned = |file| claim("words.fsa", &File { magic: 0, ..file }.to_bytes());
    for file in [example(), unranked(), File::empty(false), chain(2000)] {
        assert_eq!(unsigned(file), Recognition::Remains);
    }
    for file in [
        File { length: Some(2608), ..example() },
        File { length: Some(2610), ..example() },
        changed(example(), |file| file.reserved[0] = 1),
        changed(example(), |file| file.reserved[215] = 1),
        changed(example(), |file| file.resize(256)),
    ] {
        assert_eq!(unsigned(file), Recognition::No);
    }
    assert_eq!(claim("zeros", &[0; 256]), Recognition::No);
}

#[test]
fn part_of_the_signature_needs_the_extension() {
    for length in 0..4 {
        let prefix = &b"\x69\x24\x83"[..length];
        assert_eq!(claim("WORDS.FSA", prefix), Recognition::Name);
        assert_eq!(claim("words", prefix), Recognition::No);
    }
    assert_eq!(claim("words.fsa", b"\x69\x25"), Recognition::No);
}

#[test]
fn other_formats_with_the_extension_are_left_alone() {
    for start in [&b"ABIF\0\x65tdir"[..], b"\\fsa\x05", b">chr1\nACGT\n", b">"] {
        assert_eq!(claim("sample.fsa", start), Recognition::No);
        assert_eq!(claim("sample.fsa", &start.repeat(300)), Recognition::No);
    }
}
