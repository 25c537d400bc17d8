//! Regex automata. Every case is also put to `regex-automata`.

use fmtlint::formats::ptkq::SectionKind::RegexBlob;
use fmtlint_testkit::ptkq::automaton::{Automaton, after_area, at};
use fmtlint_testkit::ptkq::{assert_agreement, sample};

use crate::{assert_only, assert_rules, assert_valid, edited};

/// The ids of the states of `Automaton::chain(1)`, after the dead one.
const QUIT: u32 = 9;
const MATCH: u32 = 18;
const ACCELERATED: u32 = 35;
const START: u32 = 51;
const ORDINARY: u32 = 66;
const AREA_SIZE: u32 = 81;
const AREA_END: usize = at::AREA + AREA_SIZE as usize;
const SPECIAL: usize = AREA_END + after_area::SPECIAL;

fn state(id: u32) -> usize {
    at::AREA + id as usize
}

fn module_with(automaton: Vec<u8>) -> Vec<u8> {
    let bytes = edited(|module| module.regexes[0].1 = automaton).bytes;
    assert_agreement(&bytes);
    bytes
}

fn changed(change: impl FnOnce(&mut Automaton)) -> Vec<u8> {
    let mut automaton = Automaton::chain(1);
    change(&mut automaton);
    module_with(automaton.write())
}

fn patched(offset: usize, patch: &[u8]) -> Vec<u8> {
    let mut automaton = Automaton::chain(1).write();
    automaton[offset..][..patch.len()].copy_from_slice(patch);
    module_with(automaton)
}

fn with_numbers(offset: usize, numbers: &[u32]) -> Vec<u8> {
    patched(offset, &numbers.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>())
}

#[track_caller]
fn assert_fault(bytes: &[u8], (offset, length): (usize, usize), fault: &str) {
    let place = (sample::query().write().section(RegexBlob) + offset, length);
    let findings = assert_only(bytes, "regex-dfa", place, &format!("regex 1: {fault}"));
    assert_eq!(findings.skipped(), ["the rest of a damaged regex automaton"]);
}

#[test]
fn numbers_are_bounded() {
    const LAST_ID: u32 = 0x7fff_fffe;
    let (universal, not_a_state) =
        (AREA_END + after_area::UNIVERSAL_STARTS, "it must be the offset of a state");
    let is_quit = "the quit state, in which a search fails";
    let (transition, last_start) = (state(ORDINARY) + 10, SPECIAL - 4);
    let cases = [
        (at::BYTE_ORDER, "byte order mark", 0xfeff, 0xfffe_0000, "; it must be 65279"),
        (at::VERSION, "version", 2, 3, "; it must be 2"),
        (at::STATE_COUNT, "state count", 6, 5, ", but the area holds 6 states"),
        (at::AREA_SIZE, "state area size", AREA_SIZE, LAST_ID + 1, "; it must be from 0 to 2147483646"),
        (AREA_END + after_area::START_KIND, "start kind", 0, 2, "; it must be from 0 to 1"),
        (AREA_END + after_area::STRIDE, "stride", 6, 5, "; it must be 6"),
        (
            AREA_END + after_area::START_PATTERNS,
            "start pattern count",
            0,
            1 << 31,
            "; it must be from 0 to 2147483647",
        ),
        (universal, "universal start", LAST_ID, LAST_ID + 1, "; it must be from 0 to 2147483646"),
        (universal + 4, "universal start", LAST_ID, u32::MAX - 1, "; it must be from 0 to 2147483646"),
        (AREA_END + after_area::STARTS, "start state", ORDINARY, AREA_SIZE, &format!("; {not_a_state}")),
        (last_start, "start state", 0, MATCH, ", a match state; it must not be one"),
        (last_start, "start state", ACCELERATED, QUIT, &format!(", {is_quit}")),
        (transition, "transition", MATCH, MATCH + 1, &format!("; {not_a_state}")),
        (transition - 4, "transition", ORDINARY, QUIT, &format!(", {is_quit}")),
        (state(MATCH) + 8, "pattern id count", 1, 0, "; it must be from 1 to 4294967295"),
        (state(MATCH) + 12, "pattern id", LAST_ID, LAST_ID + 1, "; it must be from 0 to 2147483646"),
        (SPECIAL, "special max", ORDINARY - 1, AREA_SIZE, "; it must be below the area's size, 81"),
        (SPECIAL + 4, "quit state", QUIT, START + 1, "; it must be from 0 to 51"),
    ];
    for (offset, field, allowed, forbidden, fault) in cases {
        assert_valid(&with_numbers(offset, &[allowed]));
        assert_fault(
            &with_numbers(offset, &[forbidden]),
            (offset, 4),
            &format!("{field} is {forbidden}{fault}"),
        );
    }
}

#[test]
fn the_label_is_exact_and_ignored_bytes_are_free() {
    let label = "rust-regex-automata-dfa-sparse";
    assert_fault(&patched(30, b"!"), (0, 31), &format!(r#"label is "{label}!"; it must be "{label}\x00""#));
    assert_valid(&patched(31, b"!"));
    assert_valid(&with_numbers(40, &[7, 0xffff_fff8]));
    assert_valid(&with_numbers(52, &[9]));
    assert_valid(&patched(SPECIAL + 32, &[0xff; 32]));
}

#[test]
fn byte_maps_are_bounded() {
    let class = at::CLASS_MAP + 7;
    assert_valid(&patched(class, &[3]));
    assert_valid(&patched(at::CLASS_MAP + 255, &[255]));
    assert_fault(&patched(class, &[4]), (class, 1), "class map entry is 4; it must be from 0 to 3");
    let context = AREA_END + after_area::START_MAP + 255;
    assert_valid(&patched(context, &[5]));
    assert_fault(&patched(context, &[6]), (context, 1), "start map entry is 6; it must be from 0 to 5");
}

#[test]
fn special_ranges_are_ordered() {
    assert_valid(&with_numbers(SPECIAL + 8, &[QUIT + 1, MATCH]));
    assert_valid(&with_numbers(SPECIAL + 24, &[ACCELERATED, START]));
    let cases = [
        (8, "match", QUIT, MATCH, QUIT + 1),
        (8, "match", 0, MATCH, QUIT + 1),
        (8, "match", MATCH, 0, QUIT + 1),
        (16, "accel", MATCH - 1, ACCELERATED, MATCH),
        (24, "start", ACCELERATED - 1, START, ACCELERATED),
        (24, "start", START, START + 1, ACCELERATED),
        (24, "start", START, START - 1, ACCELERATED),
    ];
    for (offset, name, low, high, lowest) in cases {
        let fault =
            format!("{name} range is {low} to {high}; it must be empty, or ascend within {lowest} to 51");
        assert_fault(&with_numbers(SPECIAL + offset, &[low, high]), (SPECIAL + offset, 8), &fault);
    }
}

#[test]
fn an_automaton_needs_no_special_state() {
    assert_valid(&changed(|automaton| {
        automaton.special = [0; 8];
        automaton.states[Automaton::MATCH].patterns.clear();
        automaton.states[Automaton::ACCELERATED].accelerators.clear();
    }));
}

#[test]
fn each_state_is_what_the_special_ranges_say() {
    let fault = "state 66 is at most special max, 66, but in no special range";
    assert_fault(&with_numbers(SPECIAL, &[ORDINARY]), (state(ORDINARY), 2), fault);
    assert_fault(&patched(state(MATCH) + 1, &[0]), (state(MATCH), 2), "match flag is 0; it must be 1");
    assert_fault(&patched(state(START) + 1, &[0x80]), (state(START), 2), "match flag is 1; it must be 0");

    let accelerators = |index: usize, count| changed(|a| a.states[index].accelerators = vec![b'a'; count]);
    assert_valid(&accelerators(Automaton::ACCELERATED, 3));
    for count in [0, 4] {
        let fault = format!("accelerator count is {count}; it must be from 1 to 3");
        assert_fault(&accelerators(Automaton::ACCELERATED, count), (state(ACCELERATED) + 14, 1), &fault);
    }
    assert_fault(&accelerators(0, 1), (state(0) + 8, 1), "accelerator count is 1; it must be 0");
}

#[test]
fn a_state_has_1_to_257_ascending_ranges() {
    let transitions = |count| changed(|automaton| automaton.states[5].transitions = vec![(0, 0, 0); count]);
    assert_valid(&transitions(257));
    for count in [0, 258] {
        let fault = format!("transition count is {count}; it must be from 1 to 257");
        assert_fault(&transitions(count), (state(ORDINARY), 2), &fault);
    }
    let range = state(START) + 4;
    assert_fault(&patched(range, &[2, 1]), (range, 2), "input range is 2 to 1; it must ascend");
}

#[test]
fn every_start_state_and_pattern_id_is_read() {
    let mut automaton = Automaton { start_patterns: Some(2), ..Automaton::chain(1) };
    let mut bytes = automaton.write();
    assert_valid(&module_with(bytes.clone()));
    bytes[SPECIAL + 44] = 1;
    assert_fault(
        &module_with(bytes),
        (SPECIAL + 44, 4),
        "start state is 1; it must be the offset of a state",
    );
    automaton.states[Automaton::MATCH].patterns = vec![0, 1, u32::MAX];
    assert_rules(&module_with(automaton.write()), &["regex-dfa"]);
}

#[test]
fn an_automaton_fits_its_range_and_its_states_their_area() {
    let whole = Automaton::chain(1).write();
    assert_fault(
        &module_with(whole[..whole.len() - 1].into()),
        (SPECIAL + 32, 31),
        "quit set needs 32 bytes; 31 are left",
    );
    assert_fault(&module_with(Vec::new()), (0, 0), "label needs 32 bytes; 0 are left");
    assert_fault(
        &patched(state(ORDINARY), &[7]),
        (state(ORDINARY) + 2, 13),
        "input ranges needs 14 bytes; 13 are left",
    );
}

#[test]
fn any_changed_byte_gets_the_answer_of_regex_automata() {
    let image = sample::query().write();
    let start = image.section(RegexBlob);
    // The entries of the two byte maps are all alike.
    let fields = [
        0..at::CLASS_MAP + 1,
        at::AREA_SIZE - 1..AREA_END + 5,
        AREA_END + after_area::STRIDE - 1..SPECIAL + 33,
    ];
    for offset in fields.into_iter().flatten().map(|offset| start + offset) {
        for value in [0, QUIT as u8, image.bytes[offset].wrapping_add(1), 0xff] {
            assert_agreement(&image.patched(offset, [value]));
        }
    }
}
