//! Which files are taken for scanner tables.

use fmtlint::Format;
use fmtlint::formats::{Probe, Recognition};
use fmtlint_testkit::flex::RawSet;

use crate::support::*;

fn recognise(name: &str, bytes: &[u8]) -> Recognition {
    Format::Flex.recognise(&Probe::whole(name.as_bytes(), bytes))
}

fn unsigned() -> RawSet {
    RawSet { magic: [0; 4], ..compressed() }
}

#[test]
fn the_signature_is_enough() {
    assert_eq!(recognise("data.bin", &compressed().bytes()[..4]), Recognition::Signature);
}

#[test]
fn less_than_the_signature_needs_the_name() {
    let bytes = compressed().bytes();
    assert_eq!(recognise("lex.yy.tables", b""), Recognition::Name);
    for length in 1..4 {
        assert_eq!(recognise("lex.yy.TABLES", &bytes[..length]), Recognition::Remains);
    }
    for length in 0..4 {
        assert_eq!(recognise("data.bin", &bytes[..length]), Recognition::No);
    }
}

#[test]
fn the_strings_identify_a_header_without_its_signature() {
    assert_eq!(recognise("data.bin", &unsigned().bytes()[..29]), Recognition::Remains);
    assert_eq!(recognise("data.bin", &unsigned().bytes()[..28]), Recognition::No);
    for unlike in [
        RawSet { version: b"v2".into(), ..unsigned() },
        RawSet { name: b"yytable".into(), ..unsigned() },
        RawSet { header_size: Some(0x1_0020), ..unsigned() },
        RawSet { header_size: Some(0x100_0020), ..unsigned() },
    ] {
        assert_eq!(recognise("lex.yy.tables", &unlike.bytes()), Recognition::No, "{unlike:?}");
    }
}

#[test]
fn look_alikes_are_left_alone() {
    assert_eq!(recognise("routing.tables", b"255 local\n254 main\n253 default\n"), Recognition::No);
    assert_eq!(recognise("short.tables", b"\n"), Recognition::No);
    let apparmor = RawSet { magic: [0x1b, 0x5e, 0x78, 0x3d], ..compressed() };
    assert_eq!(recognise("policy.tables", &apparmor.bytes()), Recognition::No);
}
