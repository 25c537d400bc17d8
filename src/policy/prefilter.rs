//! Finds the few rules that a file may break, without going through the rules one by one.
//!
//! Most files meet every requirement. The tests of all rules therefore lie side by side, by field, and only a rule
//! with a failing one has its `paths` and `when` looked at.

use super::condition::Test;
use super::facts::{Facts, FieldRef};
use super::user_rule::UserRule;

/// The requirements of one format's rules, which it knows by their positions.
#[derive(Debug, Default)]
pub(super) struct Prefilter {
    fields: Vec<(FieldRef, Vec<(Test, usize)>)>,
    comparing: Vec<usize>,
}

impl Prefilter {
    pub(super) fn new<'a>(rules: impl Iterator<Item = &'a UserRule>) -> Self {
        let mut prefilter = Self::default();
        for (position, rule) in rules.enumerate() {
            for condition in &rule.require {
                let test = (condition.test.clone(), position);
                match prefilter.fields.iter_mut().find(|(field, _)| *field == condition.field) {
                    _ if condition.compares_versions() => prefilter.comparing.push(position),
                    Some((_, tests)) => tests.push(test),
                    None => prefilter.fields.push((condition.field, vec![test])),
                }
            }
        }
        prefilter
    }

    /// In ascending order.
    pub(super) fn at_risk(&self, facts: &Facts<'_>, has_previous: bool) -> Vec<usize> {
        let mut positions = if has_previous { self.comparing.clone() } else { Vec::new() };
        for (field, tests) in &self.fields {
            let found = facts.get(*field);
            positions.extend(
                tests.iter().filter(|(test, _)| !test.is_met_by(found)).map(|&(_, position)| position),
            );
        }
        positions.sort_unstable();
        positions.dedup();
        positions
    }
}
