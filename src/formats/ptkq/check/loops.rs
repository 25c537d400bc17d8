//! Finds cycles in which no instruction moves the cursor, by a depth-first search on a stack of its own.

use super::steps::Steps;
use crate::catalogue::ptkq as rules;
use crate::finding::Findings;
use crate::formats::ptkq::{Instruction, Operation, Slots};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    OnPath,
    Done,
}

pub(super) fn check(steps: &Steps<'_>, findings: &mut Findings) {
    let mut search = Search { marks: vec![Mark::Unseen; steps.code.steps().into()], path: Vec::new() };
    let mut moves: u64 = 0;
    for root in steps.code.sweep().flatten() {
        search.enter(&root);
        while let Some((step, jumps)) = search.path.last_mut() {
            moves = moves.saturating_add(1);
            let step = *step;
            let Some(jump) = jumps.take(1).iter().next() else {
                search.leave(step);
                continue;
            };
            let Some(target) = steps.target(jump.value) else { continue };
            if search.enter(&target) == Mark::OnPath {
                let message = format_args!(
                    "step {step}: going to step {} closes a cycle in which nothing moves the cursor",
                    jump.value
                );
                findings.report(rules::STALLED_LOOP, jump.span(), "jump", message);
            }
        }
    }
    findings.spend(moves);
}

struct Search<'a> {
    marks: Vec<Mark>,
    /// The instructions being explored, each with the jumps that are still to follow.
    path: Vec<(u16, Slots<'a>)>,
}

impl<'a> Search<'a> {
    /// Starts on the instruction if it is stationary and unseen, and returns its earlier mark.
    #[inline]
    fn enter(&mut self, instruction: &Instruction<'a>) -> Mark {
        let Some(mark) = self.marks.get_mut(usize::from(instruction.step())) else { return Mark::Done };
        let earlier = *mark;
        if earlier == Mark::Unseen && instruction.is_stationary() {
            *mark = Mark::OnPath;
            let jumps = match instruction.operation() {
                Operation::Match(operands) => operands.successors,
                // The callee of a Call is its last word.
                _ => Slots(instruction.region.split(6).1),
            };
            self.path.push((instruction.step(), jumps));
        }
        earlier
    }

    fn leave(&mut self, step: u16) {
        self.path.pop();
        if let Some(mark) = self.marks.get_mut(usize::from(step)) {
            *mark = Mark::Done;
        }
    }
}
