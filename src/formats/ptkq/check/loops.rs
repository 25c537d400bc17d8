//! Finds cycles in which no instruction moves the cursor, by a depth-first search on a stack of its own.

use super::steps::Steps;
use crate::catalogue::ptkq as rules;
use crate::finding::Findings;
use crate::formats::ptkq::{Operation, Slots};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    OnPath,
    /// Fully explored, or no part of any stalled cycle.
    Done,
}

pub(super) fn check(steps: &Steps<'_>, findings: &mut Findings) {
    let mut search = Search { steps, marks: vec![Mark::Done; steps.code.steps().into()], path: Vec::new() };
    steps.stationary.iter().for_each(|&step| search.mark(step, Mark::Unseen));
    let mut moves: u64 = 0;
    for &root in &steps.stationary {
        search.enter(root);
        while let Some((step, jumps)) = search.path.last_mut() {
            moves = moves.saturating_add(1);
            let step = *step;
            let Some(jump) = jumps.take(1).iter().next() else {
                search.path.pop();
                search.mark(step, Mark::Done);
                continue;
            };
            if search.enter(jump.value) == Some(Mark::OnPath) {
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

struct Search<'s, 'a> {
    steps: &'s Steps<'a>,
    marks: Vec<Mark>,
    /// The instructions being explored, each with the jumps that are still to follow.
    path: Vec<(u16, Slots<'a>)>,
}

impl Search<'_, '_> {
    /// Starts on the step if it is unseen, and returns its earlier mark.
    #[inline]
    fn enter(&mut self, step: u16) -> Option<Mark> {
        let earlier = *self.marks.get(usize::from(step))?;
        if earlier == Mark::Unseen {
            let instruction = self.steps.target(step)?;
            let jumps = match instruction.operation() {
                Operation::Match(operands) => operands.successors,
                // The callee of a Call is its last word.
                _ => Slots(instruction.region.split(6).1),
            };
            self.path.push((step, jumps));
            self.mark(step, Mark::OnPath);
        }
        Some(earlier)
    }

    fn mark(&mut self, step: u16, mark: Mark) {
        if let Some(place) = self.marks.get_mut(usize::from(step)) {
            *place = mark;
        }
    }
}
