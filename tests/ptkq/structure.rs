//! The preamble, and loops that do not move.

use fmtlint_testkit::ptkq::Module;
use fmtlint_testkit::ptkq::program::{Match, Op, effect, nav};
use fmtlint_testkit::ptkq::sample::{self, index::RETURN};

use crate::{NEW, assert_only, assert_rules, assert_valid, edited, with_definition};

#[test]
fn the_preamble_is_a_chain_and_may_lie_anywhere() {
    assert_valid(
        &edited(|m| {
            m.program[0] = Match { post: vec![effect::OBJ], ..Match::default() }.then(&[NEW + 1]);
            m.program[1] = Op::Filler;
            m.program.extend([
                Match::effects(&[effect::END_OBJ]).then(&[RETURN]),
                Op::Trampoline { return_to: NEW },
            ]);
        })
        .bytes,
    );
}

#[test]
fn the_matches_of_the_preamble_do_one_thing() {
    for (index, step, effect, name) in [(0, 0, effect::OBJ, "Obj"), (2, 3, effect::END_OBJ, "EndObj")] {
        let next = index + 1;
        let wrong = [
            Match::effects(&[effect::ARR]).then(&[next]),
            Match::effects(&[effect, effect::NULL]).then(&[next]),
            Match::effects(&[]).then(&[next]),
            Match::effects(&[effect]).then(&[next, next]),
            Match::effects(&[effect]).then(&[]),
            Match { nav: nav::STAY, ..Match::effects(&[effect]) }.then(&[next]),
        ];
        let message = format!(
            "step {step}: the preamble needs an Epsilon Match with one successor whose only effect is {name}, \
             not this Match"
        );
        for op in wrong {
            let length = op.steps() * 8;
            let image = edited(|m| m.program[index] = op);
            assert_only(&image.bytes, "preamble", (image.instruction(index), length), &message);
        }
    }
}

#[test]
fn the_preamble_has_a_trampoline_and_ends_in_a_return() {
    let image = edited(|m| m.program[1] = Op::Return);
    let message = "step 2: the preamble needs a Trampoline, not this Return";
    let findings = assert_only(&image.bytes, "preamble", (image.instruction(1), 8), message);
    assert_eq!(findings.skipped(), ["the rest of the preamble", "the flow of effects"]);
    let image =
        edited(|m| m.program[3] = Op::Call { nav: nav::DOWN, field: 0, return_to: RETURN, callee: RETURN });
    let message = "step 5: the preamble needs a Return, not this Call";
    assert_only(&image.bytes, "preamble", (image.instruction(3), 8), message);
}

#[test]
fn step_0_holds_an_instruction() {
    let message = "step 0 holds no instruction; it must begin the preamble";
    for (program, length) in [(vec![], 0), (vec![Op::Filler, Op::Return], 8)] {
        assert_only(&Module { program, ..Module::new() }.write().bytes, "preamble", (256, length), message);
    }
}

#[test]
fn there_is_one_trampoline() {
    let image = with_definition([Op::Trampoline { return_to: 2 }]);
    let message = "step 21 is a Trampoline; the only one must be the preamble's, at step 2";
    assert_only(&image.bytes, "preamble", (image.instruction(NEW), 8), message);
    let message = "step 2 is a Trampoline; the only one must be the preamble's, at step 21";
    assert_only(
        &image.patched(image.instruction(0) + 10, [21]),
        "preamble",
        (image.instruction(1), 8),
        message,
    );
}

#[test]
fn a_link_that_another_rule_finds_unreadable_is_reported_once() {
    let image = sample::query().write();
    let faults = [
        (0, 9, "opcode"),
        (1, 9, "nav"),
        (7, 0xff, "match-counts"),
        (9, 0xfc, "effect-opcode"),
        (10, 1, "jump-target"),
    ];
    for (offset, value, rule) in faults {
        assert_rules(&image.patched(image.instruction(0) + offset, [value]), &[rule]);
    }
}

#[test]
fn a_cycle_must_move_the_cursor() {
    let cycle =
        |nav| with_definition([Match::default().then(&[RETURN, NEW + 1]), Match::new(nav).then(&[NEW])]);
    for image in [nav::EPSILON, nav::STAY, nav::STAY_EXACT].map(cycle) {
        let message = "step 23: going to step 21 closes a cycle in which nothing moves the cursor";
        assert_only(&image.bytes, "stalled-loop", (image.instruction(NEW + 1) + 6, 2), message);
    }
    [nav::NEXT, nav::UP_ONE].map(cycle).iter().for_each(|image| assert_valid(&image.bytes));
}

#[test]
fn a_call_stalls_through_its_callee_only() {
    let call = |nav, return_to, callee| with_definition([Op::Call { nav, field: 0, return_to, callee }]);
    let image = call(nav::STAY, RETURN, NEW);
    let message = "step 21: going to step 21 closes a cycle in which nothing moves the cursor";
    assert_only(&image.bytes, "stalled-loop", (image.instruction(NEW) + 6, 2), message);
    assert_valid(&call(nav::DOWN, RETURN, NEW).bytes);
    assert_valid(&call(nav::STAY, NEW, RETURN).bytes);
}

#[test]
fn paths_that_meet_are_no_cycle_and_separate_cycles_are_each_reported() {
    let links =
        |targets: &[&[usize]]| with_definition(targets.iter().map(|next| Match::default().then(next))).bytes;
    assert_valid(&links(&[&[NEW + 1, NEW + 2], &[NEW + 2], &[RETURN], &[NEW]]));
    assert_rules(&links(&[&[NEW], &[NEW + 2], &[NEW + 1], &[NEW]]), &["stalled-loop"; 2]);
}
