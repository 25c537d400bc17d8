//! The lengths and ranges of the compressed layout.

use std::rc::Rc;

use fmtlint::formats::flex::Layout;
use fmtlint::formats::flex::TableId::*;
use fmtlint_testkit::flex::{RawSet, Scanner};

use crate::support::*;

/// Adds slots ahead of the jam row until `slot` exists, and fills that one.
fn with_slot(mut set: RawSet, slot: usize, owner: i32, target: i32) -> RawSet {
    while set[Base][8] as usize <= slot {
        let jam_base = set[Base][8] as usize;
        set[Nxt].insert(jam_base, 8);
        set[Chk].insert(jam_base, 0);
        set[Base][8] += 1;
    }
    set.with(Chk, slot, owner).with(Nxt, slot, target)
}

#[test]
fn tables_come_in_pairs() {
    assert_finds(
        &compressed().resized(Def, 11, 8),
        &["table-length 256+4 td_lolen: yy_def has 11 entries, but must have 10, like yy_base"],
    );
    assert_finds(
        &compressed().resized(Chk, 11, 8),
        &["table-length 304+4 td_lolen: yy_chk has 11 entries, but must have 12, like yy_nxt"],
    );
    assert_rules(&compressed().resized(Base, 5, 0), &["table-length"]);
}

#[test]
fn the_jam_state_is_a_row_after_four_states() {
    for (length, jam) in [(5, 4), (11, 10)] {
        let finding = format!(
            "table-length 40+4 td_lolen: yy_accept has {length} entries, but that makes {jam} the jam state, which must be at least 5 and below the 10 rows of yy_base"
        );
        assert_finds(&compressed().resized(Accept, length, 0), &[&finding]);
    }
    let least = Scanner { states: 4, ..Scanner::small(Layout::Compressed) };
    assert_valid(&least.with_transition(1, 1, 4).with_transition(2, 1, 4).set());
}

#[test]
fn the_jam_row_ends_the_slots() {
    for base in [0, 11] {
        let finding = format!(
            "jam-row: yy_base[8] is {base}, but the jam row must start after slot 0 and take the last 2..257 of 12 slots"
        );
        assert_finds(&compressed().with(Base, 8, base), &[&finding]);
    }
    for (id, slot) in [(Chk, 7), (Chk, 11), (Nxt, 8), (Nxt, 11)] {
        let finding = format!(
            "jam-row: {}[{slot}] is 4, but must be 8, the jam state, whose row starts at slot 7",
            id.name()
        );
        assert_finds(&compressed().with(id, slot, 4), &[&finding]);
        assert_skips(&compressed().with(id, slot, 4), &[THE_TABLES]);
    }
    assert_finds(
        &compressed().with(Base, 8, 1),
        &["jam-row: yy_chk[1] is 9, but must be 8, the jam state, whose row starts at slot 1"],
    );
    assert_rules(&Scanner { classes: 257, ..Scanner::small(Layout::Compressed) }.set(), &["jam-row"]);
}

#[test]
fn a_wrong_end_of_buffer_state_is_one_finding() {
    for eob in [1, 4, 9] {
        let finding =
            format!("eob-state: yy_nxt[7] is {eob}, but the end-of-buffer state must be odd and in 3..7");
        assert_finds(&compressed().with(Nxt, 7, eob), &[&finding]);
    }
    for eob in [5, 7] {
        let finding = format!(
            "eob-state: yy_nxt[7] is {eob}, but that state steps on class 0, as the end-of-buffer state must not"
        );
        assert_finds(&compressed().with(Nxt, 7, eob), &[&finding]);
    }
    assert_rules(&compressed().with(Chk, 4, 99), &["chk-owner"]);
    assert_skips(&compressed().with(Chk, 4, 99), &[THE_TABLES]);
}

#[test]
fn rows_start_no_later_than_the_jam_row() {
    assert_valid(&compressed().with(Base, 4, 7));
    for (row, base) in [(1, 8), (3, -1), (9, 8)] {
        let set = compressed().with(Base, row, base);
        assert_finds(
            &set,
            &[&format!(
                "base-range: yy_base[{row}] is {base}, but must be in 0..7, where the jam row starts"
            )],
        );
        assert_skips(&set, &[THE_WALKS]);
    }
}

#[test]
fn a_slot_lies_in_its_owners_row() {
    assert_finds(
        &compressed().with(Chk, 0, 2),
        &["chk-owner: yy_chk[0] is 2, but flex always writes 0 there"],
    );
    for owner in [-1, 10] {
        assert_finds(
            &compressed().with(Chk, 6, owner),
            &[&format!("chk-owner: yy_chk[6] is {owner}, but must be 0 or a row in 1..9")],
        );
    }
    assert_finds(
        &compressed().with(Base, 6, 1),
        &["chk-owner: yy_chk[6] is 6, but that row has only slots 1..5"],
    );
    assert_finds(
        &compressed().with(Base, 6, 7),
        &["chk-owner: yy_chk[6] is 6, but that row has only slots 7..11"],
    );
    assert_finds(
        &compressed().with(Base, 9, 3),
        &["chk-owner: yy_chk[1] is 9, but that row has only slots 3..7"],
    );
}

#[test]
fn a_ghost_slot_may_hold_anything() {
    assert_valid(&with_slot(unclassed().set(), 129, 7, -99));
    assert_rules(&with_slot(unclassed().set(), 130, 7, 4), &["chk-owner"]);
    assert_rules(&with_slot(unclassed().set(), 129, 9, 4), &["chk-owner"]);
    assert_rules(
        &with_slot(Scanner { has_nul_table: false, ..unclassed() }.set(), 129, 7, 4),
        &["chk-owner"],
    );
}

#[test]
fn a_used_slot_leads_above_the_end_of_buffer_state() {
    for target in [3, 9] {
        assert_finds(
            &compressed().with(Nxt, 6, target),
            &[&format!("nxt-range: yy_nxt[6] is {target}, but must be a state in 4..8")],
        );
    }
    assert_valid(&with_slot(compressed(), 7, 0, 8));
    assert_finds(
        &with_slot(compressed(), 7, 0, 0),
        &["noncanonical: yy_nxt[7] is 0, but flex writes the jam state, 8, in a free slot"],
    );
}

#[test]
fn the_nul_table_goes_with_a_class_per_byte_and_leads_to_states() {
    assert_valid(&Scanner { ec_length: Some(128), ..unclassed() }.set());
    assert_rules(&Scanner { ec_length: Some(127), ..unclassed() }.set(), &["table-length"]);
    let classed = Scanner { has_nul_table: true, ..Scanner::small(Layout::Compressed) }.set();
    assert_finds(
        &classed,
        &[
            "table-set 320+2 td_id: the set has yy_NUL_trans and 4 classes, but that table goes with one per byte, 128",
        ],
    );
    assert_rules(&unclassed().set().resized(NulTrans, 7, 0), &["table-length"]);
    assert_skips(&unclassed().set().resized(NulTrans, 9, 0), &[THE_TABLES]);
    for (state, target) in [(1, 3), (2, -1), (4, 8), (7, 8)] {
        let finding =
            format!("nxt-range: yy_NUL_trans[{state}] is {target}, but must be 0 or a state in 4..7");
        assert_finds(&unclassed().set().with(NulTrans, state, target), &[&finding]);
    }
    assert_finds(
        &unclassed().set().with(NulTrans, 3, 4),
        &["nxt-range: yy_NUL_trans[3] is 4, but flex always writes 0 there"],
    );
}

#[test]
fn rows_fall_back_on_rows() {
    for (state, row) in [(1, 0), (7, 10)] {
        assert_finds(
            &compressed().with(Def, state, row),
            &[&format!("def-range: yy_def[{state}] is {row}, but must be a row in 1..9")],
        );
    }
    assert_finds(
        &compressed().with(Def, 9, 9),
        &["def-range: yy_def[9] is 9, but a template must fall back on the jam state, 8"],
    );
    assert_finds(
        &compressed().with(Def, 8, 8),
        &["noncanonical: yy_def[8] is 8, but flex always writes 0 there"],
    );
}

#[test]
fn each_cycle_is_one_finding() {
    assert_valid(&compressed().with(Def, 4, 7).with(Def, 5, 7).with(Def, 6, 4));
    let set = compressed().with(Def, 1, 5).with(Def, 4, 6).with(Def, 5, 6).with(Def, 6, 5).with(Def, 7, 7);
    assert_finds(
        &set,
        &[
            "def-cycle: yy_def[6] is 5, but that leads back to state 6 and never to the jam state, 8",
            "def-cycle: yy_def[7] is 7, but that leads back to state 7 and never to the jam state, 8",
        ],
    );
    assert_rules(&compressed().with(Def, 3, 3), &["def-cycle"]);
    assert_rules(&compressed().with(Def, 4, 5).with(Def, 5, 0), &["def-range"]);
}

#[test]
fn independent_faults_are_all_reported() {
    let set = compressed().with(Base, 4, 9).with(Def, 7, 0).with(Nxt, 5, 1).with(Accept, 6, 9);
    assert_rules(&set, &["base-range", "def-range", "nxt-range", "accept-range"]);
}

#[test]
fn the_column_that_the_nul_table_replaces_leads_nowhere() {
    let orphaned = unclassed().with_transition(6, 4, 0).set().with(Base, 6, 0);
    assert_rules(&with_slot(orphaned, 128, 6, 7), &["unreachable-state"]);
}

#[test]
fn faults_come_in_the_order_of_their_slots_with_one_thread_or_two() {
    for states in [1000, 140_000] {
        let next = Rc::new(move |state, class| match (state, class) {
            (1 | 2, _) => 4,
            (4.., 1) if state < states => state + 1,
            _ => 0,
        });
        let line = Scanner { states, next, ..Scanner::small(Layout::Compressed) }.set();
        assert_valid(&line);
        let end = line[Base][states as usize + 1] as usize;
        let middle = end.midpoint(1);
        for slot in [middle - 1, middle, end - 1] {
            assert_rules(&line.clone().with(Nxt, slot, states + 1), &["unreachable-state"]);
            let owner = line[Chk][slot] as usize;
            assert_rules(&line.clone().with(Base, owner, slot as i32), &["eob-state"]);
        }
        let set = line.with(Chk, middle - 1, -1).with(Nxt, middle, 0).with(Chk, middle + 1, -1);
        assert_rules(&set.with(Nxt, end - 1, 0), &["chk-owner", "nxt-range", "chk-owner", "nxt-range"]);
    }
}
