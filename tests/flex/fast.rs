//! The fast layout.

use std::rc::Rc;

use fmtlint::formats::flex::Layout;
use fmtlint::formats::flex::TableId::*;
use fmtlint_testkit::flex::{RawSet, Scanner};

use crate::support::*;

fn with_verify(record: usize, verify: i32) -> RawSet {
    fast().with(Transition, 2 * record, verify)
}

fn with_offset(record: usize, offset: i32) -> RawSet {
    fast().with(Transition, 2 * record + 1, offset)
}

#[test]
fn start_states_come_in_pairs_after_a_dummy() {
    for length in [1, 2, 4] {
        let finding = format!(
            "table-length 128+4 td_lolen: yy_start_state_list has {length} entries, but must have an odd number, at least 3"
        );
        assert_finds(&fast().resized(StartStateList, length, 15), &[&finding]);
    }
}

#[test]
fn the_last_record_in_use_is_the_end_of_buffer_state() {
    let allowed = "the last record in use must be the end-of-buffer state: verify 1, from index 2";
    let records = |values: &[i32]| fast().altered(|set| set[Transition] = values.into());
    assert_finds(&with_verify(33, 0), &[&format!("eob-state: yy_transition[32].verify is 5, but {allowed}")]);
    assert_finds(&records(&[0, 0]), &[&format!("eob-state: yy_transition[0].verify is 0, but {allowed}")]);
    assert_finds(
        &records(&[5, 4, 1, 0]),
        &[&format!("eob-state: yy_transition[1].verify is 1, but {allowed}")],
    );
    assert_rules(&records(&[0, 0, 5, 4, 1, 0]), &["start-state", "start-state"]);
    for verify in [1, 258] {
        let finding = format!(
            "eob-state: yy_transition[32].verify is {verify}, but must be in 2..257, one more than there are classes"
        );
        assert_finds(&with_verify(32, verify), &[&finding]);
    }
    assert_finds(
        &with_offset(32, 1),
        &["accept-range: yy_transition[32].offset is 1, but the end-of-buffer action must be in 2..8192"],
    );
}

#[test]
fn the_list_has_one_of_the_two_lengths_that_flex_writes() {
    assert_valid(&fast().resized(Transition, 2 * 34, 0));
    for length in [35, 37] {
        let finding = format!(
            "noncanonical 40+4 td_lolen: yy_transition has {length} records, but flex writes 36 or 34"
        );
        assert_finds(&fast().resized(Transition, 2 * length, 0), &[&finding]);
    }
}

#[test]
fn a_record_in_use_belongs_to_a_state() {
    for verify in [-1, 5] {
        let finding =
            format!("chk-owner: yy_transition[31].verify is {verify}, but must be 0 or a class in 1..4");
        assert_finds(&with_verify(31, verify), &[&finding]);
    }
    assert_finds(
        &with_verify(31, 3),
        &[
            "chk-owner: yy_transition[31].verify is 3, but record 28, whose transition that makes it, is not a state",
        ],
    );
    assert_valid(&with_verify(31, 4));
    assert_skips(&with_verify(31, 3), &[THE_WALKS]);
}

#[test]
fn a_state_follows_a_free_record_and_has_room_for_every_class() {
    // Records 0, 20 and 28 get the offset of a state: the first, one after a transition, and one too late.
    for (record, start) in [(0, 0), (20, 20), (28, 28)] {
        let set = with_offset(record, 33 - start).with(StartStateList, 2, start);
        let findings = check(&set.bytes());
        assert_eq!(
            findings.kept()[0].message,
            format!("yy_start_state_list[2] is {start}, but must be a state in yy_transition")
        );
    }
}

#[test]
fn start_states_are_distinct_states() {
    for start in [-1, 4, 33, 99] {
        let finding =
            format!("start-state: yy_start_state_list[1] is {start}, but must be a state in yy_transition");
        assert_finds(&fast().with(StartStateList, 1, start), &[&finding]);
    }
    assert_finds(
        &fast().with(StartStateList, 2, 3),
        &["start-state: yy_start_state_list[2] is 3, but an earlier entry has that state"],
    );
}

#[test]
fn a_transition_leads_to_a_state_that_is_not_a_start_state() {
    for (target, kind) in
        [(-1, "not a state"), (26, "not a state"), (33, "not a state"), (9, "a start state")]
    {
        let offset = target - 21;
        let finding = format!(
            "transition-target: yy_transition[25].offset is {offset}, but that leads to record {target}, which is {kind}"
        );
        assert_finds(&with_offset(25, offset), &[&finding]);
    }
}

#[test]
fn a_spoilt_state_is_reported_once_per_rule() {
    assert_rules(&with_offset(15, 1), &["transition-target"]);
    assert_rules(&with_offset(3, 1), &["chk-owner", "start-state"]);
}

#[test]
fn a_reached_state_accepts_a_rule_or_none() {
    assert_valid(&with_offset(26, 3));
    for (record, rule) in [(2, -1), (26, 4)] {
        let finding = format!(
            "accept-range: yy_transition[{record}].offset is {rule}, but must be 0 or a rule in 1..3"
        );
        assert_finds(&with_offset(record, rule), &[&finding]);
    }
}

#[test]
fn one_byte_is_a_token() {
    let jamming = with_verify(11, 0).with(Transition, 2 * 13, 0);
    assert_finds(
        &jamming,
        &[
            "default-rule: yy_transition[11].verify is 0, but start state 9 must have a transition on class 2, for the default rule",
        ],
    );
    assert_skips(&jamming, &[THE_WALKS]);
    assert_finds(
        &with_offset(14, 0),
        &[
            "default-rule: yy_transition[14].offset is 0, but a state that one byte leads to from a start state must accept a rule",
        ],
    );
}

#[test]
fn every_state_is_reached() {
    assert_finds(
        &with_verify(25, 0),
        &[
            "unreachable-state 99+1 yy_transition: no input leads to state 27, but flex writes only states in use",
        ],
    );
}

#[test]
fn a_rule_record_that_looks_like_a_state_is_none() {
    let scanner = Scanner { rules: 20, ..Scanner::small(Layout::Fast) };
    assert_valid(&scanner.with_rules(5, &[33 - 16]).set());
}

#[test]
fn too_low_a_count_of_classes_is_one_finding() {
    assert_finds(
        &with_verify(32, 4),
        &[
            "chk-owner: yy_transition[32].verify is 4, but must exceed every class, and the start states have class 4",
        ],
    );
    assert_skips(&with_verify(32, 4), &[THE_TABLES]);
    assert_eq!(check(&with_verify(8, 5).bytes()).kept()[0].span.unwrap().offset, 44 + 2 * 8);
}

#[test]
fn states_may_lie_before_those_that_lead_to_them() {
    // With many classes, searching such states one by one is given up for the full check.
    for classes in [4, 256] {
        let backwards = |last| Scanner {
            states: 1000,
            classes,
            ec_length: Some(256),
            next: Rc::new(move |state, class| match (state, class) {
                (1 | 2, _) => 1000,
                (_, 1) if state > last => state - 1,
                _ => 0,
            }),
            accepts: Rc::new(|_| vec![3]),
            ..Scanner::small(Layout::Fast)
        };
        let bytes = backwards(4).set().bytes();
        assert_finds_in(&bytes, &[]);
        let model = fmtlint::formats::flex::decode(&bytes).model.unwrap();
        assert_eq!(model.sets[0].automaton().unwrap().states, 1000);
        assert_rules(&backwards(5).set(), &["unreachable-state"]);
        assert_rules(&backwards(4).with_rules(4, &[4]).set(), &["accept-range"]);
        assert_rules(&backwards(4).with_transition(4, 1, 2).set(), &["transition-target"]);
    }
}
