//! The rules that states accept.

use std::ops::Range;

use super::TableId;
use super::array::Array;
use super::directory::Directory;
use super::states::States;
use crate::catalogue::flex::{ACCEPT_RANGE, ACCLIST_INDEX, DEFAULT_RULE, NONCANONICAL};
use crate::finding::Findings;

/// In `yy_acclist`, marks where the text of a rule with variable trailing context ends.
pub(super) const TAIL: i64 = 0x2000;
/// Marks where the token of such a rule ends.
pub(super) const HEAD: i64 = 0x4000;
pub(super) const RULE_BITS: i64 = 0x1fff;

/// The number of rules, which is one less than the end-of-buffer action stored at `index`.
pub(super) fn count_rules(
    directory: &Directory<'_>,
    array: &Array<'_>,
    index: i64,
    findings: &mut Findings,
) -> Option<i64> {
    let action = array.at(index);
    let rules = action.saturating_sub(1);
    if !(1..=RULE_BITS).contains(&rules) {
        array.report(
            index,
            ACCEPT_RANGE,
            format_args!("the end-of-buffer action must be in 2..8192"),
            findings,
        );
        return None;
    }
    if let Some(eol) = directory.get(TableId::RuleCanMatchEol) {
        eol.require_length(action, "the number of the end-of-buffer action", findings).then_some(())?;
        let allowed = format_args!("flex writes only 0 and 1");
        eol.require((1, action), |flag| matches!(flag, 0 | 1), NONCANONICAL, allowed, findings);
    }
    Some(rules)
}

/// What the states of the compressed and full layouts accept.
#[derive(Debug)]
pub(super) struct Actions<'a> {
    accept: Array<'a>,
    pub acclist: Option<Array<'a>>,
    /// The last of them is the default rule.
    pub rules: i64,
}

impl<'a> Actions<'a> {
    /// Checks every state's rules. `None` if the number of rules is in doubt.
    pub fn check(directory: &Directory<'a>, states: &States<'_>, findings: &mut Findings) -> Option<Self> {
        let (accept, acclist) = (directory.get(TableId::Accept)?, directory.get(TableId::Acclist));
        let (array, eob_index, end) = match acclist {
            Some(acclist) => {
                check_indexes(&accept, acclist.len(), states.eob, findings)?;
                (acclist, accept.at(states.eob), acclist.len())
            }
            None => (accept, states.eob, states.end()),
        };
        let rules = count_rules(directory, &array, eob_index, findings)?;
        for part in [(1, eob_index), (eob_index.saturating_add(1), end)] {
            if acclist.is_some() {
                let is_allowed = |entry| {
                    matches!(entry & !RULE_BITS, 0 | TAIL | HEAD)
                        && (1..=rules).contains(&(entry & RULE_BITS))
                };
                let allowed =
                    format_args!("must be a rule in 1..{rules}, plus at most one of 0x2000 and 0x4000");
                array.require(part, is_allowed, ACCEPT_RANGE, allowed, findings);
            } else {
                let allowed = format_args!("must be 0 or a rule in 1..{rules}");
                array.require_range(part, 0..=rules, ACCEPT_RANGE, allowed, findings);
            }
        }
        Some(Self { accept, acclist, rules })
    }

    /// Where the rules of `state` are in `yy_acclist`.
    pub fn list(&self, state: i64) -> Range<i64> {
        self.accept.at(state)..self.accept.at(state.saturating_add(1))
    }

    /// Checks a state that one byte leads to from a start state.
    pub fn require_default_rule(&self, state: i64, findings: &mut Findings) {
        let Some(acclist) = &self.acclist else {
            if self.accept.at(state) == 0 {
                report_no_default_rule(&self.accept, state, findings);
            }
            return;
        };
        if !self.list(state).any(|entry| acclist.at(entry) == self.rules) {
            let message = format_args!(
                "the list of state {state} lacks the default rule, {}, but one byte leads there from a start state",
                self.rules
            );
            findings.report(DEFAULT_RULE, self.accept.span(state), "yy_accept", message);
        }
    }
}

pub(super) fn report_no_default_rule(array: &Array<'_>, index: i64, findings: &mut Findings) {
    let allowed = format_args!("a state that one byte leads to from a start state must accept a rule");
    array.report(index, DEFAULT_RULE, allowed, findings);
}

/// Checks that `accept` divides the `length` entries of `yy_acclist` among the states.
fn check_indexes(accept: &Array<'_>, length: i64, eob: i64, findings: &mut Findings) -> Option<()> {
    let errors = findings.error_count();
    let jam = accept.len().saturating_sub(2);
    accept.require_value(1, 1, ACCLIST_INDEX, findings);
    let mut least = 1;
    accept.scan(2, jam, |state, start| {
        if !(least..=length).contains(&start) {
            let allowed =
                format_args!("must be in {least}..{length}: from the entry before to the end of yy_acclist");
            accept.report(state, ACCLIST_INDEX, allowed, findings);
        }
        if (1..=length).contains(&start) {
            least = start;
        }
    });
    findings.spend(jam as u64);
    let allowed = format_args!("must be {length}, the length of yy_acclist");
    accept.require((jam, accept.len()), |end| end == length, ACCLIST_INDEX, allowed, findings);
    (findings.error_count() == errors).then_some(())?;

    let (after, expected) = (eob.saturating_add(1), accept.at(eob).saturating_add(1));
    let allowed = format_args!("must be {expected}, to give the end-of-buffer state one action");
    let only = (after, after.saturating_add(1));
    accept.require(only, |end| end == expected, ACCLIST_INDEX, allowed, findings).then_some(())
}
