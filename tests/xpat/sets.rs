//! Region files that a dictionary lists.

use fmtlint::catalogue::xpat as rule;
use fmtlint_testkit::Specimen;
use fmtlint_testkit::xpat::{Dictionary, File, Set};

use crate::{NONE, UNKNOWN_TAGS, check, places, report};

/// Sets are given as `Offset` and `Count`, and are named A, B and so on.
fn listed(sets: &[(u64, u64)], pairs: &[[i32; 2]]) -> Specimen {
    let sets = ('A'..).zip(sets).map(|(name, (offset, count))| Set::new(name, offset, count));
    Dictionary::listing(sets).specimen("db.rgn", &File::regions(pairs), &[0; 100])
}

const FALLING: [[i32; 2]; 4] = [[40, 41], [30, 31], [20, 21], [10, 11]];

#[test]
fn neighbours_nest_or_lie_apart() {
    let after = |pair| listed(&[(0, 4)], &[[10, 20], pair]);
    for pair in [[11, 20], [11, 10], [20, 20], [21, 21], [21, 20]] {
        assert_eq!(report(&after(pair)), NONE, "{pair:?}");
    }
    assert_eq!(
        report(&after([10, 15])),
        [
            r#"region-order 520+4 start: start is 10, but must be greater than the previous start in set "A", 10"#
        ]
    );
    assert_eq!(
        report(&after([20, 21])),
        [
            r#"region-order 520+8 region: region 20..21 of set "A" starts inside the previous one, 10..20, so it must end there too"#
        ]
    );
    assert_eq!(places(&after([30, 28])), ["region-inverted 520+8"]);
    assert_eq!(check(&after([21, 21])).notes(), [UNKNOWN_TAGS]);
}

#[test]
fn order_holds_within_each_set_and_not_between_sets_or_in_gaps() {
    assert_eq!(places(&listed(&[(24, 2), (0, 2), (16, 2), (8, 2)], &FALLING)), NONE);
    assert_eq!(places(&listed(&[(24, 2)], &FALLING)), NONE);
    assert_eq!(places(&listed(&[(16, 4), (0, 4)], &FALLING)), ["region-order 520+4", "region-order 536+4"]);
    assert_eq!(places(&listed(&[(0, 2), (8, 4), (24, 2)], &FALLING)), ["region-order 528+4"]);
}

#[test]
fn sets_that_share_regions_report_each_fault_once() {
    let each = ["region-order 520+4", "region-order 528+4", "region-order 536+4"];
    for sets in
        [&[(0, 8), (0, 8)][..], &[(0, 6), (8, 6)], &[(0, 8), (8, 4), (8, 0)], &[(0, 4), (0, 0), (8, 6)]]
    {
        assert_eq!(places(&listed(sets, &FALLING)), each, "{sets:?}");
    }
}

#[test]
fn a_set_that_opens_with_a_faulty_region_is_not_compared_with_the_set_before() {
    assert_eq!(places(&listed(&[(0, 2), (8, 4)], &[[50, 60], [-1, 2], [5, 6]])), ["negative-pointer 520+4"]);
}

#[test]
fn a_cut_is_one_finding_however_many_sets_it_takes() {
    let line = |size| {
        [format!(
            r#"truncated {size}+0 payload: the file's size is {size}, but must be at least 544 to hold set "B""#
        )]
    };
    let mut specimen = listed(&[(0, 2), (24, 2), (8, 4)], &FALLING[..1]);
    assert_eq!(report(&specimen), line(520));
    specimen.bytes.pop();
    assert_eq!(report(&specimen), line(519));
}

#[test]
fn the_furthest_set_ends_the_file() {
    assert_eq!(
        report(&listed(&[(8, 2), (0, 2)], &FALLING)),
        ["trailing-data 528+16 payload: the file's size is 544, but its furthest set ends at 528"]
    );
    let mut stray = listed(&[(0, 2)], &FALLING[..1]);
    stray.bytes.push(b'\n');
    assert_eq!(places(&stray), ["truncated 520+1"]);
}

#[test]
fn an_empty_set_may_lie_anywhere() {
    assert_eq!(places(&listed(&[(0, 0)], &[])), NONE);
    assert_eq!(places(&listed(&[(0, 2), (800, 0)], &FALLING[..1])), NONE);
    assert_eq!(places(&listed(&[(16, 0)], &FALLING[..2])), NONE);
    assert_eq!(places(&listed(&[(800, 0)], &FALLING[..1])), ["trailing-data 512+8"]);
}

#[test]
fn a_misplaced_set_is_not_also_cut_short_or_out_of_order() {
    let with = |offset, count| {
        Dictionary::listing([Set::new("P", offset, count)]).specimen(
            "db.rgn",
            &File::regions(&FALLING),
            &[0; 100],
        )
    };
    let line = |place, field, written, unit| {
        format!(
            "dd-segment {place}+0 {field}: the dictionary gives set \"P\" the {field} \"{written}\", but it must \
             be an unsigned decimal multiple of {unit}"
        )
    };
    assert_eq!(report(&with("4", "8")), [line(516, "Offset", "4", 8)]);
    assert_eq!(report(&with("900", "3")), [line(544, "Offset", "900", 8), line(544, "Count", "3", 2)]);
    for written in ["-8", "+8", "", "0x8", "8 8", "80000000000000000000"] {
        assert_eq!(report(&with(written, "8")), [line(512, "Offset", written, 8)]);
    }
    assert_eq!(check(&with("0", "7")).skipped(), ["the order and extent of the misplaced sets"]);
    assert_eq!(report(&with(" 24\n", "02")), NONE);
}

#[test]
fn a_listed_file_has_type_1() {
    let dictionary = Dictionary::listing([Set::new("P", 0, 2)]);
    assert_eq!(
        report(&dictionary.specimen("db.rgn", &File::new(4, &[9, 2]), &[])),
        [
            "file-type 0+4 file_type: file_type is 4, but must be 1, since the dictionary lists the file as regions"
        ]
    );
    assert_eq!(report(&dictionary.specimen("other.rgn", &File::regions(&FALLING), &[0; 100])), NONE);
}

#[test]
fn huge_numbers_and_many_sets_cost_nothing_extra() {
    assert_eq!(places(&listed(&[(u64::MAX - 7, u64::MAX - 1)], &FALLING)), ["truncated 544+0"]);

    let overlapping = Dictionary::listing((0..500).map(|first| Set::new("P", first * 8, 1000 - first * 2)));
    let findings = check(&overlapping.specimen("db.rgn", &File::regions(&[[0, 0]; 500]), &[]));
    assert_eq!((findings.count(rule::REGION_ORDER), findings.work()), (499, 1500));
}
