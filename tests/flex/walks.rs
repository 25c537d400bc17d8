//! Where the transitions of the compressed layout lead.

use std::rc::Rc;

use fmtlint::formats::flex::Layout;
use fmtlint::formats::flex::TableId::*;
use fmtlint_testkit::flex::{Fallback, HEAD, Scanner, TAIL};

use crate::support::*;

#[test]
fn every_state_steps_to_the_end_of_buffer_state() {
    let allowed = "must step to the end-of-buffer state, 3, on class 0";
    let own = compressed().with(Base, 6, 6).with(Def, 7, 6);
    assert_finds(&own, &[&format!("eob-state: yy_nxt[6] is 7, but state 6 {allowed}")]);
    assert_skips(&own, &[THE_WALKS]);
    assert_finds(
        &compressed().with(Def, 7, 3),
        &[&format!("eob-state: yy_def[7] is 3, but state 7 {allowed}")],
    );
    let shared = compressed().with(Base, 9, 1).with(Def, 7, 9).with(Meta, 3, 1).with(Meta, 4, 1);
    assert_finds(&shared, &[&format!("eob-state: yy_nxt[1] is 5, but state 1 {allowed}")]);
}

#[test]
fn the_end_of_buffer_state_has_no_transition() {
    let allowed = "the end-of-buffer state, 3, must have no transition on class";
    assert_finds(&compressed().with(Nxt, 4, 4), &[&format!("eob-state: yy_nxt[4] is 4, but {allowed} 0")]);
    assert_finds(&compressed().with(Def, 3, 6), &[&format!("eob-state: yy_def[3] is 6, but {allowed} 4")]);
    assert_valid(&compressed().with(Def, 3, 7));
}

#[test]
fn a_start_state_has_every_class() {
    let allowed = "must have a transition on class";
    assert_finds(
        &compressed().with(Nxt, 3, 8),
        &[&format!("default-rule: yy_nxt[3] is 8, but start state 1 {allowed} 2, for the default rule")],
    );
    assert_finds(
        &compressed().with(Def, 1, 8),
        &[&format!("default-rule: yy_chk[2] is 9, but start state 1 {allowed} 1, for the default rule")],
    );
    assert_finds(
        &compressed().with(Def, 2, 4),
        &[&format!("default-rule: yy_chk[1] is 9, but start state 2 {allowed} 1, for the default rule")],
    );
    let on_nul = unclassed().set().with(NulTrans, 2, 0);
    assert_finds(
        &on_nul,
        &[&format!(
            "default-rule: yy_NUL_trans[2] is 0, but start state 2 {allowed} 128, for the default rule"
        )],
    );
}

#[test]
fn one_byte_is_a_token() {
    let allowed = "a state that one byte leads to from a start state must accept a rule";
    assert_finds(
        &compressed().with(Accept, 4, 0),
        &[&format!("default-rule: yy_accept[4] is 0, but {allowed}")],
    );
    assert_finds(
        &unclassed().set().with(NulTrans, 1, 6),
        &[&format!("default-rule: yy_accept[6] is 0, but {allowed}")],
    );
    for entry in [2, 3 | HEAD] {
        assert_finds(
            &lists().with(Acclist, 4, entry),
            &[
                "default-rule 81+1 yy_accept: the list of state 5 lacks the default rule, 3, but one byte leads there from a start state",
            ],
        );
    }
}

#[test]
fn unreachable_states_are_one_warning() {
    assert_finds(
        &compressed().with(Nxt, 6, 6),
        &["unreachable-state 243+1 yy_base: no input leads to state 7, but flex writes only states in use"],
    );
    assert_finds(
        &compressed().with(Nxt, 5, 8),
        &[
            "unreachable-state 242+1 yy_base: no input leads to state 6 or to 1 more, but flex writes only states in use",
        ],
    );
}

#[test]
fn a_state_is_not_reached_through_its_own_loop() {
    for fallback in [Fallback::Jam, Fallback::Template] {
        let small = Scanner { fallback: Rc::new(move |_| fallback), ..unclassed() };
        for class in [1, 128] {
            assert_rules(
                &small.with_transition(6, 4, 0).with_transition(7, class, 7).set(),
                &["unreachable-state"],
            );
        }
    }
}

#[test]
fn states_need_not_be_numbered_as_they_are_found() {
    for scanner in [unclassed(), Scanner { has_nul_table: true, ..Scanner::small(Layout::Full) }] {
        for class in [1, scanner.classes] {
            assert_valid(&scanner.with_transition(5, 2, 7).with_transition(7, class, 6).set());
        }
    }
}

#[test]
fn a_tail_comes_after_its_head_on_every_path() {
    let scanner = Scanner::with_trailing_context();
    assert_valid(&scanner.set());
    let finding = "trailing-context: yy_acclist[6] is 8194, but start state 2 leads to this tail of rule 2 without passing its head, 16386";
    assert_finds(&lists().with(Acclist, 5, 1 | HEAD), &[finding]);
    assert_finds(&scanner.with_transition(4, 3, 7).set(), &[finding]);
    assert_valid(&scanner.with_transition(7, 1, 7).set());
    assert_valid(&scanner.with_rules(6, &[]).with_rules(1, &[2 | HEAD]).with_rules(2, &[2 | HEAD]).set());
    assert_rules(&scanner.with_rules(6, &[]).with_rules(2, &[2 | HEAD]).set(), &["trailing-context"]);
}

#[test]
fn a_head_in_the_tails_own_list_counts_only_after_it() {
    let headless = Scanner::with_trailing_context().with_rules(6, &[]);
    assert_valid(&headless.with_rules(7, &[2 | TAIL, 2 | HEAD]).set());
    assert_rules(&headless.with_rules(7, &[2 | HEAD, 2 | TAIL]).set(), &["trailing-context"]);
}

#[test]
fn paths_to_a_tail_run_through_fallbacks_templates_and_nul() {
    let plain = Scanner::with_trailing_context();
    let inheriting = Scanner {
        fallback: Rc::new(|state| if state == 4 { Fallback::State(6) } else { Fallback::Jam }),
        ..plain.clone()
    };
    assert_valid(&inheriting.set());
    assert_rules(&inheriting.with_transition(4, 4, 7).set(), &["trailing-context"]);

    let templated = Scanner { fallback: Rc::new(|_| Fallback::Template), ..plain.clone() };
    assert_rules(&templated.with_transition(4, 3, 7).set(), &["trailing-context"]);

    let with_nul = Scanner { accepts: plain.accepts, has_lists: true, ..unclassed() };
    assert_valid(&with_nul.set());
    assert_rules(&with_nul.with_transition(4, 128, 7).set(), &["trailing-context"]);
}
