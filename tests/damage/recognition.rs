//! Recognition of destroyed signatures claims nothing else.

use fmtlint::Format;
use fmtlint::damage::recognise;
use fmtlint::formats::{Probe, Recognition};
use fmtlint_testkit::accidents::{MISHAPS, zeroed};
use fmtlint_testkit::xpat::File;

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
fn pointers_after_a_zeroed_header_are_claimed_under_a_customary_name() {
    let claim = |name: &str, bytes: &[u8]| recognise(&Probe::whole(name.as_bytes(), bytes));
    let pointers: Vec<_> = (0..2000).map(|index| index * 37).collect();
    for file in [File::new(4, &pointers), File::new(0, &pointers), File::new(1, &pointers[..4]).big_endian()]
    {
        for zeros in [32, 512, 4096].into_iter().filter(|&zeros| zeros < file.bytes().len()) {
            let bytes = zeroed(&file.bytes(), 0, zeros);
            assert_eq!(claim("db.idx", &bytes), Some((Format::Xpat, Recognition::Name)), "{zeros}");
            assert_eq!(claim("db.bin", &bytes), None);
        }
    }
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..4000).map(|_| random.u8(..)).collect();
    for rest in [noise, b"text".repeat(99), [1, 0, 0, 0].repeat(99)] {
        assert_eq!(claim("other.idx", &[vec![0; 512], rest].concat()), None);
    }
    assert_eq!(claim("other.idx", &[&[0; 600][..], &[1, 0, 0, 0, 2, 0, 0, 0]].concat()), None);
}

#[test]
fn prose_that_starts_with_a_signature_is_not_claimed() {
    let claim = |name: &str, bytes: &[u8]| Probe::whole(name.as_bytes(), bytes).detect();
    for prose in
        ["PTKQ\n", "PTKQ is the magic of a Plotnik module.\r\n\tIt has four letters, déjà vu and no more."]
    {
        assert_eq!(claim("notes.txt", prose.as_bytes()), None);
        assert_eq!(claim("a.ptkq", prose.as_bytes()), Some((Format::Ptkq, Recognition::Name)));
        for mishap in MISHAPS.iter().filter(|mishap| mishap.accident == fmtlint::damage::Accident::ReEncoded)
        {
            assert_eq!(recognise(&Probe::whole(b"notes.txt", &(mishap.apply)(prose.as_bytes()))), None);
        }
    }
    for cut in [&b"PTKQ"[..], b"PTKQ\x03", b"PTKQ\x0a\0"] {
        assert_eq!(claim("file", cut), Some((Format::Ptkq, Recognition::Signature)));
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
