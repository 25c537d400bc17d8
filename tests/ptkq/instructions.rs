//! Each instruction, taken alone.

use fmtlint::formats::ptkq::SectionKind::Entrypoints;
use fmtlint_testkit::ptkq::program::{Match, Op, class, effect, nav, operator};
use fmtlint_testkit::ptkq::sample::{self, index::*};
use fmtlint_testkit::ptkq::{Image, TypeDef, kind};

use crate::{NEW, assert_only, assert_rules, assert_valid, check, edited, with_definition};

/// The sample with `patch` in one of its instructions, and the offset of the patch.
fn patched(instruction: usize, offset: usize, patch: impl AsRef<[u8]>) -> (Vec<u8>, usize) {
    let image = sample::query().write();
    let at = image.instruction(instruction) + offset;
    (image.patched(at, patch), at)
}

#[track_caller]
fn assert_patch(instruction: usize, offset: usize, patch: &[u8], rule: &str, message: &str) {
    let (bytes, at) = patched(instruction, offset, patch);
    assert_only(&bytes, rule, (at, patch.len()), message);
}

fn running(operands: Match) -> Image {
    with_definition([operands.then(&[RETURN])])
}

#[test]
fn an_undefined_opcode_hides_only_what_follows_it() {
    let (bytes, at) = patched(CALL, 0, [9]);
    let findings = assert_only(&bytes, "opcode", (at, 1), "step 9: opcode is 9; it must be at most 8");
    assert_eq!(
        findings.skipped(),
        ["the instructions after one that cannot be decoded", "the flow of effects"]
    );

    let (mut bytes, _) = patched(ITEM, 0, [15]);
    let successor = sample::query().write().instruction(ROOT) + 6;
    for (step, is_known_to_be_wrong) in [(8, true), (15, true), (16, false), (20, false), (21, true)] {
        bytes[successor] = step;
        let wrong = check(&bytes).count(fmtlint::catalogue::ptkq::JUMP_TARGET);
        assert_eq!(wrong, u64::from(is_known_to_be_wrong), "step {step}");
    }
}

#[test]
fn the_last_instruction_ends_within_the_program() {
    let message = "step 19: a Match24 takes 3 steps, but the program has 21 in all";
    assert_patch(COMPARE, 0, &[2], "instruction-overrun", message);
}

#[test]
fn the_first_byte_has_no_segment_and_a_class_only_in_a_match() {
    assert_patch(RETURN, 0, &[0x87], "segment", "step 14: segment is 2; it must be 0");
    assert_patch(ROOT, 0, &[0x50], "segment", "step 6: segment is 1; it must be 0");
    assert_patch(CALL, 0, &[0x26], "reserved", "step 9: node class is 2; it must be 0");
    let message = "step 6: node class is 3; it must be 0 (any), 1 (named) or 2 (anonymous)";
    assert_patch(ROOT, 0, &[0x30], "node-kind", message);
    assert_patch(
        OPEN,
        2,
        &[7, 0],
        "node-kind",
        "step 7: node type is 7; with node class 0 (any) it must be 0",
    );
}

#[test]
fn the_unused_bytes_of_return_and_trampoline_are_zero() {
    for (instruction, step, offsets) in [(RETURN, 14, &[1, 2, 3, 4, 5, 6, 7][..]), (1, 2, &[1, 4, 5, 6, 7])] {
        let message = format!("step {step}: unused bytes must be zero; found 01");
        offsets.iter().for_each(|&offset| assert_patch(instruction, offset, &[1], "reserved", &message));
    }
}

#[test]
fn exactly_the_defined_navs_pass() {
    for nav in 1..=u8::MAX {
        for (instruction, step) in [(ROOT, 6), (CALL, 9)] {
            if matches!(nav, 9..=0x40 | 0x80 | 0xc0) {
                let message = format!(
                    "step {step}: nav is {nav:#04x}; it must be 0 to 8, or a way up by 1 to 63 levels"
                );
                assert_patch(instruction, 1, &[nav], "nav", &message);
            } else {
                assert_valid(&patched(instruction, 1, [nav]).0);
            }
        }
    }
    assert_patch(CALL, 1, &[0], "nav", "step 9: nav is 0, Epsilon, which a Call must not have");
}

#[test]
fn counts_fit_the_slots() {
    let (bytes, at) = patched(CLOSE, 6, [3 << 2]);
    let findings =
        assert_only(&bytes, "match-counts", (at, 2), "step 12: counts ask for 5 slots; a Match16 has 4");
    assert_eq!(findings.skipped()[0], "the operands of a Match whose counts do not fit");
    assert_patch(CLOSE, 6, &[5, 0x40], "match-counts", "step 12: counts are 0x4005; bit 0 must be 0");
    assert_patch(
        CLOSE,
        6,
        &[0xfe, 0xff],
        "match-counts",
        "step 12: counts ask for 54 slots; a Match16 has 4",
    );

    let image = sample::query().into_version_1(true).write();
    let at = image.instruction(CLOSE) + 6;
    let message = "step 12: counts ask for 65 slots; a Match16 has 4";
    assert_only(&image.patched(at, [0x7e]), "match-counts", (at, 2), message);
}

#[test]
fn a_match_has_the_smallest_size_that_fits() {
    let sizes = [
        (1, 8, 16),
        (2, 16, 24),
        (4, 16, 24),
        (5, 24, 32),
        (8, 24, 32),
        (12, 32, 48),
        (13, 48, 64),
        (20, 48, 64),
    ];
    for (successors, size, larger) in sizes {
        let image = |oversize| {
            with_definition([Match { oversize, ..Match::default() }.then(&vec![RETURN; successors])])
        };
        assert_valid(&image(0).bytes);
        let message = format!("step 21: opcode is Match{larger}, but the operands fit a Match{size}");
        assert_only(&image(1).bytes, "match-size", (image(1).instruction(NEW), 1), &message);
    }
    let unreached = |operands: Match| edited(|m| m.program.push(operands.then(&[]))).bytes;
    assert_valid(&unreached(Match::effects(&[effect::NULL])));
    assert_rules(&unreached(Match { oversize: 1, ..Match::default() }), &["match-size"]);
}

#[test]
fn unused_slots_are_zero() {
    assert_patch(CLOSE, 14, &[1], "padding", "step 12: unused slots must be zero; found 01");
}

#[test]
fn effects_have_a_defined_code_and_an_argument_only_if_they_take_one() {
    let code = (14u16 << 10).to_le_bytes();
    assert_patch(OPEN, 8, &code, "effect-opcode", "step 7: effect code is 14; it must be at most 13");
    assert_patch(APPEND, 8, &code, "effect-opcode", "step 10: effect code is 14; it must be at most 13");
    let argument = (effect::ARR + 1023).to_le_bytes();
    assert_patch(OPEN, 8, &argument, "reserved", "step 7: effect argument is 1023; it must be 0");
}

#[test]
fn set_and_enum_name_a_member_of_their_kind_of_type() {
    let cases = [
        (14, effect::SET + 3, "effect-member", "Set argument is member 3; it must be from 0 to 2"),
        (8, effect::ENUM + 3, "effect-member", "Enum argument is member 3; it must be from 0 to 2"),
        (14, effect::SET + 1, "member-owner", "Set argument is member 1, which belongs to no Struct type"),
        (8, effect::ENUM, "member-owner", "Enum argument is member 0, which belongs to no Enum type"),
        (8, effect::ENUM + 2, "member-owner", "Enum argument is member 2, which belongs to no Enum type"),
    ];
    for (offset, effect, rule, fault) in cases {
        assert_patch(ITEM, offset, &effect.to_le_bytes(), rule, &format!("step 16: {fault}"));
    }
}

#[test]
fn a_member_belongs_to_any_type_whose_range_covers_it() {
    for kind in [kind::STRUCT, kind::ENUM] {
        let overlapping =
            [(0, 3), (0, 1), (1, 1), (2, 0)].map(|(first, count)| TypeDef::new(kind, first, count));
        let image = edited(|m| m.type_defs.extend(overlapping));
        let (offset, effect) =
            if kind == kind::STRUCT { (14, effect::SET + 1) } else { (8, effect::ENUM + 2) };
        assert_valid(&image.patched(image.instruction(ITEM) + offset, effect.to_le_bytes()));
    }
}

#[test]
fn a_predicate_has_the_kind_of_operand_that_its_operator_takes() {
    for code in 0..=4 {
        assert_valid(&patched(COMPARE, 8, [code, 0]).0);
        let message =
            format!("step 19: predicate operator is {code}; it takes a string, but the regex flag is set");
        assert_patch(COMPARE, 8, &[code, 1], "predicate-op", &message);
    }
    for code in 5..=6 {
        assert_valid(&patched(ITEM, 18, [code, 1]).0);
        let message =
            format!("step 16: predicate operator is {code}; it takes a regex, but the regex flag is clear");
        assert_patch(ITEM, 18, &[code, 0], "predicate-op", &message);
    }
    assert_patch(
        COMPARE,
        8,
        &[7, 0],
        "predicate-op",
        "step 19: predicate operator is 7; it must be at most 6",
    );
    assert_patch(COMPARE, 8, &[0, 2], "reserved", "step 19: predicate's reserved part is 1; it must be 0");
    for id in [0, 2] {
        let message = format!("step 16: predicate operand is regex {id}; it must be from 1 to 1");
        assert_patch(ITEM, 20, &[id, 0], "regex-id", &message);
    }
    let message = "step 19: predicate operand is string 11; it must be from 1 to 10";
    assert_patch(COMPARE, 10, &[11, 0], "string-id", message);
}

#[test]
fn jumps_land_on_the_start_of_an_instruction() {
    let faults = [
        (0, "the preamble; it must start a later instruction"),
        (8, "which holds operands; it must start an instruction"),
        (15, "which is filler; it must start an instruction"),
        (20, "which holds operands; it must start an instruction"),
        (21, "but the program has 21 steps"),
    ];
    let jumps = [
        (OPEN, 12, "step 7: successor"),
        (CALL, 4, "step 9: return step"),
        (CALL, 6, "step 9: callee"),
        (1, 2, "step 2: return step"),
    ];
    let image = sample::query().write();
    for (step, fault) in faults {
        for (instruction, offset, what) in jumps {
            assert_patch(
                instruction,
                offset,
                &[step, 0],
                "jump-target",
                &format!("{what} is step {step}, {fault}"),
            );
        }
        let (at, message) =
            (image.section(Entrypoints) + 10, format!("entrypoint 1: target is step {step}, {fault}"));
        assert_only(&image.patched(at, [step]), "entrypoint-target", (at, 2), &message);
    }
}

#[test]
fn filler_may_end_the_program_and_the_program_may_have_65535_steps() {
    let image = edited(|m| m.program.push(Op::Filler));
    assert_valid(&image.bytes);
    assert_rules(&image.patched(image.instruction(ROOT) + 6, [21]), &["jump-target"]);
    let longest = edited(|m| {
        m.program.extend(vec![Op::Filler; 65_535 - 22]);
        m.entrypoint(m.program.len());
        m.program.push(Op::Return);
    });
    assert_valid(&longest.bytes);
}

#[test]
fn operands_are_listed_symbols_or_in_an_unlinked_module_strings() {
    let operands = [
        (ROOT, 2, "step 6: node type", "NodeTypes"),
        (CALL, 2, "step 9: field", "NodeFields"),
        (ITEM, 4, "step 16: field", "NodeFields"),
        (ITEM, 10, "step 16: negated field", "NodeFields"),
    ];
    let unlinked = sample::query().into_version_1(false).write();
    for (instruction, offset, what, table) in operands {
        assert_patch(
            instruction,
            offset,
            &[10, 0],
            "symbol-table",
            &format!("{what} is 10, which {table} does not list"),
        );
        let at = unlinked.instruction(instruction) + offset;
        [0, 10].into_iter().for_each(|id| assert_valid(&unlinked.patched(at, [id])));
        let message = format!("{what} is string 11; it must be from 1 to 10");
        assert_only(&unlinked.patched(at, [11]), "string-id", (at, 2), &message);
    }
    assert_patch(
        ITEM,
        10,
        &[0, 0],
        "symbol-table",
        "step 16: negated field is 0, which NodeFields does not list",
    );
    assert_rules(&edited(|m| m.node_fields[1][0] = 10).bytes, &["symbol-table"]);
}

#[test]
fn an_epsilon_match_tests_nothing() {
    let epsilon = || Match::new(nav::EPSILON);
    let cases = [
        (Match { class: class::NAMED, ..epsilon() }, "node class", 0, 1),
        (Match { class: class::ANONYMOUS, ..epsilon() }, "node class", 0, 1),
        (Match { field: 9, ..epsilon() }, "field", 4, 2),
        (Match { negated: vec![9, 25], ..epsilon() }, "negated field", 8, 4),
        (Match { predicate: Some([operator::EQUALS, 1]), ..epsilon() }, "predicate", 8, 2),
    ];
    for (operands, field, offset, length) in cases {
        assert_valid(&running(Match { nav: nav::STAY, ..operands.clone() }).bytes);
        let (image, message) =
            (running(operands), format!("step 21: {field} is given, but an Epsilon Match tests nothing"));
        assert_only(&image.bytes, "epsilon-constraint", (image.instruction(NEW) + offset, length), &message);
    }
}
