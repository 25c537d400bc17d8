//! The rules that states accept.

use fmtlint::formats::flex::Layout;
use fmtlint::formats::flex::TableId::*;
use fmtlint_testkit::flex::{HEAD, Scanner, TAIL};

use crate::support::*;

#[test]
fn the_end_of_buffer_action_is_in_range() {
    assert_valid(&compressed().with(Accept, 3, 8192));
    assert_valid(
        &Scanner { rules: 8191, ..Scanner::with_trailing_context() }
            .with_rules(4, &[8191])
            .with_rules(5, &[8191])
            .set(),
    );
    for action in [1, 8193] {
        let set = full().with(Accept, 3, action);
        assert_finds(
            &set,
            &[&format!(
                "accept-range: yy_accept[3] is {action}, but the end-of-buffer action must be in 2..8192"
            )],
        );
        assert_skips(&set, &[THE_TABLES]);
    }
    assert_valid(&full().altered(|set| set[Accept] = vec![0, 0, 0, 2, 1, 1, 0, 1]));
}

#[test]
fn every_other_state_accepts_a_rule_or_none() {
    for set in [compressed(), full()] {
        for state in [1, 2, 4, 7] {
            assert_valid(&set.clone().with(Accept, state, 3));
            for rule in [-1, 4] {
                let finding =
                    format!("accept-range: yy_accept[{state}] is {rule}, but must be 0 or a rule in 1..3");
                assert_finds(&set.clone().with(Accept, state, rule), &[&finding]);
            }
        }
    }
    assert_finds(
        &compressed().with(Accept, 8, 1),
        &["accept-range: yy_accept[8] is 1, but flex always writes 0 there"],
    );
}

#[test]
fn line_numbers_take_a_flag_per_action() {
    let set = || Scanner { has_line_numbers: true, ..Scanner::small(Layout::Full) }.set();
    assert_finds(
        &set().resized(RuleCanMatchEol, 3, 0),
        &[
            "table-length 264+4 td_lolen: yy_rule_can_match_eol has 3 entries, but must have 4, the number of the end-of-buffer action",
        ],
    );
    assert_rules(&set().with(Accept, 3, 2), &["table-length"]);
    assert_finds(
        &set().with(RuleCanMatchEol, 3, 2),
        &["noncanonical: yy_rule_can_match_eol[3] is 2, but flex writes only 0 and 1"],
    );
}

#[test]
fn a_list_entry_is_a_rule_with_at_most_one_mark() {
    assert_valid(&lists().with(Acclist, 3, 3 | HEAD));
    for entry in [0, 4, -1, HEAD, 4 | TAIL, 1 | HEAD | TAIL, 0x8001] {
        let finding = format!(
            "accept-range: yy_acclist[6] is {entry}, but must be a rule in 1..3, plus at most one of 0x2000 and 0x4000"
        );
        assert_finds(&lists().with(Acclist, 6, entry), &[&finding]);
    }
}

#[test]
fn the_lists_divide_acclist() {
    assert_finds(
        &lists().with(Accept, 1, 0),
        &["acclist-index: yy_accept[1] is 0, but flex always writes 1 there"],
    );
    for (state, start, least) in [(2, 0, 1), (6, 2, 3), (6, 8, 3), (7, 4, 5), (7, -1, 5)] {
        let finding = format!(
            "acclist-index: yy_accept[{state}] is {start}, but must be in {least}..7: from the entry before to the end of yy_acclist"
        );
        assert_finds(&lists().with(Accept, state, start), &[&finding]);
    }
    assert_valid(&lists().with(Acclist, 6, 2).with(Accept, 7, 7));
    for index in [8, 9] {
        assert_finds(
            &lists().with(Accept, index, 6),
            &[&format!("acclist-index: yy_accept[{index}] is 6, but must be 7, the length of yy_acclist")],
        );
    }
    assert_skips(&lists().with(Accept, 9, 6), &[THE_TABLES]);
}

#[test]
fn the_end_of_buffer_state_has_one_action() {
    for end in [1, 3] {
        let finding = format!(
            "acclist-index: yy_accept[4] is {end}, but must be 2, to give the end-of-buffer state one action"
        );
        assert_finds(&lists().with(Accept, 4, end), &[&finding]);
    }
}
