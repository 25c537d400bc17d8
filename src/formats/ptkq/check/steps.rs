//! Finds where instructions start, and so where a jump may land.

use std::fmt;

use super::shared::Item;
use crate::catalogue::{Rule, ptkq as rules};
use crate::finding::Findings;
use crate::formats::ptkq::instruction::{Code, Obstacle, STEP_SIZE, TRAMPOLINE};
use crate::formats::ptkq::{Instruction, Stored};

/// What each step of the program holds.
pub(super) struct Steps<'a> {
    pub code: Code<'a>,
    roles: Vec<Role>,
    pub trampolines: Vec<Instruction<'a>>,
    /// The steps of the Matches and Calls that do not move the cursor.
    pub stationary: Vec<u16>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Filler,
    Start,
    Operands,
    /// At or after an instruction that cannot be decoded.
    Unknown,
}

impl<'a> Steps<'a> {
    pub fn map(code: Code<'a>, findings: &mut Findings) -> Self {
        let count = usize::from(code.steps());
        findings.spend(count as u64);
        let mut roles = vec![Role::Filler; count];
        let (mut trampolines, mut stationary) = (Vec::new(), Vec::with_capacity(count));
        for item in code.sweep() {
            match item {
                Ok(instruction) => {
                    let steps = instruction.step().into()..instruction.end().into();
                    if let Some([start, operands @ ..]) = roles.get_mut(steps) {
                        *start = Role::Start;
                        operands.fill(Role::Operands);
                    }
                    if instruction.is_stationary() {
                        stationary.push(instruction.step());
                    } else if instruction.is_trampoline() {
                        trampolines.push(instruction);
                    }
                }
                Err(obstacle) => {
                    report(obstacle, code, findings);
                    roles.truncate(obstacle.step.into());
                    roles.resize(count, Role::Unknown);
                }
            }
        }
        Self { code, roles, trampolines, stationary }
    }

    pub fn role(&self, step: u16) -> Option<Role> {
        self.roles.get(usize::from(step)).copied()
    }

    /// The instruction that a jump to `step` runs, if such a jump is legal.
    #[inline]
    pub fn target(&self, step: u16) -> Option<Instruction<'a>> {
        if step != 0 && self.role(step) == Some(Role::Start) { self.code.at(step).ok() } else { None }
    }

    #[inline]
    pub fn check_target(
        &self,
        rule: &'static Rule,
        item: Item,
        field: &'static str,
        target: Stored<u16>,
        findings: &mut Findings,
    ) {
        let step = target.value;
        if step == 0 || !matches!(self.role(step), Some(Role::Start | Role::Unknown)) {
            let fault = fmt::from_fn(|f| match self.role(step) {
                _ if step == 0 => f.write_str("the preamble; it must start a later instruction"),
                None => write!(f, "but the program has {} steps", self.roles.len()),
                Some(Role::Filler) => f.write_str("which is filler; it must start an instruction"),
                Some(_) => f.write_str("which holds operands; it must start an instruction"),
            });
            findings.report(
                rule,
                target.span(),
                field,
                format_args!("{item}: {field} is step {step}, {fault}"),
            );
        }
    }
}

fn report(Obstacle { step, span, opcode, size }: Obstacle, code: Code<'_>, findings: &mut Findings) {
    if let Some(size) = size {
        let message = format_args!(
            "step {step}: a Match{size} takes {} steps, but the program has {} in all",
            size / STEP_SIZE,
            code.steps()
        );
        findings.report(rules::INSTRUCTION_OVERRUN, span, "opcode", message);
    } else {
        let message = format_args!("step {step}: opcode is {opcode}; it must be at most {TRAMPOLINE}");
        findings.report(rules::OPCODE, span, "opcode", message);
    }
    findings.skip("the instructions after one that cannot be decoded");
}
