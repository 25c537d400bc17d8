//! Transitions and single cells.

use fmtlint::catalogue::fsa::TARGET_RANGE;
use fmtlint_testkit::fsa::{FINAL, File, Packer};

use crate::{assert_report, changed, check, example, rules, unranked, words};

const NO_REACH: &str = "skipped the unreachable cells";

#[test]
fn a_target_is_a_legal_state() {
    for target in [0, 5, u32::MAX] {
        let file = changed(unranked(), |file| file.next[100] = target);
        let expected = format!(
            "target-range 916+4 next: next[100], the transition of state 2 on \"b\", leads to state {target}, \
             but states run from 1 to 4"
        );
        assert_report(&file, &[&expected, NO_REACH]);
        assert_eq!(words(&file), None);
    }
}

#[test]
fn a_target_may_be_the_last_state_and_lie_above_its_source() {
    let file = changed(Packer::new(false).finish(1), |file| {
        let last = file.new_state();
        file.put(1, 254, last);
        file.put(last, FINAL, 0);
    });
    assert_report(&file, &[]);
    assert_eq!(words(&file), Some(1));
}

#[test]
fn a_cycle_is_reported_at_the_transition_that_closes_it() {
    for target in [2, 4] {
        let file = changed(unranked(), |file| file.next[100] = target);
        let expected = format!(
            "cycle 916+4 next: next[100], the transition of state 2 on \"b\", leads to state {target}, from \
             which it is itself reached"
        );
        assert_report(&file, &[&expected, NO_REACH]);
        assert_eq!(words(&file), None);
    }
}

#[test]
fn two_ways_to_one_state_are_no_cycle() {
    let file = changed(unranked(), |file| _ = file.put(3, b'z', 2));
    assert_report(&file, &[]);
    assert_eq!(words(&file), Some(5));
}

#[test]
fn a_dead_end_is_reported_once() {
    let file = changed(unranked(), |file| {
        let dead_end = file.new_state();
        file.put(4, b'\n', dead_end);
        file.put(4, b'z', dead_end);
    });
    let expected = "dead-end 573+4 next: next[14], the transition of state 4 on \"\\n\", leads to state 5, which \
                    has no transition and no final marker";
    assert_report(&file, &[expected]);
    assert_eq!(words(&file), Some(3));
}

#[test]
fn state_zero_owns_no_cell() {
    for (cell, kind) in [(1, "a transition"), (254, "a transition"), (255, "a final marker")] {
        let expected = format!(
            "state-zero {}+1 sym: sym[{cell}] is {cell:#04x}, which gives state 0 {kind}, but it must own no cell",
            256 + u32::from(cell)
        );
        assert_report(&changed(example(), |file| _ = file.put(0, cell, 4)), &[&expected]);
    }
}

#[test]
fn empty_cells_lead_nowhere() {
    let file = changed(example(), |file| (file.next[0], file.next[259]) = (1, 1 << 31));
    assert_report(
        &file,
        &[
            "empty-cell 516+4 next: next[0] is 1, but should be 0 in an empty cell",
            "empty-cell 1552+4 next: next[259] is 2147483648, but should be 0 in an empty cell",
        ],
    );
    assert_eq!(rules(&File { start: 0, ..file }), ["start-range", "empty-cell", "empty-cell"]);
}

#[test]
fn the_walk_goes_on_after_a_fault() {
    let file = changed(unranked(), |file| {
        file.put(4, b'0', 0);
        file.put(3, b'x', 3);
        file.next[258] = 99;
    });
    assert_eq!(rules(&file), ["target-range", "cycle", "data-offset"]);
}

#[test]
fn findings_past_the_tenth_are_counted() {
    let findings = check(&changed(unranked(), |file| (1..=30).for_each(|symbol| _ = file.put(4, symbol, 0))));
    assert_eq!((findings.kept().len(), findings.count(TARGET_RANGE)), (10, 30));
}
