//! Chooses paths from an entrypoint to its Return that between them take every branch.
//!
//! At a branch a path takes the next successor that none has taken, or else one that is sure to end. The next
//! path repeats it up to the last branch that still has an untaken successor.

use std::collections::VecDeque;

use super::Budget;
use crate::formats::ptkq::instruction::Code;
use crate::formats::ptkq::{Contents, Effect, Operation, Slots};

pub(super) struct Paths<'a> {
    code: Code<'a>,
    /// By step: whether a Return can be reached, and for a Match through which successor.
    exits: Vec<Option<u16>>,
    /// By step: how many successors were tried, in the entrypoint's own code and within a call. A caller may
    /// discard a definition's value, so a branch taken there does not count for the definition itself.
    tried: Vec<[u8; 2]>,
    start: u16,
    choices: Vec<Choice>,
    returns: Vec<u16>,
}

#[derive(Clone, Copy)]
struct Choice {
    step: u16,
    is_in_call: bool,
    successor: u16,
}

impl<'a> Paths<'a> {
    pub fn new(contents: &Contents<'a>) -> Self {
        let (code, exits) = (contents.code(), find_exits(contents));
        Self {
            code,
            tried: vec![[0; 2]; exits.len()],
            exits,
            start: 0,
            choices: Vec::new(),
            returns: Vec::new(),
        }
    }

    /// Goes to the first path from `step`, if there is one.
    pub fn start(&mut self, step: u16) -> bool {
        self.start = step;
        self.choices.clear();
        self.exit(step).is_some()
    }

    /// Goes to the next path, if a branch is left.
    pub fn advance(&mut self) -> bool {
        while let Some(choice) = self.choices.pop() {
            if let Ok(Operation::Match(operands)) = self.code.at(choice.step).map(|it| it.operation())
                && let Some(successor) = self.untaken(choice.step, choice.is_in_call, operands.successors)
            {
                self.choices.push(Choice { successor, ..choice });
                return true;
            }
        }
        false
    }

    /// Calls `apply` with each effect on the path. `None` if the budget runs out.
    pub fn follow(&mut self, budget: &mut Budget, mut apply: impl FnMut(u16, Effect)) -> Option<()> {
        let (mut step, mut branches) = (self.start, 0..);
        loop {
            budget.spend()?;
            step = match self.code.at(step).ok()?.operation() {
                Operation::Match(operands) => {
                    for effect in operands.pre_effects().chain(operands.post_effects()) {
                        budget.spend()?;
                        apply(step, effect);
                    }
                    if operands.successors.len() > 1 {
                        self.choose(branches.next()?, step, operands.successors)?
                    } else {
                        self.exit(step)?
                    }
                }
                Operation::Call(call) => {
                    self.returns.push(call.return_step.value);
                    call.callee.value
                }
                Operation::Return | Operation::Trampoline(_) => match self.returns.pop() {
                    Some(return_step) => return_step,
                    None => return Some(()),
                },
            };
        }
    }

    fn choose(&mut self, branch: usize, step: u16, successors: Slots<'_>) -> Option<u16> {
        if let Some(earlier) = self.choices.get(branch) {
            return Some(earlier.successor);
        }
        let is_in_call = !self.returns.is_empty();
        let successor = self.untaken(step, is_in_call, successors).or(self.exit(step))?;
        self.choices.push(Choice { step, is_in_call, successor });
        Some(successor)
    }

    fn untaken(&mut self, step: u16, is_in_call: bool, successors: Slots<'_>) -> Option<u16> {
        loop {
            let tried = self.tried.get_mut(usize::from(step))?.get_mut(usize::from(is_in_call))?;
            let successor = successors.iter().nth((*tried).into())?.value;
            *tried = tried.saturating_add(1);
            if self.exit(successor).is_some() {
                return Some(successor);
            }
        }
    }

    fn exit(&self, step: u16) -> Option<u16> {
        *self.exits.get(usize::from(step))?
    }
}

/// Works back from the Returns, breadth first. A Call leads to one if its callee and its return step both do.
fn find_exits(contents: &Contents<'_>) -> Vec<Option<u16>> {
    let steps = usize::from(contents.code().steps());
    // For each step, how many of its targets must still be found to lead to a Return.
    let (mut exits, mut waiting) = (vec![None; steps], vec![0u8; steps]);
    let (mut jumps, mut found) = (Vec::new(), VecDeque::new());
    for instruction in contents.instructions() {
        let step = instruction.step();
        let needed = match instruction.operation() {
            Operation::Match(operands) => {
                jumps.extend(operands.successors.iter().map(|target| (target.value, step)));
                1
            }
            Operation::Call(call) => {
                jumps.extend([call.callee, call.return_step].map(|target| (target.value, step)));
                2
            }
            Operation::Return => {
                found.push_back((step, step));
                0
            }
            Operation::Trampoline(_) => 0,
        };
        if let Some(place) = waiting.get_mut(usize::from(step)) {
            *place = needed;
        }
    }
    jumps.sort_unstable();
    while let Some((step, exit)) = found.pop_front() {
        if let Some(place) = exits.get_mut(usize::from(step)) {
            *place = Some(exit);
        }
        let first = jumps.partition_point(|&(target, _)| target < step);
        for &(_, source) in jumps.iter().skip(first).take_while(|&&(target, _)| target == step) {
            if let Some(needed @ 1..) = waiting.get_mut(usize::from(source)) {
                *needed = needed.saturating_sub(1);
                found.extend((*needed == 0).then_some((source, step)));
            }
        }
    }
    exits
}
