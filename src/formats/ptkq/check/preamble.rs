//! The chain from step 0, which wraps the chosen entrypoint's result in an object.

use std::fmt;

use super::steps::{Role, Steps};
use crate::catalogue::ptkq as rules;
use crate::finding::{Findings, Span};
use crate::formats::ptkq::instruction::STEP_SIZE;
use crate::formats::ptkq::{EffectKind, Instruction, Nav, Operation};

pub(super) fn check(steps: &Steps<'_>, findings: &mut Findings) {
    let mut own_trampoline = None;
    if follow(steps, &mut own_trampoline, findings).is_none() {
        findings.skip("the rest of the preamble");
    }
    for trampoline in &steps.trampolines {
        // If the chain broke before its Trampoline, the first is taken for that one.
        let own = *own_trampoline.get_or_insert(trampoline.step());
        if trampoline.step() != own {
            let message = format_args!(
                "step {} is a Trampoline; the only one must be the preamble's, at step {own}",
                trampoline.step()
            );
            findings.report(rules::PREAMBLE, trampoline.span(), "instruction", message);
        }
    }
}

/// Stops at the first link that is wrong, or that another rule has found unreadable.
fn follow(steps: &Steps<'_>, own_trampoline: &mut Option<u16>, findings: &mut Findings) -> Option<()> {
    if matches!(steps.role(0), None | Some(Role::Filler)) {
        let span = steps.code.region.split(STEP_SIZE).0.span();
        return report(
            span,
            format_args!("step 0 holds no instruction; it must begin the preamble"),
            findings,
        );
    }
    let next = effect_link(&steps.code.at(0).ok()?, EffectKind::Obj, findings)?;
    let trampoline = steps.target(next)?;
    let Operation::Trampoline(return_step) = trampoline.operation() else {
        return misplaced(&trampoline, "a Trampoline", findings);
    };
    *own_trampoline = Some(next);
    let next = effect_link(&steps.target(return_step.value)?, EffectKind::EndObj, findings)?;
    let last = steps.target(next)?;
    if matches!(last.operation(), Operation::Return) {
        Some(())
    } else {
        misplaced(&last, "a Return", findings)
    }
}

/// Returns the successor of a Match that does nothing but `effect`.
fn effect_link(instruction: &Instruction<'_>, effect: EffectKind, findings: &mut Findings) -> Option<u16> {
    if let Operation::Match(operands) = instruction.operation() {
        operands.unused?;
        let mut effects = operands.pre_effects().chain(operands.post_effects());
        let first = match effects.next() {
            Some(first) => Some(first.kind()?),
            None => None,
        };
        let is_plain = operands.nav? == Nav::Epsilon && operands.successors.len() == 1;
        if is_plain && first == Some(effect) && effects.next().is_none() {
            return operands.successors.iter().next().map(|step| step.value);
        }
    }
    let expected = format_args!("an Epsilon Match with one successor whose only effect is {effect:?}");
    misplaced(instruction, expected, findings)
}

fn misplaced<T>(found: &Instruction<'_>, expected: impl fmt::Display, findings: &mut Findings) -> Option<T> {
    let (step, name) = (found.step(), found.operation().name());
    report(
        found.span(),
        format_args!("step {step}: the preamble needs {expected}, not this {name}"),
        findings,
    )
}

fn report<T>(span: Span, message: fmt::Arguments<'_>, findings: &mut Findings) -> Option<T> {
    findings.report(rules::PREAMBLE, span, "instruction", message);
    None
}
