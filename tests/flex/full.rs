//! The full layout.

use std::rc::Rc;

use fmtlint::catalogue::flex::NXT_RANGE;
use fmtlint::formats::flex::Layout;
use fmtlint::formats::flex::TableId::*;
use fmtlint_testkit::flex::{RawSet, Scanner};

use crate::support::*;

fn small() -> Scanner {
    Scanner::small(Layout::Full)
}

fn with_entry(state: usize, class: usize, value: i32) -> RawSet {
    full().with(Nxt, state * 5 + class, value)
}

#[test]
fn nul_has_a_class_or_a_table() {
    assert_finds(
        &full().without(Ec),
        &["table-set 0+32 header: the set has neither yy_ec nor yy_NUL_trans, but the full layout needs one"],
    );
    assert_valid(&Scanner { classes: 128, ec_length: None, has_nul_table: true, ..small() }.set());
    let uneven = Scanner { classes: 5, has_nul_table: true, ..small() }.set();
    assert_finds(
        &uneven,
        &["table-set 40+4 td_lolen: yy_nxt has 5 columns, but with yy_NUL_trans must have a power of two"],
    );
}

#[test]
fn the_matrix_has_room_for_a_scanner() {
    let with_classes = |classes| Scanner { classes, ec_length: Some(256), ..small() }.set();
    assert_valid(&with_classes(255));
    for (classes, columns) in [(0, 1), (256, 257)] {
        assert_finds(
            &with_classes(classes),
            &[&format!("table-length 40+4 td_lolen: yy_nxt has {columns} columns, but must have 2..256")],
        );
    }
    let least = |states| {
        Scanner { states, classes: 1, ..small() }.with_transition(1, 1, 4).with_transition(2, 1, 4).set()
    };
    assert_valid(&least(4));
    assert_finds(&least(3), &["table-length 36+4 td_hilen: yy_nxt has 4 rows, but must have at least 5"]);
    assert_finds(
        &full().resized(Accept, 9, 0),
        &[
            "table-length 96+4 td_lolen: yy_accept has 9 entries, but must have 8, one more than there are states",
        ],
    );
}

#[test]
fn a_wrong_end_of_buffer_state_is_one_finding() {
    assert_finds(
        &with_entry(1, 0, 4),
        &["eob-state: yy_nxt[1][0] is 4, but the end-of-buffer state must be odd and in 3..7"],
    );
    assert_finds(
        &with_entry(1, 0, 5),
        &["eob-state: yy_nxt[1][0] is 5, but must be the end-of-buffer state, which row 2 gives as 3"],
    );
    assert_skips(&with_entry(1, 0, 5), &[THE_TABLES]);
}

#[test]
fn column_0_leads_to_a_state_without_transitions() {
    for state in [2, 4, 7] {
        assert_finds(
            &with_entry(state, 0, 5),
            &[&format!("eob-state: yy_nxt[{state}][0] is 5, but must be 3, the end-of-buffer state")],
        );
    }
    for (class, target) in [(0, 3), (4, 4)] {
        let finding = format!(
            "eob-state: yy_nxt[3][{class}] is {target}, but must be -3: the end-of-buffer state has no transition"
        );
        assert_finds(&with_entry(3, class, target), &[&finding]);
    }
}

#[test]
fn an_entry_is_a_state_or_its_row_negated() {
    assert_valid(&with_entry(7, 1, 4).with(Nxt, 39, 7));
    for (class, target) in [(1, 3), (2, 0), (3, -6), (4, 8)] {
        let set = with_entry(7, class, target);
        assert_finds(
            &set,
            &[&format!("nxt-range: yy_nxt[7][{class}] is {target}, but must be -7 or a state in 4..7")],
        );
        assert_skips(&set, &[THE_WALKS]);
    }
}

#[test]
fn a_fault_is_found_in_any_column_of_a_long_row() {
    for classes in [15, 16, 17, 40] {
        for class in 1..=classes {
            let set = Scanner { classes, ..small() }.with_transition(7, class, 8).set();
            assert_rules(&set, &["nxt-range"]);
        }
    }
}

#[test]
fn both_halves_of_a_large_matrix_are_checked_in_order() {
    let line = Rc::new(|state, class| match (state, class) {
        (1 | 2, _) => 4,
        (4..2200, 1) => state + 1,
        _ => 0,
    });
    let mut set = Scanner { states: 2200, classes: 255, ec_length: Some(256), next: line, ..small() }.set();
    assert_valid(&set);
    (4..=2200).for_each(|state| set[Nxt][state * 256 + 255] = 0);
    let findings = check(&set.bytes());
    assert_eq!(findings.count(NXT_RANGE), 2197);
    assert!(findings.kept()[9].message.starts_with("yy_nxt[13][255] is 0"), "{findings:#?}");
}

#[test]
fn one_byte_is_a_token() {
    let set = with_entry(2, 4, -2);
    assert_finds(
        &set,
        &[
            "default-rule: yy_nxt[2][4] is -2, but start state 2 must have a transition on class 4, for the default rule",
        ],
    );
    assert_skips(&set, &[THE_WALKS]);
    assert_rules(&with_entry(1, 1, -1).with(Nxt, 11, -2), &["default-rule", "default-rule"]);
    assert_rules(&full().with(Accept, 5, 0), &["default-rule"]);
}

#[test]
fn every_state_is_reached() {
    let finding =
        "unreachable-state 79+1 yy_nxt: no input leads to state 7, but flex writes only states in use";
    assert_finds(&with_entry(6, 4, -6), &[finding]);
    assert_finds(&with_entry(6, 4, -6).with(Nxt, 36, 7), &[finding]);
}
