//! Recognition of destroyed signatures claims nothing else.

use fmtlint::Format;
use fmtlint::damage::recognise;
use fmtlint::formats::{Probe, Recognition};
use fmtlint_testkit::accidents::MISHAPS;

#[test]
fn unrelated_files_are_not_claimed_whatever_befell_them() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..5000).map(|_| random.u8(..)).collect();
    let elf = [b"\x7fELF\x02\x01\x01".as_slice(), &[0; 300], &noise, &[0; 16]].concat();
    let unrelated = [
        b"".as_slice(),
        b"q<W1 tables",
        b"i$\x83y",
        "ñ<W± naïve… —\n".as_bytes(),
        b">gene\nACGT\n",
        &noise,
        &elf,
    ];
    for file in unrelated {
        for mishap in MISHAPS {
            assert_eq!(recognise(&Probe::whole(b"file", &(mishap.apply)(file))), None, "{}", mishap.name);
        }
    }
}

#[test]
fn a_zeroed_head_is_claimed_only_under_a_telling_name() {
    let claim = |name: &str, bytes: &[u8]| recognise(&Probe::whole(name.as_bytes(), bytes));
    assert_eq!(claim("a.fsa", &[0; 600]), Some((Format::Fsa, Recognition::Name)));
    assert_eq!(claim("lex.yy.tables", &[0; 600]), Some((Format::Flex, Recognition::Name)));
    assert_eq!(claim("pack.idx", &[0; 600]), None);
    assert_eq!(claim("a.fsa", b">a sequence of some length\nACGTACGTACGT\n"), None);
}
