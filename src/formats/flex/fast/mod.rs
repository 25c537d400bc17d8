//! The fast layout: `yy_transition` is a list of (`verify`, `offset`) records, and a state is an index in it.
//!
//! The record before a state holds its rule, the one at it leads to the end-of-buffer state, and the one
//! `class` places on is its transition on that class if `verify` is the class.

mod screen;

use super::actions::{self, report_no_default_rule};
use super::array::{Array, Cell, with_cells};
use super::classes::{self, MOST_CLASSES};
use super::directory::Directory;
use super::records::{offset_of, rule_of, verify_of};
use super::states::{THE_WALKS, report_jam, report_unreached};
use super::{Automaton, TableId};
use crate::catalogue::flex::{
    ACCEPT_RANGE, CHK_OWNER, EOB_STATE, NONCANONICAL, START_STATE, TRANSITION_TARGET,
};
use crate::finding::Findings;

// What is known of a record. The low bits chain a state's transitions, so that a walk need not try every class:
// at a state they hold its last class, and at a transition the class before, or 0.
const LINK: u16 = 0x01ff;
const STATE: u16 = 0x0200;
const START: u16 = 0x0400;
const REACHED: u16 = 0x0800;
/// No state, and already reported as the owner of a record.
const BLAMED_AS_OWNER: u16 = 0x1000;
/// No state to enter, and already reported as a target.
const BLAMED_AS_TARGET: u16 = 0x2000;
const JUDGED_FOR_DEFAULT: u16 = 0x4000;

pub(super) fn check(directory: &Directory<'_>, findings: &mut Findings) -> Option<Automaton> {
    let (array, starts) = (directory.get(TableId::Transition)?, directory.get(TableId::StartStateList)?);
    if starts.len() < 3 || starts.len() & 1 == 0 {
        starts.report_length(format_args!("must have an odd number, at least 3"), findings);
        return None;
    }
    with_cells!(array.cells, cells => Records::read(array, cells, findings)?.check(directory, &starts, findings))
}

#[derive(Debug)]
struct Records<'a, C> {
    array: Array<'a>,
    pairs: &'a [[C; 2]],
    /// The end-of-buffer state: the last record in use.
    eob: i64,
    classes: i64,
    marks: Vec<u16>,
}

impl<'a, C: Cell> Records<'a, C> {
    fn read(array: Array<'a>, cells: &'a [C], findings: &mut Findings) -> Option<Self> {
        let pairs = cells.as_chunks().0;
        let eob = pairs.iter().rposition(|[verify, _]| verify.value() != 0).unwrap_or(0) as i64;
        findings.spend(pairs.len() as u64);
        if eob < 2 || array.at(verify_of(eob)) != 1 {
            let allowed = format_args!(
                "the last record in use must be the end-of-buffer state: verify 1, from index 2"
            );
            array.report(verify_of(eob), EOB_STATE, allowed, findings);
            return None;
        }
        let index = verify_of(eob.saturating_sub(1));
        let classes = array.at(index).saturating_sub(1);
        if !(1..=MOST_CLASSES).contains(&classes) {
            let allowed = format_args!("must be in 2..257, one more than there are classes");
            array.report(index, EOB_STATE, allowed, findings);
            return None;
        }
        Some(Self { array, pairs, eob, classes, marks: vec![0; eob.saturating_sub(1) as usize] })
    }

    fn check(
        mut self,
        directory: &Directory<'_>,
        starts: &Array<'_>,
        findings: &mut Findings,
    ) -> Option<Automaton> {
        self.check_class_count(starts, findings)?;
        let alphabet_size = classes::check_alphabet(directory, self.classes, findings)?;
        let rules = actions::count_rules(directory, &self.array, rule_of(self.eob), findings)?;
        self.check_length(findings);

        let errors = findings.error_count();
        let screened = screen::count_states(&self, starts, rules, findings);
        let reached = screened.unwrap_or_else(|| self.check_states(starts, rules, findings));
        if findings.error_count() == errors {
            starts.scan(1, starts.len(), |_, start| self.check_default_rule(start, findings));
        }
        if findings.error_count() != errors {
            findings.skip(THE_WALKS);
        } else if screened.is_none() {
            self.check_reach(findings);
        }
        Some(Automaton {
            states: reached.saturating_add(1),
            start_conditions: starts.header.columns / 2,
            classes: self.classes as u16,
            rules: rules as u16,
            alphabet_size: alphabet_size as u16,
        })
    }

    /// Start states have every class. If both of the first two have one more, it is the count that is wrong.
    fn check_class_count(&self, starts: &Array<'_>, findings: &mut Findings) -> Option<()> {
        let beyond = self.classes.saturating_add(1);
        let has_more = |entry| self.record(starts.at(entry).saturating_add(beyond)).0 == beyond;
        if has_more(1) && has_more(2) {
            let allowed = format_args!("must exceed every class, and the start states have class {beyond}");
            self.array.report(verify_of(self.eob.saturating_sub(1)), CHK_OWNER, allowed, findings);
            return None;
        }
        Some(())
    }

    /// Release 2.6.4 leaves unused records at the end, and later builds leave none.
    fn check_length(&self, findings: &mut Findings) {
        let length = self.pairs.len() as i64;
        let (padded, exact) =
            (self.eob.saturating_add(self.classes).saturating_sub(1), self.eob.saturating_add(1));
        if length != padded && length != exact {
            let message =
                format_args!("yy_transition has {length} records, but flex writes {padded} or {exact}");
            findings.report(NONCANONICAL, self.array.header.columns_span(), "td_lolen", message);
        }
    }

    /// Returns the number of states that can be reached.
    fn check_states(&mut self, starts: &Array<'_>, rules: i64, findings: &mut Findings) -> u32 {
        self.find_states(findings);
        let pending = self.check_starts(starts, findings);
        self.walk(pending, rules, findings)
    }

    /// Marks the indexes that have the shape of a state, and chains each transition to its state.
    fn find_states(&mut self, findings: &mut Findings) {
        let last_state = self.eob.saturating_sub(2).saturating_sub(self.classes);
        let mut follows_free = false;
        for (index, [verify, offset]) in (0..self.marks.len() as i64).zip(self.pairs) {
            let class = i64::from(verify.value());
            let owner = index.wrapping_sub(class);
            if class == 0 {
                if follows_free
                    && index.wrapping_add(offset.value().into()) == self.eob
                    && index <= last_state
                {
                    self.set(index, STATE);
                }
            } else if !(1..=self.classes).contains(&class) {
                let allowed = format_args!("must be 0 or a class in 1..{}", self.classes);
                self.array.report(verify_of(index), CHK_OWNER, allowed, findings);
            } else if self.mark(owner) & STATE != 0 {
                self.set(index, self.mark(owner) & LINK);
                self.set(owner, STATE | class as u16);
            } else if self.add(owner, BLAMED_AS_OWNER) {
                let allowed = format_args!("record {owner}, whose transition that makes it, is not a state");
                self.array.report(verify_of(index), CHK_OWNER, allowed, findings);
            }
            follows_free = class == 0;
        }
    }

    /// Returns the sound start states.
    fn check_starts(&mut self, starts: &Array<'_>, findings: &mut Findings) -> Vec<u32> {
        let mut sound = Vec::new();
        starts.scan(1, starts.len(), |index, start| {
            if self.mark(start) & STATE == 0 {
                starts.report(index, START_STATE, format_args!("must be a state in yy_transition"), findings);
            } else if self.add(start, START | REACHED) {
                sound.push(start as u32);
            } else {
                starts.report(index, START_STATE, format_args!("an earlier entry has that state"), findings);
            }
        });
        findings.spend(starts.len() as u64);
        sound
    }

    /// Checks the rule and the transitions of each state that can be reached, and counts those states.
    fn walk(&mut self, mut pending: Vec<u32>, rules: i64, findings: &mut Findings) -> u32 {
        let (mut states, mut steps) = (0u32, 0u64);
        while let Some(state) = pending.pop().map(i64::from) {
            states = states.wrapping_add(1);
            if !(0..=rules).contains(&self.record(state.wrapping_sub(1)).1) {
                let allowed = format_args!("must be 0 or a rule in 1..{rules}");
                self.array.report(rule_of(state), ACCEPT_RANGE, allowed, findings);
            }
            let mut class = self.mark(state) & LINK;
            while class != 0 {
                let index = state.wrapping_add(class.into());
                let target = state.wrapping_add(self.record(index).1);
                let mark = self.mark(target);
                if mark & (STATE | START) != STATE {
                    self.report_target(index, target, findings);
                } else if mark & REACHED == 0 {
                    self.set(target, mark | REACHED);
                    pending.push(target as u32);
                }
                class = self.mark(index) & LINK;
                steps = steps.wrapping_add(1);
            }
        }
        findings.spend(steps);
        states
    }

    #[cold]
    fn report_target(&mut self, index: i64, target: i64, findings: &mut Findings) {
        let kind = if self.mark(target) & START == 0 { "not a state" } else { "a start state" };
        if self.add(target, BLAMED_AS_TARGET) {
            let allowed = format_args!("that leads to record {target}, which is {kind}");
            self.array.report(offset_of(index), TRANSITION_TARGET, allowed, findings);
        }
    }

    fn check_default_rule(&mut self, start: i64, findings: &mut Findings) {
        findings.spend(self.classes as u64);
        for class in 1..=self.classes {
            let index = start.wrapping_add(class);
            let (verify, offset) = self.record(index);
            if verify != class {
                return report_jam(start, class, &self.array, verify_of(index), findings);
            }
            let target = start.wrapping_add(offset);
            if self.record(target.wrapping_sub(1)).1 == 0 && self.add(target, JUDGED_FOR_DEFAULT) {
                report_no_default_rule(&self.array, rule_of(target), findings);
            }
        }
    }

    /// Index 1 is a dummy state, and the record that holds a state's rule can look like a state by chance.
    fn check_reach(&self, findings: &mut Findings) {
        let unreached = (2..self.eob).filter(|&index| {
            self.mark(index) & (STATE | REACHED) == STATE && self.mark(index.wrapping_add(1)) & REACHED == 0
        });
        let place = |state| (self.array.span(offset_of(state)), TableId::Transition);
        report_unreached(unreached, place, findings);
    }

    /// The `verify` and `offset` at `index`.
    #[inline]
    fn record(&self, index: i64) -> (i64, i64) {
        let pair = usize::try_from(index).ok().and_then(|index| self.pairs.get(index));
        pair.map_or((0, 0), |[verify, offset]| (verify.value().into(), offset.value().into()))
    }

    #[inline]
    fn mark(&self, index: i64) -> u16 {
        usize::try_from(index).ok().and_then(|index| self.marks.get(index)).copied().unwrap_or(0)
    }

    #[inline]
    fn set(&mut self, index: i64, mark: u16) {
        if let Some(place) = usize::try_from(index).ok().and_then(|index| self.marks.get_mut(index)) {
            *place = mark;
        }
    }

    /// Adds `flags` to a mark, and returns whether it had none of them.
    fn add(&mut self, index: i64, flags: u16) -> bool {
        let mark = self.mark(index);
        self.set(index, mark | flags);
        mark & flags == 0
    }
}
