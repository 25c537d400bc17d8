//! One flipped bit is undone where it can be located, and never guessed at.

use fmtlint::damage::{self, Accident, Confirmation, Evidence, Refusal};
use fmtlint::{Context, Format};
use fmtlint_testkit::{Specimen, fsa};

use crate::files::{examined, kit_file};

fn flipped(file: &Specimen, bit: usize) -> Vec<u8> {
    let mut bytes = file.bytes.clone();
    bytes[bit / 8] ^= 1 << (bit % 8);
    bytes
}

/// Whether the flip is undone. Any cause must be the right one.
fn is_undone(format: Format, file: &Specimen, bit: usize) -> bool {
    match damage::repair(format, &flipped(file, bit), &Context::default()) {
        Ok(repair) => {
            assert!(repair.bytes == file.bytes, "{}: bit {bit} was repaired wrongly", file.name);
            repair.cause.accident == Accident::BitFlip
        }
        Err(Refusal::NoCause | Refusal::AlreadyValid) => false,
        Err(refusal) => panic!("{}: bit {bit}: {refusal}", file.name),
    }
}

#[test]
fn a_flip_is_named_with_its_place() {
    let file = kit_file(Format::Ptkq, "query.ptkq");
    let repair = examined(Format::Ptkq, &file, &flipped(&file, 64 * 8 + 5)).1.unwrap();
    assert_eq!(repair.cause.message, "bit 5 of the byte at offset 64 was flipped: 0x42 became 0x62");
    assert_eq!((repair.cause.evidence, repair.confirmation), (Evidence::Proof, Confirmation::Checksum));
    assert_eq!(repair.cause.accident.id(), "bit-flip");
}

#[test]
fn a_module_is_restored_after_a_flip_in_its_body_or_in_a_field_that_has_one_right_value() {
    for name in ["without-regex.ptkq", "version-1.ptkq"] {
        let file = kit_file(Format::Ptkq, name);
        let last = file.bytes.len() * 8 - 1;
        for bit in (0..16 * 8).chain(62 * 8..65 * 8).chain((65 * 8..last).step_by(13)).chain([last]) {
            assert!(is_undone(Format::Ptkq, &file, bit), "{name}: bit {bit}");
        }
    }
}

#[test]
fn a_flipped_count_is_restored_unless_padding_allows_another() {
    let file = kit_file(Format::Ptkq, "without-regex.ptkq");
    assert!((16 * 8..18 * 8).chain(24 * 8..26 * 8).all(|bit| is_undone(Format::Ptkq, &file, bit)));
    // More steps are only more filler, as long as the padding has room for them.
    let has_room = |file: &Specimen| file.bytes.ends_with(&[0; 16]);
    let file = (fmtlint_testkit::ptkq::KIT.valid)().into_iter().find(has_room).unwrap();
    assert!(!is_undone(Format::Ptkq, &file, 42 * 8 + 7));
}

#[test]
fn two_flips_in_a_module_have_no_cause() {
    let file = kit_file(Format::Ptkq, "query.ptkq");
    for (first, second) in [(800, 801), (800, 3000), (70, 800), (35, 800), (35, 70), (100, 101)] {
        let once = Specimen::new("a.ptkq", flipped(&file, first));
        assert_eq!(examined(Format::Ptkq, &file, &flipped(&once, second)).0, None, "{first} and {second}");
    }
}

#[test]
fn a_dictionary_is_restored_only_where_its_structure_locates_the_flip() {
    let file = kit_file(Format::Fsa, "fruit-hash.fsa");
    let undone =
        |bits: std::ops::Range<usize>| bits.filter(|&bit| is_undone(Format::Fsa, &file, bit)).count();
    // The magic, `size` and a reserved byte; then the version and the sum, which could have been others.
    assert_eq!([undone(0..32), undone(96..128), undone(800..808)], [32, 32, 8]);
    assert_eq!(undone(32..96), 0);

    let cells = u32::from_le_bytes(file.bytes[12..16].try_into().unwrap()) as usize;
    let (next, items) = (256 + cells, 256 + 5 * cells);
    assert_eq!(undone(next * 8..(next + 4) * 8), 32, "an empty cell");
    assert_eq!(undone((items + 4) * 8..(items + 8) * 8), 0, "an item's text");
    let all = (256 * 8..file.bytes.len() * 8).step_by(29);
    assert!(all.clone().filter(|&bit| is_undone(Format::Fsa, &file, bit)).count() * 2 > all.count());
}

#[test]
fn a_cell_at_fault_locates_a_flip_among_more_words_than_can_be_tried() {
    let built = fsa::chain(3000);
    let cell = built.cells(|symbol| !matches!(symbol, 0 | fsa::FINAL))[1500];
    let bit = (256 + built.sym.len() + 4 * cell) * 8 + 30;
    assert!(is_undone(Format::Fsa, &Specimen::new("a.fsa", built.to_bytes()), bit));
}
