//! Type 4: matches in strictly ascending order.

use super::bounds::{Bounds, ORDER_AT_FAULTS};
use super::payload::pointer_span;
use crate::catalogue::xpat as rule;
use crate::finding::Findings;

#[derive(Debug)]
pub(super) struct Positions {
    bounds: Bounds,
    /// The last pointer that was in bounds.
    previous: Option<i32>,
}

impl Positions {
    pub fn new(bounds: Bounds) -> Self {
        Self { bounds, previous: None }
    }

    /// Checks the next pointers, the first of which has the index `first`.
    pub fn check(&mut self, first: u64, pointers: &[i32], findings: &mut Findings) {
        if self.are_sound(pointers) {
            self.previous = pointers.last().copied();
            return;
        }
        for (index, &pointer) in (first..).zip(pointers) {
            if !self.bounds.check(index, "pointer", pointer, findings) {
                findings.skip(ORDER_AT_FAULTS);
            } else if let Some(previous) =
                self.previous.replace(pointer).filter(|&previous| pointer <= previous)
            {
                let message =
                    format_args!("pointer is {pointer}, but must be greater than the one before, {previous}");
                findings.report(rule::MATCH_ORDER, pointer_span(index, 1), "pointer", message);
            }
        }
    }

    /// Pointers that ascend are in bounds if the outermost are.
    fn are_sound(&self, pointers: &[i32]) -> bool {
        let (Some((&first, rest)), Some(&last)) = (pointers.split_first(), pointers.last()) else {
            return false;
        };
        self.previous < Some(first)
            && self.bounds.holds(first)
            && self.bounds.holds(last)
            && pointers
                .iter()
                .zip(rest)
                .fold(-1, |all, (before, after)| all & i32::from(before < after).wrapping_neg())
                != 0
    }
}
