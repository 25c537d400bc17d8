//! Type 4: matches in strictly ascending order.

use super::bounds::{Bounds, ORDER_AT_FAULTS};
use super::words::{self, Decode, Stored, pointer_span};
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
    pub fn check(&mut self, first: u64, block: &[Stored], decode: impl Decode, findings: &mut Findings) {
        if let Some(last) = self.screen(block, decode) {
            self.previous = Some(last);
            return;
        }
        for (index, pointer) in (first..).zip(block.iter().copied().map(decode)) {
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

    /// The last pointer, if all are sound. Those that ascend from 0 are in bounds if the last is.
    fn screen(&self, block: &[Stored], decode: impl Decode) -> Option<i32> {
        let mut last = self.previous.unwrap_or(-1);
        let ascend = words::all(block, |word| std::mem::replace(&mut last, decode(word)) < last);
        (ascend && self.bounds.holds(last)).then_some(last)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sound_pointers_stay_on_the_fast_path() {
        let block: Vec<_> = (0..11).map(i32::to_be_bytes).collect();
        assert_eq!(Positions::new(Bounds::new(None)).screen(&block, i32::from_be_bytes), Some(10));
    }
}
