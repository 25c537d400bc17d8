//! What cannot be reached from `start`.

use fmtlint_testkit::fsa::{FINAL, File};

use crate::{assert_report, changed, check, example, report, rules, unranked};

const NO_REACH: &str = "skipped the unreachable cells";

/// The example, with room for the states 5 to 8.
fn roomy(change: impl FnOnce(&mut File)) -> File {
    changed(changed(unranked(), |file| file.resize(264)), change)
}

fn lost(cell: u32, state: u32, cells: u32) -> String {
    format!(
        "unreachable {}+1 sym: sym[{cell}] belongs to state {state}, which cannot be reached from start (cells \
         lost: {cells})",
        256 + cell
    )
}

#[test]
fn a_start_inside_the_automaton_is_one_finding() {
    let expected = "start-root 16+4 start: start is 3, but must be the root, and the transition of state 4 on \
                    \"b\" leads to it";
    assert_report(&File { start: 3, ..example() }, &[expected, NO_REACH]);
}

#[test]
fn a_transition_without_an_owner_may_not_lead_to_start() {
    let file = changed(unranked(), |file| (file.sym[5], file.next[5]) = (b'a', 4));
    let expected = "start-root 16+4 start: start is 4, but must be the root, and the transition of state -92 on \
                    \"a\" leads to it";
    assert_report(&file, &[expected, NO_REACH]);
}

#[test]
fn a_lost_final_marker_does_not_lead_to_start() {
    assert_report(&roomy(|file| _ = file.put(5, FINAL, 4)), &[&lost(260, 5, 1)]);
}

#[test]
fn start_owns_a_cell_if_any_legal_state_does() {
    let expected = "start-root 16+4 start: start is 8, but that state owns no cell, while state 1 does";
    assert_report(&roomy(|file| file.start = 8), &[expected, NO_REACH]);
    assert_report(&changed(File::empty(false), |file| _ = file.put(2, 1, 0)), &[&lost(3, 2, 1)]);
}

#[test]
fn a_lost_branch_is_one_finding_at_its_root() {
    let file = roomy(|file| {
        file.put(6, b'x', 5);
        file.put(6, b'y', 5);
        file.put(6, b'z', 2);
        file.put(5, b'p', 7);
        file.put(7, FINAL, 8);
        file.put(8, b'q', 7);
    });
    assert_report(&file, &[&lost(126, 6, 5), &lost(121, 8, 1)]);
}

#[test]
fn a_lost_cycle_is_found_although_it_has_no_root() {
    let file = roomy(|file| {
        file.put(5, b'x', 6);
        file.put(6, b'y', 5);
        file.put(7, b'z', u32::MAX);
    });
    assert_report(&file, &[&lost(129, 7, 1), &lost(125, 5, 2)]);
}

#[test]
fn owners_outside_the_legal_range_are_unreachable() {
    let file = changed(unranked(), |file| (file.sym[0], file.sym[254], file.sym[259]) = (1, FINAL, 1));
    assert_report(
        &file,
        &[
            "unreachable 256+1 sym: sym[0] is 0x01, but a symbol above 0x00 gives this cell to no state",
            "unreachable 510+1 sym: sym[254] is 0xff, but a symbol above 0xfe gives this cell to no state",
            &lost(259, 258, 1),
        ],
    );
}

#[test]
fn a_cell_of_state_zero_is_not_also_lost() {
    let file = roomy(|file| {
        file.put(0, 9, 4);
        file.put(5, b'x', 0);
    });
    assert_eq!(rules(&file), ["state-zero", "unreachable"]);
    assert_eq!(report(&check(&file))[1], lost(125, 5, 1));
}

#[test]
fn the_tables_end_with_the_highest_state() {
    let expected = "table-slack 12+4 size: size is 261, but the highest state, 4, needs only 260 cells";
    assert_report(&changed(example(), |file| file.resize(261)), &[expected]);
    assert_eq!(rules(&changed(File::empty(false), |file| file.resize(258))), ["table-slack"]);
}
