//! Variable trailing context: on a rule's tail mark the scanner backs up until it meets the head mark.
//!
//! The check backs up in the same way, along every path at once, and fails if it gets to a start state. It
//! thus visits only the states between head and tail, where a walk forwards would visit most states per rule.

use super::Rows;
use crate::catalogue::flex::TRAILING_CONTEXT;
use crate::finding::Findings;
use crate::formats::flex::actions::{Actions, HEAD, RULE_BITS, TAIL};
use crate::formats::flex::array::Array;
use crate::formats::flex::bits::Stamps;

const OVER_BUDGET: &str = "not checked: the remaining rules with trailing context, since the search for their heads \
                           passed the limit of 2^28 steps plus 256 per byte";

/// The steps that a file has left for this check, whose cost could otherwise be rules times transitions.
#[derive(Debug)]
pub(in crate::formats::flex) struct Budget(u64);

impl Budget {
    const FOR_ANY_FILE: u64 = 1 << 28;
    const PER_BYTE: u64 = 256;

    pub fn for_file(size: usize) -> Self {
        Self((size as u64).saturating_mul(Self::PER_BYTE).saturating_add(Self::FOR_ANY_FILE))
    }
}

pub(super) fn check(rows: &Rows<'_>, actions: &Actions<'_>, budget: &mut Budget, findings: &mut Findings) {
    let Some(acclist) = &actions.acclist else { return };
    // The end-of-buffer action can be 8192, which is no tail mark.
    let marked_rule = |_, entry: i64| Some(entry & RULE_BITS).filter(|&rule| rule != entry && rule != 0);
    let last_marked = (1..acclist.len()).filter_map(|index| marked_rule(index, acclist.at(index))).max();
    let Some(last_marked) = last_marked else { return };
    let marks = Groups::new(acclist, acclist.len(), last_marked, marked_rule);
    let mut search = Search::new(rows, budget.0);
    for rule in 1..=last_marked {
        // Later entries come first, so a head hides only the tails listed before it.
        let mut tails = Vec::new();
        for index in marks.of(rule) {
            let state = holder(actions, index, rows.jam);
            if search.visited.stamp(state, rule) && acclist.at(index) & TAIL != 0 {
                tails.push((index as u32, state as u32));
            }
        }
        let mut outcomes = tails.iter().map(|&(index, state)| (index, search.back_from(state.into(), rule)));
        match outcomes.find(|&(_, outcome)| outcome != Outcome::HeadOnEveryPath) {
            Some((index, Outcome::Start(start))) => {
                let allowed = format_args!(
                    "start state {start} leads to this tail of rule {rule} without passing its head, {}",
                    rule | HEAD
                );
                acclist.report(index.into(), TRAILING_CONTEXT, allowed, findings);
            }
            // Sound tables get here too, so it is no finding.
            Some(_) => {
                if !findings.notes().iter().any(|note| note == OVER_BUDGET) {
                    findings.note(OVER_BUDGET);
                }
                break;
            }
            None => {}
        }
    }
    findings.spend(budget.0.saturating_sub(search.steps_left));
    budget.0 = search.steps_left;
}

/// The state whose list holds the entry at `index` of `yy_acclist`.
fn holder(actions: &Actions<'_>, index: i64, jam: i64) -> i64 {
    let (mut low, mut high) = (1, jam);
    while low < high {
        let middle = low.midpoint(high);
        if actions.list(middle).end <= index {
            low = middle.saturating_add(1);
        } else {
            high = middle;
        }
    }
    low
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Outcome {
    HeadOnEveryPath,
    Start(i64),
    OverBudget,
}

/// Follows transitions backwards.
#[derive(Debug)]
struct Search<'r> {
    rows: &'r Rows<'r>,
    slots_by_target: Groups,
    states_by_fallback: Groups,
    states_by_nul_target: Option<Groups>,
    /// For each state, the last rule whose search met it.
    visited: Stamps,
    pending: Vec<u32>,
    heirs: Vec<u32>,
    steps_left: u64,
}

impl<'r> Search<'r> {
    fn new(rows: &'r Rows<'r>, steps_left: u64) -> Self {
        let is_used = |slot| rows.chk.at(slot) != 0;
        let by_value = |array, largest| Groups::new(array, rows.jam, largest, |_, value| Some(value));
        Self {
            rows,
            slots_by_target: Groups::new(&rows.nxt, rows.jam_base, rows.jam, |slot, target| {
                is_used(slot).then_some(target)
            }),
            states_by_fallback: by_value(&rows.def, rows.def.len()),
            states_by_nul_target: rows.states.nul_trans.as_ref().map(|nul| by_value(nul, rows.jam)),
            visited: Stamps::below(rows.jam),
            pending: Vec::new(),
            heirs: Vec::new(),
            steps_left,
        }
    }

    fn back_from(&mut self, tail: i64, rule: i64) -> Outcome {
        self.pending.clear();
        self.pending.push(tail as u32);
        while let Some(state) = self.pending.pop().map(i64::from) {
            if state < self.rows.states.eob {
                return Outcome::Start(state);
            }
            if self.steps_left == 0 {
                return Outcome::OverBudget;
            }
            self.add_sources(state, rule);
        }
        Outcome::HeadOnEveryPath
    }

    /// Queues the states with a transition to `target`.
    fn add_sources(&mut self, target: i64, rule: i64) {
        let Self { rows, visited, pending, heirs, .. } = self;
        let mut steps = 1u64;
        let mut add = |state: i64| {
            if state < rows.jam && visited.stamp(state, rule) {
                pending.push(state as u32);
            }
        };
        for state in self.states_by_nul_target.iter().flat_map(|states| states.of(target)) {
            steps = steps.wrapping_add(1);
            add(state);
        }
        for slot in self.slots_by_target.of(target) {
            let owner = rows.chk.at(slot);
            let column = slot.wrapping_sub(rows.base.at(owner));
            let candidates = if owner > rows.jam { rows.states.columns() } else { column..=column };
            for class in candidates {
                steps = steps.wrapping_add(1);
                if rows.column(owner, class) != column || !rows.states.columns().contains(&class) {
                    continue;
                }
                // The slot serves its owner, and each row that falls back on it without a slot of its own.
                heirs.push(owner as u32);
                while let Some(row) = heirs.pop().map(i64::from) {
                    add(row);
                    for heir in self.states_by_fallback.of(row) {
                        steps = steps.wrapping_add(1);
                        if rows.own_slot(heir, class).is_none() {
                            heirs.push(heir as u32);
                        }
                    }
                }
            }
        }
        self.steps_left = self.steps_left.saturating_sub(steps);
    }
}

/// The indexes of an array, chained by a key. Index 0 is in no group, and ends a chain.
#[derive(Debug)]
struct Groups {
    last: Vec<u32>,
    previous: Vec<u32>,
}

impl Groups {
    /// Groups the indexes in `1..end` whose key is in `0..=largest`.
    fn new(array: &Array<'_>, end: i64, largest: i64, key: impl Fn(i64, i64) -> Option<i64>) -> Self {
        let mut last = vec![0; largest.saturating_add(1) as usize];
        let mut previous = vec![0; end as usize];
        array.scan(1, end, |index, value| {
            let group = key(index, value).and_then(|key| last.get_mut(key as usize));
            if let Some((group, link)) = group.zip(previous.get_mut(index as usize)) {
                *link = std::mem::replace(group, index as u32);
            }
        });
        Self { last, previous }
    }

    /// The indexes with this key, from the highest down.
    fn of(&self, key: i64) -> impl Iterator<Item = i64> {
        let chain =
            std::iter::successors(self.last.get(key as usize), |&&index| self.previous.get(index as usize));
        chain.take_while(|&&index| index != 0).map(|&index| index.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::flex::sets::decode;

    const TWO_RULES: &[u8] = include_bytes!("../../../../testkit/fixtures/flex/trailing-context.tables");

    #[test]
    fn a_sound_file_past_the_limit_is_valid_and_says_once_what_was_not_checked() {
        assert!(decode(TWO_RULES, Budget(1000)).findings.notes().is_empty());
        let findings = decode(TWO_RULES, Budget(1)).findings;
        assert_eq!((findings.kept(), findings.skipped()), (&[][..], &[][..]));
        assert_eq!(findings.notes(), [OVER_BUDGET]);
        assert_eq!(decode(&TWO_RULES.repeat(2), Budget(1)).findings.notes(), [OVER_BUDGET]);
    }

    #[test]
    fn the_sets_of_a_file_share_one_budget() {
        let is_over_budget = |bytes: &[u8], steps| !decode(bytes, Budget(steps)).findings.notes().is_empty();
        let enough = (0..1000).find(|&steps| !is_over_budget(TWO_RULES, steps)).unwrap();
        assert!(is_over_budget(&TWO_RULES.repeat(2), enough));
    }

    #[test]
    fn the_limit_is_the_one_that_the_message_states() {
        assert_eq!(Budget::for_file(10).0, 268_435_456 + 2560);
    }
}
