//! What the compressed and full layouts share: states numbered from 1, and the walks over them.
//!
//! The start states come first, then the end-of-buffer state, then the states that input leads to.

use std::ops::{Range, RangeInclusive};

use super::actions::Actions;
use super::array::Array;
use super::bits::Bits;
use super::{Automaton, TableId};
use crate::catalogue::flex::{DEFAULT_RULE, EOB_STATE, NXT_RANGE, UNREACHABLE_STATE};
use crate::finding::{Findings, Span};

pub(super) const THE_WALKS: &str = "the paths through a scanner's automaton";

#[derive(Debug, Clone, Copy)]
pub(super) struct States<'a> {
    pub count: i64,
    /// The end-of-buffer state.
    pub eob: i64,
    pub classes: i64,
    /// Takes the place of the last class's column.
    pub nul_trans: Option<Array<'a>>,
}

/// A transition, and the entry that decides it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step<'t> {
    pub target: Option<i64>,
    pub array: &'t Array<'t>,
    pub index: i64,
}

impl States<'_> {
    /// Checks the end-of-buffer state, which is stored at `index` of `nxt`, and the length of `yy_NUL_trans`.
    pub fn check_numbers(&self, nxt: &Array<'_>, index: i64, findings: &mut Findings) -> Option<()> {
        let is_sized =
            self.nul_trans.is_none_or(|nul| nul.require_length(self.end(), ONE_PER_STATE, findings));
        let is_eob_sound = self.eob & 1 == 1 && (3..=self.count).contains(&self.eob);
        if !is_eob_sound {
            let allowed = format_args!("the end-of-buffer state must be odd and in 3..{}", self.count);
            nxt.report(index, EOB_STATE, allowed, findings);
        }
        (is_sized && is_eob_sound).then_some(())
    }

    /// One more than the last state.
    pub fn end(&self) -> i64 {
        self.count.saturating_add(1)
    }

    /// The states that a transition may lead to.
    pub fn targets(&self) -> Range<i64> {
        self.eob.saturating_add(1)..self.end()
    }

    /// The classes that are looked up in `yy_nxt`.
    pub fn columns(&self) -> RangeInclusive<i64> {
        1..=self.classes.saturating_sub(self.nul_trans.is_some().into())
    }

    pub fn automaton(&self, rules: i64, alphabet_size: i64) -> Automaton {
        Automaton {
            states: self.count as u32,
            start_conditions: self.eob as u32 / 2,
            classes: self.classes as u16,
            rules: rules as u16,
            alphabet_size: alphabet_size as u16,
        }
    }

    pub fn check_nul_transitions(&self, findings: &mut Findings) {
        let Some(nul) = &self.nul_trans else { return };
        let targets = self.targets();
        let allowed = format_args!("must be 0 or a state in {}..{}", targets.start, self.count);
        for part in [(1, self.eob), (targets.start, targets.end)] {
            nul.require(
                part,
                |target| target == 0 || targets.contains(&target),
                NXT_RANGE,
                allowed,
                findings,
            );
        }
        nul.require_value(self.eob, 0, NXT_RANGE, findings);
    }

    /// Checks that any one byte is a token. `step` is called class by class, and may answer `None` for a
    /// transition that it has already given. A state is blamed only once.
    pub fn check_default_rule<'t>(
        &'t self,
        actions: &Actions<'_>,
        mut step: impl FnMut(i64, i64) -> Option<Step<'t>>,
        findings: &mut Findings,
    ) {
        let mut judged = Bits::up_to(self.count);
        let mut judge = |start, class, Step { target, array, index }| match target {
            Some(target) if judged.insert(target) => actions.require_default_rule(target, findings),
            None if judged.insert(start) => report_jam(start, class, array, index, findings),
            _ => {}
        };
        for class in self.columns() {
            for start in 1..self.eob {
                if let Some(step) = step(start, class) {
                    judge(start, class, step);
                }
            }
        }
        if let Some(array) = &self.nul_trans {
            array.scan(1, self.eob, |start, target| {
                judge(
                    start,
                    self.classes,
                    Step { target: (target != 0).then_some(target), array, index: start },
                );
            });
        }
        findings.spend(self.eob.saturating_mul(self.classes) as u64);
    }

    /// Checks that every state can be reached.
    ///
    /// flex numbers states as it finds them, so each is the target of a lower one, which proves the point by
    /// induction. `from_lower` holds states that are known to be; only if some are not is the graph walked,
    /// with `step`, which may answer `None` for a target that it has already given.
    pub fn check_reach(
        &self,
        mut from_lower: Bits,
        step: impl FnMut(i64, i64) -> Option<i64>,
        place: impl Fn(i64) -> (Span, TableId),
        findings: &mut Findings,
    ) {
        if let Some(nul) = &self.nul_trans {
            nul.scan(1, self.end(), |state, target| _ = target > state && from_lower.insert(target));
        }
        if from_lower.contains_all(self.targets()) {
            return;
        }
        let reached = self.walk(step, findings);
        report_unreached(self.targets().filter(|&state| !reached.contains(state)), place, findings);
    }

    fn walk(&self, mut step: impl FnMut(i64, i64) -> Option<i64>, findings: &mut Findings) -> Bits {
        let mut reached = Bits::up_to(self.count);
        let mut starts = 1..self.eob;
        let mut pending: Vec<u32> = Vec::new();
        while let Some(state) = pending.pop().map(i64::from).or_else(|| starts.next()) {
            let on_nul = self.nul_trans.map(|nul| nul.at(state));
            for target in self.columns().filter_map(|class| step(state, class)).chain(on_nul) {
                if self.targets().contains(&target) && reached.insert(target) {
                    pending.push(target as u32);
                }
            }
            findings.spend(self.classes as u64);
        }
        reached
    }
}

pub(super) const ONE_PER_STATE: &str = "one more than there are states";

pub(super) fn report_jam(start: i64, class: i64, array: &Array<'_>, index: i64, findings: &mut Findings) {
    let allowed =
        format_args!("start state {start} must have a transition on class {class}, for the default rule");
    array.report(index, DEFAULT_RULE, allowed, findings);
}

/// Makes one finding of all the states, since one altered transition can cut off any number.
pub(super) fn report_unreached(
    mut states: impl Iterator<Item = i64>,
    place: impl Fn(i64) -> (Span, TableId),
    findings: &mut Findings,
) {
    let Some(first) = states.next() else { return };
    let (span, table) = place(first);
    let others = match states.count() {
        0 => String::new(),
        more => format!(" or to {more} more"),
    };
    let message = format_args!("no input leads to state {first}{others}, but flex writes only states in use");
    findings.report(UNREACHABLE_STATE, span, table.name(), message);
}
