//! Type 1: pairs of pointers, in one set or many.
//!
//! Builders put sets back to back with no separator, so the content cannot tell a boundary from damage. The
//! order that is required therefore depends on the file's name and dictionary.

use super::bounds::{Bounds, ORDER_AT_FAULTS};
use super::header;
use super::sets::Sets;
use super::words::{self, Decode, Stored, pointer_span};
use crate::catalogue::xpat as rule;
use crate::finding::{Findings, Span};
use crate::formats::Context;
use crate::text::Quoted;

/// A region's start and end.
type Pair = [i32; 2];

/// Any region that is in bounds may follow this one.
const BEFORE_THE_TEXT: Pair = [-1, -1];

#[derive(Debug)]
pub(super) struct Regions<'c> {
    bounds: Bounds,
    /// Whether the file must be the one flat set that `import` takes.
    single_set: bool,
    sets: Option<Sets<'c>>,
    /// The last region of the current set that was sound in itself.
    previous: Option<Pair>,
}

/// How a region must lie with respect to the one before.
#[derive(Debug, Clone, Copy)]
enum Order<'c> {
    /// Anywhere, since it may begin another set.
    Free,
    /// After it.
    Apart,
    /// After it or inside it, in the set of this name.
    Nested(&'c [u8]),
}

impl<'c> Regions<'c> {
    pub fn new(bounds: Bounds, sets: Option<Sets<'c>>, context: &Context<'_>) -> Self {
        let name = context.file_name.unwrap_or_default();
        let may_hold_many = name.is_empty() || name.windows(4).any(|part| part.eq_ignore_ascii_case(b".rgn"));
        let single_set = context.single_set || (sets.is_none() && !may_hold_many);
        Self { bounds, single_set, sets, previous: None }
    }

    pub fn checks_order(&self) -> bool {
        self.single_set || self.sets.is_some()
    }

    /// Checks the next regions, the first of which has the index `first`.
    pub fn check(
        &mut self,
        mut first: u64,
        mut pairs: &[[Stored; 2]],
        decode: impl Decode,
        findings: &mut Findings,
    ) {
        while !pairs.is_empty() {
            let (order, until) = self.order_at(first);
            let length = usize::try_from(until.saturating_sub(first)).unwrap_or(usize::MAX);
            let (stretch, rest) = pairs.split_at_checked(length).unwrap_or((pairs, &[]));
            if let Some(last) = self.screen(stretch, decode, order) {
                self.previous = Some(last);
            } else {
                for (index, pair) in (first..).zip(stretch) {
                    self.check_pair(index, pair.map(decode), order, findings);
                }
            }
            (first, pairs) = (until, rest);
        }
    }

    /// `whole_size` is the file's size without any partial pair.
    pub fn finish(self, file_size: u64, whole_size: u64, findings: &mut Findings) {
        if !self.checks_order() {
            findings.note(
                "the order of the regions was not checked: the file may hold several sets, and only its \
                 dictionary tells where each begins",
            );
        }
        if self.single_set && header::payload_size(file_size) == 0 {
            let message = format_args!("the file has no region, but a single set must have at least one");
            findings.report(rule::TRUNCATED, Span::new(file_size, 0), "payload", message);
        } else if let Some(sets) = &self.sets {
            sets.check(file_size, whole_size, findings);
        }
    }

    /// The order required of the region with this index, and the index at which that may change.
    fn order_at(&mut self, index: u64) -> (Order<'c>, u64) {
        match &mut self.sets {
            _ if self.single_set => (Order::Apart, u64::MAX),
            Some(sets) => {
                let (name, until) = sets.continued_at(index);
                (name.map_or(Order::Free, Order::Nested), until)
            }
            None => (Order::Free, u64::MAX),
        }
    }

    /// The last region, if `check_pair` would find nothing in any.
    fn screen(&self, pairs: &[[Stored; 2]], decode: impl Decode, order: Order<'_>) -> Option<Pair> {
        let bounds = self.bounds;
        let is_sound =
            |[start, end]: Pair| bounds.holds(start) && bounds.holds(end) && end >= start.wrapping_sub(1);
        let previous = self.previous.unwrap_or(BEFORE_THE_TEXT);
        match order {
            Order::Free => last_of_chain(previous, pairs, decode, |_, pair| is_sound(pair)),
            Order::Nested(_) => last_of_chain(previous, pairs, decode, |before, pair| {
                is_sound(pair) && starts_later(before, pair) && !crosses(before, pair)
            }),
            // Pointers that never fall are in bounds if the last is.
            Order::Apart => last_of_chain(previous, pairs, decode, |before, pair @ [start, end]| {
                is_after(before, pair) && end >= start
            })
            .filter(|&[_, end]| bounds.holds(end)),
        }
    }

    fn check_pair(&mut self, index: u64, pair: Pair, order: Order<'_>, findings: &mut Findings) {
        let start_index = index.saturating_mul(2);
        if matches!(order, Order::Free) {
            self.previous = None;
        }
        if !self.check_alone(start_index, pair, findings) {
            if self.checks_order() {
                findings.skip(ORDER_AT_FAULTS);
            }
        } else if let Some(previous) = self.previous.replace(pair) {
            check_order(start_index, previous, pair, order, findings);
        }
    }

    /// Returns whether the region is sound enough to be compared with its neighbours.
    fn check_alone(&self, start_index: u64, [start, end]: Pair, findings: &mut Findings) -> bool {
        let start_holds = self.bounds.check(start_index, "start", start, findings);
        let end_holds = self.bounds.check(start_index.saturating_add(1), "end", end, findings);
        if !(start_holds && end_holds) {
            return false;
        }
        let empty_end = start.saturating_sub(1);
        let is_empty = end == empty_end;
        let least = if self.single_set { start } else { empty_end };
        if end < least {
            let remark = if is_empty { ": import refuses an empty region" } else { "" };
            let message =
                format_args!("end is {end}, but must be at least {least} when start is {start}{remark}");
            findings.report(rule::REGION_INVERTED, pointer_span(start_index, 2), "region", message);
            return is_empty;
        }
        true
    }
}

/// The last region, if each `follows` the one before.
#[inline]
fn last_of_chain(
    mut last: Pair,
    pairs: &[[Stored; 2]],
    decode: impl Decode,
    follows: impl Fn(Pair, Pair) -> bool,
) -> Option<Pair> {
    words::all(pairs, |[start, end]| {
        follows(std::mem::replace(&mut last, [decode(start), decode(end)]), last)
    })
    .then_some(last)
}

fn check_order(start_index: u64, previous: Pair, pair: Pair, order: Order<'_>, findings: &mut Findings) {
    let ([previous_start, previous_end], [start, end]) = (previous, pair);
    let start_span = pointer_span(start_index, 1);
    match order {
        Order::Apart if !is_after(previous, pair) => {
            let message = format_args!(
                "start is {start}, but must be greater than the previous region's end, {previous_end}"
            );
            findings.report(rule::REGION_ORDER, start_span, "start", message);
        }
        Order::Nested(set) if !starts_later(previous, pair) => {
            let message = format_args!(
                "start is {start}, but must be greater than the previous start in set {}, {previous_start}",
                Quoted(set)
            );
            findings.report(rule::REGION_ORDER, start_span, "start", message);
        }
        Order::Nested(set) if crosses(previous, pair) => {
            let message = format_args!(
                "region {start}..{end} of set {} starts inside the previous one, \
                 {previous_start}..{previous_end}, so it must end there too",
                Quoted(set)
            );
            findings.report(rule::REGION_ORDER, pointer_span(start_index, 2), "region", message);
        }
        _ => {}
    }
}

fn is_after([_, previous_end]: Pair, [start, _]: Pair) -> bool {
    start > previous_end
}

fn starts_later([previous_start, _]: Pair, [start, _]: Pair) -> bool {
    start > previous_start
}

/// Nested and separate regions alternate unpredictably, so this has no branch.
fn crosses([_, previous_end]: Pair, [start, end]: Pair) -> bool {
    (start <= previous_end) & (end > previous_end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sound_regions_stay_on_the_fast_path() {
        let regions = Regions::new(Bounds::new(None), None, &Context::default());
        for (order, last) in [(Order::Free, [1, 0]), (Order::Apart, [5, 5]), (Order::Nested(b""), [1, 0])] {
            let pairs = [[0, 4], last].map(|pair| pair.map(i32::to_le_bytes));
            assert_eq!(regions.screen(&pairs, i32::from_le_bytes, order), Some(last));
        }
    }
}
