//! The value that the effects build, against the declared result type.

use fmtlint::catalogue::ptkq as rules;
use fmtlint_testkit::ptkq::program::effect::*;
use fmtlint_testkit::ptkq::program::{Match, Op, nav};
use fmtlint_testkit::ptkq::{Module, TypeDef, kind};

use crate::real_files::fixture;
use crate::{assert_rules, check};

const VOID: u16 = 0;
const A_NODE: u16 = 1;
/// `{ a: Node, b: Node? }`, with members 0 and 1.
const RECORD: u16 = 3;
const NODES: u16 = 4;
/// `Some(RECORD)` or `None`, with members 2 and 3. Members 4 and 5 are `a` and `None` of other types.
const CHOICE: u16 = 5;

/// A module whose one entrypoint starts with the first instruction. They are numbered from 4.
fn module(result_type: u16, ops: impl IntoIterator<Item = Op>) -> Vec<u8> {
    let mut module = Module::new();
    let [a, b, some, none, a_again] = ["a", "b", "Some", "None", "a"].map(|name| module.string(name));
    module.members = vec![[a, A_NODE], [b, 2], [some, RECORD], [none, VOID], [a_again, VOID], [none, A_NODE]];
    module.type_defs = vec![
        TypeDef::new(kind::VOID, 0, 0),
        TypeDef::new(kind::NODE, 0, 0),
        TypeDef::new(kind::OPTIONAL, A_NODE, 0),
        TypeDef::new(kind::STRUCT, 0, 2),
        TypeDef::new(kind::NON_EMPTY_ARRAY, A_NODE, 0),
        TypeDef::new(kind::ENUM, 2, 2),
        TypeDef::new(kind::STRUCT, 4, 1),
        TypeDef::new(kind::ENUM, 4, 2),
    ];
    module.entrypoint_of_type(4, result_type);
    module.program.extend(ops);
    module.write().bytes
}

fn moving(effects: &[u16], successors: &[usize]) -> Op {
    Match { post: effects.into(), ..Match::new(nav::DOWN) }.then(successors)
}

fn call(callee: usize, return_to: usize) -> Op {
    Op::Call { nav: nav::DOWN, field: 0, return_to, callee }
}

/// What is wrong with the result, or nothing.
fn fault(bytes: &[u8]) -> String {
    let findings = check(bytes);
    assert_eq!(
        (findings.kept().len() as u64, findings.notes()),
        (findings.count(rules::RESULT_TYPE), &[][..])
    );
    findings.kept().iter().map(|it| it.message.split_once("on one path, ").unwrap().1).collect()
}

#[test]
fn effects_are_run_as_the_vm_runs_them() {
    let cases: [(u16, &[u16], &str); 16] = [
        (VOID, &[NODE, CLEAR], ""),
        (VOID, &[SUPPRESS_BEGIN, NODE, SET, SUPPRESS_END], ""),
        (VOID, &[OBJ, END_OBJ], "the result is an object from step 6, but must have type 0, Void"),
        (A_NODE, &[NODE, OBJ, END_OBJ], ""),
        (A_NODE, &[], "the result is null, but must have type 1, Node"),
        // Only the name of the member counts, and the first field with that name.
        (RECORD, &[NODE, SET + 4, NULL, SET, SET + 1], ""),
        (RECORD, &[NULL, SET, NODE, SET], r#""a" is null from step 6, but must have type 1, Node"#),
        (RECORD, &[NODE, SET, TEXT, SET + 1], r#""b" is a string from step 6, but must have type 1, Node"#),
        (
            RECORD,
            &[NODE, SET + 1],
            r#"the result is an object without "a", but must have type 3, Struct, which requires that field"#,
        ),
        (
            NODES,
            &[ARR, END_ARR],
            "the result is an empty array from step 6, but must have type 4, NonEmptyArray",
        ),
        (
            NODES,
            &[ARR, NODE, PUSH, PUSH, END_ARR],
            "an element of the result is null from step 6, but must have type 1, Node",
        ),
        (CHOICE, &[ENUM + 2, NODE, SET, END_ENUM], ""),
        (CHOICE, &[ENUM + 3, NODE, END_ENUM], ""),
        (
            CHOICE,
            &[ENUM + 2, NODE, END_ENUM],
            r#""Some" is a node from step 6, but must have type 3, Struct"#,
        ),
        (
            CHOICE,
            &[ENUM + 4, END_ENUM],
            r#"the result is the variant "a" from step 6, but must have type 5, Enum, which has no such variant"#,
        ),
        (
            CHOICE,
            &[ENUM + 5, NODE, END_ENUM],
            r#"the result is the variant "None" from step 6, but must have type 5, Enum, which differs on whether that variant has a payload"#,
        ),
    ];
    for (result_type, effects, expected) in cases {
        assert_eq!(fault(&module(result_type, [moving(effects, &[5]), Op::Return])), expected, "{effects:?}");
    }
}

#[test]
fn every_branch_is_taken_even_within_a_call() {
    for wrong in 0..3 {
        let branch = |index| moving(&[if index == wrong { TEXT } else { NODE }], &[10]);
        let caller = [call(6, 5), moving(&[SET], &[10]), moving(&[], &[7, 8, 9])];
        let ops = caller.into_iter().chain([0, 1, 2].map(branch)).chain([Op::Return]);
        assert!(fault(&module(RECORD, ops)).starts_with(r#""a" is a string"#), "{wrong}");
    }
}

#[test]
fn a_path_that_never_returns_has_no_result() {
    let ops = [moving(&[], &[5, 6]), call(5, 7), moving(&[NODE], &[7]), Op::Return];
    assert_eq!(fault(&module(A_NODE, ops)), "");
    assert_eq!(fault(&module(A_NODE, [call(4, 5), Op::Return])), "");
}

#[test]
fn a_path_of_two_to_the_60_calls_is_given_up_with_a_note() {
    let definition = |at: usize| [call(at + 3, at + 1), call(at + 3, at + 2), Op::Return];
    let findings =
        check(&module(VOID, (0..60).flat_map(|level| definition(4 + 3 * level)).chain([Op::Return])));
    assert_eq!(findings.kept(), []);
    assert_eq!(
        findings.notes(),
        ["the types of results were checked only in part: the program has too many long paths"]
    );
    assert!(findings.work() < 200_000);
}

#[test]
fn modules_on_which_a_debug_vm_panics_get_a_warning() {
    assert_eq!(
        fault(&fixture("type-mismatch-fresh")),
        r#""c7" is a node from step 10, but must have type 1, Struct"#
    );
    assert_eq!(fault(&fixture("type-mismatch-mutant")), "the result is null, but must have type 0, Node");
}

#[test]
fn an_unbalanced_branch_is_an_error_whose_help_says_that_it_may_be_unreachable() {
    assert_rules(&fixture("dead-branch"), &["effect-stack"]);
    assert!(rules::EFFECT_STACK.remedy.contains("may be unreachable"));
}
