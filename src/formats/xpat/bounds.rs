//! Every pointer lies in the text.

use super::words::pointer_span;
use crate::catalogue::xpat as rule;
use crate::finding::Findings;
use crate::formats::Text;

/// What goes unchecked when a pointer is left out of the comparison with its neighbours.
pub(super) const ORDER_AT_FAULTS: &str = "the order of the faulty pointers";

#[derive(Debug, Clone, Copy)]
pub(super) struct Bounds {
    /// The text's size, or the greatest pointer if that is unknown or greater.
    limit: i32,
}

impl Bounds {
    pub fn new(text: Option<Text<'_>>) -> Self {
        Self { limit: text.and_then(|text| i32::try_from(text.size()).ok()).unwrap_or(i32::MAX) }
    }

    #[inline]
    pub fn holds(self, pointer: i32) -> bool {
        pointer.cast_unsigned() <= self.limit.cast_unsigned()
    }

    /// Reports the pointer with this index unless it is in bounds, and returns whether it is.
    #[inline]
    pub fn check(self, index: u64, field: &'static str, pointer: i32, findings: &mut Findings) -> bool {
        let span = pointer_span(index, 1);
        if pointer < 0 {
            let message = format_args!("{field} is {pointer}, but must not be negative");
            findings.report(rule::NEGATIVE_POINTER, span, field, message);
        } else if pointer > self.limit {
            let message =
                format_args!("{field} is {pointer}, but must be at most {}, the text's size", self.limit);
            findings.report(rule::POINTER_BOUNDS, span, field, message);
        }
        self.holds(pointer)
    }
}
