//! The flow of effects.

use fmtlint_testkit::ptkq::program::effect::*;
use fmtlint_testkit::ptkq::program::{Match, Op, nav};
use fmtlint_testkit::ptkq::sample::index::RETURN;
use fmtlint_testkit::ptkq::{Image, seal};

use crate::{NEW, assert_only, assert_rules, assert_valid, edited, with_definition};

const TAG: u16 = ENUM + 1;
const SCOPES: [(u16, u16, &str); 4] = [
    (ARR, END_ARR, "Arr"),
    (OBJ, END_OBJ, "Obj"),
    (TAG, END_ENUM, "Enum"),
    (SUPPRESS_BEGIN, SUPPRESS_END, "Suppress"),
];

fn running(effects: &[u16]) -> Image {
    with_definition([Match::effects(effects).then(&[RETURN])])
}

fn call(return_to: usize, callee: usize) -> Op {
    Op::Call { nav: nav::DOWN, field: 0, return_to, callee }
}

/// A definition that calls one which runs `effects`, between `open` and `close`.
fn calling(open: u16, close: u16, effects: &[u16]) -> Image {
    with_definition([
        Match::effects(&[open]).then(&[NEW + 1]),
        call(NEW + 2, NEW + 3),
        Match::effects(&[close]).then(&[RETURN]),
        Match::effects(effects).then(&[RETURN]),
    ])
}

/// Asserts one finding, on the effect in this slot of the first new instruction.
#[track_caller]
fn assert_effect(image: &Image, slot: usize, rule: &str, fault: &str) {
    assert_only(&image.bytes, rule, (image.instruction(NEW) + 8 + 2 * slot, 2), &format!("step 21: {fault}"));
}

#[test]
fn a_scope_is_closed_by_its_own_effect() {
    let closers = ["EndArr", "EndObj", "EndEnum", "SuppressEnd"];
    for ((open, close, scope), closer) in SCOPES.into_iter().zip(closers) {
        assert_valid(&running(&[open, open, close, close]).bytes);
        let fault = format!("{closer} needs the innermost scope to be {scope}, but");
        assert_effect(
            &running(&[close]),
            0,
            "effect-stack",
            &format!("{fault} this definition has none open"),
        );
        for (other, _, name) in SCOPES[..3].iter().filter(|other| other.0 != open) {
            assert_effect(&running(&[*other, close]), 1, "effect-stack", &format!("{fault} it is {name}"));
        }
    }
}

#[test]
fn push_needs_an_array_and_set_an_object_or_a_variant() {
    assert_valid(&running(&[SET, ARR, PUSH, TAG, SET, END_ENUM, END_ARR]).bytes);
    assert_effect(
        &running(&[PUSH]),
        0,
        "effect-stack",
        "Push needs the innermost scope to be Arr, but it is Obj",
    );
    let fault = "Set needs the innermost scope to be Obj or Enum, but it is Arr";
    assert_effect(&running(&[ARR, SET, END_ARR]), 1, "effect-stack", fault);
}

#[test]
fn suppressed_effects_are_ignored() {
    assert_valid(&running(&[SUPPRESS_BEGIN, END_OBJ, PUSH, NODE, ARR, SUPPRESS_END]).bytes);
    assert_valid(&calling(SUPPRESS_BEGIN, SUPPRESS_END, &[PUSH, TEXT, ARR]).bytes);
    assert_rules(&calling(SUPPRESS_BEGIN, SUPPRESS_END, &[SUPPRESS_END]).bytes, &["effect-stack"]);
    assert_rules(&calling(SUPPRESS_BEGIN, SUPPRESS_END, &[SUPPRESS_BEGIN]).bytes, &["effect-stack"]);
}

#[test]
fn a_callee_sees_the_innermost_scope_but_cannot_close_it() {
    for (open, close, allowed, forbidden) in
        [(ARR, END_ARR, PUSH, SET), (OBJ, END_OBJ, SET, PUSH), (TAG, END_ENUM, SET, PUSH)]
    {
        assert_valid(&calling(open, close, &[allowed]).bytes);
        assert_rules(&calling(open, close, &[forbidden]).bytes, &["effect-stack"]);
        assert_rules(&calling(open, close, &[close]).bytes, &["effect-stack"]);
    }
}

#[test]
fn a_definition_is_checked_in_each_scope_that_it_is_called_in() {
    let called_twice = |effect| {
        with_definition([
            call(NEW + 1, NEW + 4),
            Match::effects(&[ARR]).then(&[NEW + 2]),
            call(NEW + 3, NEW + 4),
            Match::effects(&[END_ARR]).then(&[RETURN]),
            Match::effects(&[effect]).then(&[RETURN]),
        ])
    };
    assert_valid(&called_twice(NULL).bytes);
    for effect in [SET, PUSH, END_OBJ] {
        assert_rules(&called_twice(effect).bytes, &["effect-stack"]);
    }
    assert_rules(&called_twice(NODE).bytes, &["capture-without-node"]);
}

#[test]
fn a_path_ends_with_every_scope_closed() {
    let left_open = |effects: &[u16], open: &str| {
        let image = with_definition([Match::effects(effects).then(&[NEW + 1]), Op::Return]);
        let step = image.step(NEW + 1);
        let message = format!("step {step}: the path ends with {open} open; every scope must be closed");
        assert_only(&image.bytes, "effect-stack", (image.instruction(NEW + 1), 8), &message)
    };
    assert_eq!(
        left_open(&[OBJ, ARR], "[Arr in Obj]").skipped(),
        ["the flow of effects after an unbalanced one"]
    );
    left_open(&[ARR; 6], "[Arr in Arr in Arr in Arr in Arr in Arr]");
    left_open(&[ARR; 7], "[Arr in Arr in Arr in Arr in Arr in Arr in ...]");
    assert_rules(
        &with_definition([Match::effects(&[ARR]).then(&[])]).bytes,
        &["early-accept", "effect-stack"],
    );
}

#[test]
fn paths_that_meet_bring_equal_stacks() {
    let meeting = |one: &[u16], other: &[u16]| {
        with_definition([
            Match::default().then(&[NEW + 1, NEW + 2]),
            Match::effects(one).then(&[NEW + 3]),
            Match::effects(other).then(&[NEW + 3]),
            Match::effects(&[END_ARR, END_OBJ]).then(&[RETURN]),
        ])
    };
    assert_valid(&meeting(&[OBJ, ARR], &[OBJ, NULL, ARR]).bytes);
    let image = meeting(&[TAG, ARR], &[OBJ, ARR]);
    let message =
        "step 27: one path arrives with [Arr in Obj] open and another with [Arr in Enum]; they must agree";
    assert_only(&image.bytes, "effect-stack", (image.instruction(NEW + 3), 16), message);
    assert_rules(&meeting(&[OBJ, ARR], &[TAG, ARR]).bytes, &["effect-stack"]);
    let growing = Match { pre: vec![ARR], ..Match::new(nav::DOWN) }.then(&[NEW, RETURN]);
    assert_rules(&with_definition([growing]).bytes, &["effect-stack"]);
}

#[test]
fn each_unbalanced_definition_is_reported() {
    let image = edited(|m| {
        m.program.extend([PUSH, END_OBJ].map(|effect| Match::effects(&[effect]).then(&[RETURN])));
        [NEW, NEW + 1].into_iter().for_each(|target| m.entrypoint(target));
    });
    assert_rules(&image.bytes, &["effect-stack"; 2]);
}

#[test]
fn a_capture_follows_a_match() {
    assert_effect(
        &running(&[NODE, TEXT]),
        0,
        "capture-without-node",
        "Node runs on a path that has not matched a node",
    );
    let before_the_move =
        with_definition([Match { pre: vec![TEXT], ..Match::new(nav::DOWN) }.then(&[RETURN])]);
    assert_effect(
        &before_the_move,
        0,
        "capture-without-node",
        "Text runs on a path that has not matched a node",
    );
    assert_valid(
        &with_definition([Match { post: vec![NODE], ..Match::new(nav::STAY) }.then(&[RETURN])]).bytes,
    );
}

#[test]
fn the_node_reaches_the_first_successor_and_the_return_step_only() {
    let capture = NEW + 1;
    let after =
        |op| with_definition([op, Match { post: vec![NODE], ..Match::default() }.then(&[RETURN])]).bytes;
    assert_valid(&after(Match::new(nav::DOWN).then(&[capture, RETURN])));
    assert_valid(&after(call(capture, RETURN)));
    for op in [
        Match::new(nav::DOWN).then(&[RETURN, capture]),
        Match::new(nav::DOWN).then(&[capture, capture]),
        call(RETURN, capture),
    ] {
        assert_rules(&after(op), &["capture-without-node"]);
    }
}

#[test]
fn only_a_match_that_is_reached_accepts_early() {
    let accept = || Match::new(nav::DOWN).then(&[]);
    let image = with_definition([accept()]);
    let message = "step 21: a Match with no successor ends the query before its Return";
    assert_only(&image.bytes, "early-accept", (image.instruction(NEW), 8), message);
    assert_valid(&with_definition([Op::Return, accept()]).bytes);
}

#[test]
fn faults_outside_the_program_do_not_stop_the_analysis_but_those_inside_do() {
    let image = running(&[PUSH]);
    let mut bytes = image.bytes.clone();
    bytes[100] = 0xff;
    assert_rules(&bytes, &["checksum", "string-utf8", "effect-stack"]);
    seal(&mut bytes);
    bytes.push(0);
    assert_rules(&bytes, &["trailing-data", "string-utf8", "effect-stack"]);
    let findings = assert_rules(&image.patched(image.instruction(RETURN), [0x47]), &["segment"]);
    assert_eq!(findings.skipped(), ["the flow of effects"]);
}
