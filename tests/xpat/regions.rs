//! Region files without a dictionary.

use fmtlint::Context;
use fmtlint_testkit::Specimen;
use fmtlint_testkit::xpat::{Dictionary, File, check_in_chunks};

use crate::{NONE, check, lines, places, report};

fn export(pairs: &[[i32; 2]]) -> Specimen {
    File::regions(pairs).named("a.exp")
}

fn built(pairs: &[[i32; 2]]) -> Specimen {
    File::regions(pairs).named("a.rgn")
}

#[test]
fn the_name_chooses_the_mode() {
    let file = File::regions(&[[5, 9], [0, 3]]);
    for name in ["a.rgn", "A.RGN", "a.rgn.bak", ".rgn", ""] {
        let findings = check(&file.named(name));
        assert_eq!(lines(&findings), NONE, "{name}");
        assert!(findings.notes()[0].starts_with("the order of the regions was not checked"));
    }
    for name in ["a.exp", "rgn", "a.rg"] {
        assert_eq!(places(&file.named(name)), ["region-order 520+4"], "{name}");
        assert_eq!(check(&file.named(name)).notes(), NONE);
    }
    assert_eq!(lines(&check_in_chunks(&file.bytes(), &Context::default())), NONE);
}

#[test]
fn asking_for_a_single_set_beats_the_name_and_the_dictionary() {
    let pairs = [[0, 9], [2, 3]];
    for specimen in
        [built(&pairs), Dictionary::of(&[pairs]).specimen("db.rgn", &File::regions(&pairs), &[0; 9])]
    {
        assert_eq!(places(&specimen), NONE);
        specimen.with_context(|context| {
            let mut context = *context;
            context.single_set = true;
            assert_eq!(check_in_chunks(&specimen.bytes, &context).kept()[0].rule, "xpat/region-order");
        });
    }
}

#[test]
fn only_a_single_set_refuses_an_empty_region() {
    assert_eq!(report(&export(&[[0, 0], [1, i32::MAX]])), NONE);
    assert_eq!(
        report(&export(&[[0, 0], [5, 4]])),
        [
            "region-inverted 520+8 region: end is 4, but must be at least 5 when start is 5: import refuses an empty region"
        ]
    );
    assert_eq!(report(&built(&[[5, 4]])), NONE);
    assert_eq!(
        report(&built(&[[5, 4], [5, 3]])),
        ["region-inverted 520+8 region: end is 3, but must be at least 4 when start is 5"]
    );
}

#[test]
fn regions_of_a_single_set_do_not_touch() {
    assert_eq!(
        report(&export(&[[0, 4], [5, 9], [9, 12]])),
        ["region-order 528+4 start: start is 9, but must be greater than the previous region's end, 9"]
    );
}

#[test]
fn a_negative_pointer_is_not_also_inverted_or_out_of_order() {
    let pairs = [[0, -1], [2, 3], [-7, 5], [8, 9]];
    for specimen in [export(&pairs), built(&pairs)] {
        assert_eq!(
            report(&specimen),
            [
                "negative-pointer 516+4 end: end is -1, but must not be negative",
                "negative-pointer 528+4 start: start is -7, but must not be negative"
            ]
        );
    }
    assert_eq!(check(&export(&pairs)).skipped(), ["the order of the faulty pointers"]);
    assert_eq!(check(&built(&pairs)).skipped(), NONE);
    assert_eq!(places(&export(&[[-1, 4]])), ["negative-pointer 512+4"]);
    assert_eq!(places(&built(&[[0, -1]])), ["negative-pointer 516+4"]);
}

#[test]
fn order_is_checked_across_a_faulty_region() {
    assert_eq!(places(&export(&[[10, 12], [9, 2], [13, 14]])), ["region-inverted 520+8"]);
    assert_eq!(
        places(&export(&[[10, 12], [90, 20], [11, 14]])),
        ["region-inverted 520+8", "region-order 528+4"]
    );
    assert_eq!(places(&export(&[[10, 12], [12, 11]])), ["region-inverted 520+8", "region-order 520+4"]);
}

#[test]
fn a_region_may_end_at_the_size_of_the_text() {
    for name in ["a.exp", "a.rgn"] {
        let ending = |end| Specimen { text: Some(vec![0; 9]), ..File::regions(&[[2, end]]).named(name) };
        assert_eq!(report(&ending(9)), NONE);
        assert_eq!(
            report(&ending(10)),
            ["pointer-bounds 516+4 end: end is 10, but must be at most 9, the text's size"]
        );
    }
    assert_eq!(places(&Specimen { text: Some(vec![0; 9]), ..built(&[[10, 9]]) }), ["pointer-bounds 512+4"]);
}

#[test]
fn the_payload_is_whole_pairs() {
    assert_eq!(report(&built(&[])), NONE);
    assert_eq!(
        report(&export(&[])),
        ["truncated 512+0 payload: the file has no region, but a single set must have at least one"]
    );
    assert_eq!(places(&File::new(1, &[0]).named("a.exp")), ["truncated 512+4"]);
    assert_eq!(
        report(&File::new(1, &[0, 1, -2]).named("a.rgn")),
        [
            "truncated 520+4 payload: the payload's size is 12, but must be a multiple of 8: the file is cut or has stray bytes"
        ]
    );
}

#[test]
fn a_fault_is_found_wherever_it_lies_in_a_long_file() {
    let sound: Vec<_> = (0..1100).map(|index| [index * 4, index * 4 + 2]).collect();
    for index in (1..10).chain(510..515).chain([1023, 1024, 1099]) {
        let mut pairs = sound.clone();
        pairs[index][0] -= 2;
        let specimen = File { big_endian: index % 2 == 0, ..File::regions(&pairs) }.named("a.exp");
        assert_eq!(places(&specimen), [format!("region-order {}+4", 512 + index * 8)]);
    }
}
