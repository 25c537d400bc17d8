//! `yy_ec` and `yy_meta`.

use fmtlint::formats::flex::Layout;
use fmtlint::formats::flex::TableId::*;
use fmtlint_testkit::flex::Scanner;

use crate::support::*;

#[test]
fn without_ec_there_is_a_class_per_byte() {
    for layout in [Layout::Compressed, Layout::Fast] {
        let with_classes = |classes| Scanner { classes, ec_length: None, ..Scanner::small(layout) }.set();
        assert_valid(&with_classes(128));
        assert_valid(&with_classes(256));
        let finding =
            "table-set 0+32 header: the set has 127 classes, but without yy_ec must have 128 or 256";
        assert_finds(&with_classes(127), &[finding]);
    }
}

#[test]
fn ec_has_an_entry_per_byte() {
    assert_valid(&compressed().resized(Ec, 256, 1));
    assert_finds(
        &compressed().resized(Ec, 129, 1),
        &[
            "table-length 64+4 td_lolen: yy_ec has 129 entries, but must have 128 or 256, and no fewer than the 4 classes",
        ],
    );
    let with_classes = |classes| Scanner { classes, ..Scanner::small(Layout::Compressed) }.set();
    assert_valid(&with_classes(128));
    assert_rules(&with_classes(129), &["table-length"]);
}

#[test]
fn ec_maps_bytes_to_classes_that_have_a_column() {
    assert_finds(&compressed().with(Ec, 0, 1), &["ec-range: yy_ec[0] is 1, but flex always writes 0 there"]);
    assert_finds(&fast().with(Ec, 1, 0), &["ec-range: yy_ec[1] is 0, but must be in 1..4"]);
    assert_finds(&full().with(Ec, 127, 5), &["ec-range: yy_ec[127] is 5, but must be in 1..4"]);
    let with_nul_table = Scanner { has_nul_table: true, ..Scanner::small(Layout::Full) }.set();
    assert_finds(&with_nul_table.with(Ec, 9, 4), &["ec-range: yy_ec[9] is 4, but must be in 1..3"]);
    let widest = Scanner { classes: 256, ec_length: Some(256), ..Scanner::small(Layout::Fast) }.set();
    assert_valid(&widest);
    assert_finds(&widest.with(Ec, 255, 256), &["ec-range: yy_ec[255] is 256, but must be in 1..255"]);
}

#[test]
fn a_bad_class_does_not_stop_the_walks() {
    assert_rules(&compressed().with(Ec, 9, 0).with(Accept, 4, 0), &["ec-range", "default-rule"]);
}

#[test]
fn classes_first_appear_in_order() {
    assert_finds(
        &compressed().with(Ec, 2, 3),
        &["noncanonical: yy_ec[2] is 3, but flex numbers in order, and 2 is next"],
    );
    assert_rules(&compressed().with(Ec, 1, 2).with(Ec, 3, 4), &["noncanonical"]);
    let capped = |largest: i32| {
        compressed().altered(|set| set[Ec].iter_mut().for_each(|class| *class = largest.min(*class)))
    };
    assert_valid(&capped(3));
    assert_finds(
        &capped(2),
        &[
            "noncanonical 56+2 yy_ec: the largest class in yy_ec is 2, but of the 4 classes only the last can lack a byte",
        ],
    );
}

#[test]
fn meta_maps_each_class_to_a_column() {
    assert_finds(
        &compressed().resized(Meta, 6, 1),
        &[
            "table-length 208+4 td_lolen: yy_meta has 6 entries, but must have 5, one more than there are classes",
        ],
    );
    assert_skips(&compressed().resized(Meta, 6, 1), &[THE_TABLES]);
    assert_finds(
        &compressed().with(Meta, 0, 1),
        &["meta-range: yy_meta[0] is 1, but flex always writes 0 there"],
    );
    assert_finds(&compressed().with(Meta, 4, 5), &["meta-range: yy_meta[4] is 5, but must be in 1..4"]);
    assert_rules(&compressed().with(Meta, 4, 4), &["noncanonical", "default-rule"]);
}
