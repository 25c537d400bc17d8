//! The operands of each instruction, taken alone.

use std::fmt;

use super::shared::{Ids, Item, check_reserved, check_zeros};
use super::steps::Steps;
use super::symbols::{Classes, Symbols};
use super::types::Owners;
use crate::catalogue::{Rule, ptkq as rules};
use crate::finding::{Findings, Span};
use crate::formats::ptkq::instruction::{MATCH_SIZES, STEP_SIZE};
use crate::formats::ptkq::stored::Region;
use crate::formats::ptkq::{
    Call, Contents, Effect, EffectKind, Instruction, Match, Nav, NodeClass, Operation, Operator, Predicate,
    Stored, TypeKind,
};

pub(super) fn check(
    contents: &Contents<'_>,
    steps: &Steps<'_>,
    symbols: Symbols,
    owners: Option<Owners>,
    findings: &mut Findings,
) -> Classes {
    findings.spend(steps.code.steps().into());
    let mut checker = Checker {
        steps,
        symbols,
        owners,
        strings: Ids::strings(contents),
        regexes: Ids::regexes(contents),
        members: Ids::members(contents),
        item: Item::step(0),
        findings,
    };
    contents.instructions().for_each(|instruction| checker.instruction(&instruction));
    checker.symbols.classes
}

struct Checker<'c, 'a> {
    steps: &'c Steps<'a>,
    symbols: Symbols,
    owners: Option<Owners>,
    strings: Ids,
    regexes: Ids,
    members: Ids,
    /// The instruction in hand.
    item: Item,
    findings: &'c mut Findings,
}

impl Checker<'_, '_> {
    fn instruction(&mut self, instruction: &Instruction<'_>) {
        self.item = Item::step(instruction.step());
        let (region, first) = (instruction.region, instruction.region.u8(0));
        let segment = first.value >> 6;
        if segment != 0 {
            self.report(rules::SEGMENT, first.span(), "segment", format_args!("is {segment}; it must be 0"));
        }
        match instruction.operation() {
            Operation::Match(operands) => return self.match_operands(region, &operands),
            Operation::Call(call) => self.call(region, call),
            Operation::Return => self.unused_bytes(region.split(1).1),
            Operation::Trampoline(return_step) => {
                self.unused_bytes(region.split(2).0.split(1).1);
                self.jump("return step", return_step);
                self.unused_bytes(region.split(4).1);
            }
        }
        check_reserved(self.item, "node class", instruction.class_bits().into(), first.span(), self.findings);
    }

    fn call(&mut self, region: Region<'_>, call: Call) {
        self.nav(region, call.nav);
        if call.nav == Some(Nav::Epsilon) {
            let message = format_args!("is 0, Epsilon, which a Call must not have");
            self.report(rules::NAV, region.u8(1).span(), "nav", message);
        }
        self.symbols.node_fields.check_optional(self.item, "field", call.field, self.findings);
        self.jump("return step", call.return_step);
        self.jump("callee", call.callee);
    }

    fn match_operands(&mut self, region: Region<'_>, operands: &Match<'_>) {
        self.nav(region, operands.nav);
        self.node_test(region, operands);
        if operands.nav == Some(Nav::Epsilon) {
            self.epsilon(region, operands);
        }
        if region.len() > STEP_SIZE {
            self.size(region, operands);
        }
        operands.pre_effects().for_each(|effect| self.effect(effect));
        for field in operands.negated_fields.iter() {
            self.symbols.node_fields.check(self.item, "negated field", field, self.findings);
        }
        operands.post_effects().for_each(|effect| self.effect(effect));
        if let Some(predicate) = operands.predicate {
            self.predicate(predicate);
        }
        operands.successors.iter().for_each(|step| self.jump("successor", step));
    }

    fn nav(&mut self, region: Region<'_>, nav: Option<Nav>) {
        if nav.is_none() {
            let byte = region.u8(1);
            let message =
                format_args!("is {:#04x}; it must be 0 to 8, or a way up by 1 to 63 levels", byte.value);
            self.report(rules::NAV, byte.span(), "nav", message);
        }
    }

    fn node_test(&mut self, region: Region<'_>, operands: &Match<'_>) {
        let node_type = operands.node_type;
        match operands.class {
            None => {
                let message = format_args!("is 3; it must be 0 (any), 1 (named) or 2 (anonymous)");
                self.report(rules::NODE_KIND, region.u8(0).span(), "node class", message);
            }
            Some(NodeClass::Any) if node_type.value != 0 => {
                let message = format_args!("is {}; with node class 0 (any) it must be 0", node_type.value);
                self.report(rules::NODE_KIND, node_type.span(), "node type", message);
            }
            Some(class) => self.symbols.check_node_type(self.item, class, node_type, self.findings),
        }
        self.symbols.node_fields.check_optional(self.item, "field", operands.field, self.findings);
    }

    fn epsilon(&mut self, region: Region<'_>, operands: &Match<'_>) {
        let (field, span) = if matches!(operands.class, Some(NodeClass::Named | NodeClass::Anonymous)) {
            ("node class", region.u8(0).span())
        } else if operands.field.value != 0 {
            ("field", operands.field.span())
        } else if !operands.negated_fields.is_empty() {
            ("negated field", operands.negated_fields.0.span())
        } else if let Some(predicate) = operands.predicate {
            ("predicate", predicate.head.span())
        } else {
            return;
        };
        let message = format_args!("is given, but an Epsilon Match tests nothing");
        self.report(rules::EPSILON_CONSTRAINT, span, field, message);
    }

    /// Checks the counts of a Match that has them against its size.
    fn size(&mut self, region: Region<'_>, operands: &Match<'_>) {
        let (counts, size, used) = (region.u16(6), region.len(), operands.slots_used);
        let slots_in = |size: u64| size.saturating_sub(STEP_SIZE) / 2;
        let Some(unused) = operands.unused else {
            let message = format_args!("ask for {used} slots; a Match{size} has {}", slots_in(size));
            self.report(rules::MATCH_COUNTS, counts.span(), "counts", message);
            return self.findings.skip("the operands of a Match whose counts do not fit");
        };
        if counts.value & 1 == 1 {
            let message = format_args!("are {:#06x}; bit 0 must be 0", counts.value);
            self.report(rules::MATCH_COUNTS, counts.span(), "counts", message);
        }
        let fits_in_the_head = used <= 1 && operands.successors.len() == usize::from(used);
        let needed = if fits_in_the_head { 0 } else { used.into() };
        match MATCH_SIZES.into_iter().find(|&smaller| slots_in(smaller) >= needed) {
            Some(smaller) if smaller < size => {
                let message = format_args!("is Match{size}, but the operands fit a Match{smaller}");
                self.report(rules::MATCH_SIZE, region.u8(0).span(), "opcode", message);
            }
            _ => {
                let what = format_args!("{}: unused slots", self.item);
                check_zeros(rules::PADDING, "unused slots", unused.0, what, self.findings);
            }
        }
    }

    fn effect(&mut self, effect: Effect) {
        let (span, argument) = (effect.0.span(), effect.argument());
        let (field, owner) = match effect.kind() {
            Some(EffectKind::Set) => ("Set argument", TypeKind::Struct),
            Some(EffectKind::Enum) => ("Enum argument", TypeKind::Enum),
            Some(_) => return check_reserved(self.item, "effect argument", argument, span, self.findings),
            None => {
                let message = format_args!("is {}; it must be at most 13", effect.code());
                return self.report(rules::EFFECT_OPCODE, span, "effect code", message);
            }
        };
        if self.members.check(self.item, field, Stored { value: argument, ..effect.0 }, self.findings)
            && self.owners.as_ref().is_some_and(|owners| !owners.has(owner, argument))
        {
            let message = format_args!("is member {argument}, which belongs to no {owner:?} type");
            self.report(rules::MEMBER_OWNER, span, field, message);
        }
    }

    fn predicate(&mut self, predicate: Predicate) {
        let (head, code) = (predicate.head, predicate.code());
        check_reserved(self.item, "predicate's reserved part", head.value >> 9, head.span(), self.findings);
        let takes_regex =
            predicate.operator().map(|op| matches!(op, Operator::Matches | Operator::DoesNotMatch));
        let fault = match (takes_regex, predicate.is_regex()) {
            (None, _) => "it must be at most 6",
            (Some(true), false) => "it takes a regex, but the regex flag is clear",
            (Some(false), true) => "it takes a string, but the regex flag is set",
            (Some(_), is_regex) => {
                let ids = if is_regex { &self.regexes } else { &self.strings };
                ids.check(self.item, "predicate operand", predicate.operand, self.findings);
                return;
            }
        };
        self.report(
            rules::PREDICATE_OP,
            head.span(),
            "predicate operator",
            format_args!("is {code}; {fault}"),
        );
        self.findings.skip("the operand of a damaged predicate");
    }

    fn jump(&mut self, field: &'static str, target: Stored<u16>) {
        self.steps.check_target(rules::JUMP_TARGET, self.item, field, target, self.findings);
    }

    fn unused_bytes(&mut self, region: Region<'_>) {
        let what = format_args!("{}: unused bytes", self.item);
        check_zeros(rules::RESERVED, "reserved", region, what, self.findings);
    }

    #[cold]
    fn report(&mut self, rule: &'static Rule, span: Span, field: &'static str, fault: fmt::Arguments<'_>) {
        self.findings.report(rule, span, field, format_args!("{}: {field} {fault}", self.item));
    }
}
