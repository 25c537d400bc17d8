//! Finds the few rules that a file may break, without going through the rules one by one.
//!
//! Most files meet every requirement. The tests of all rules therefore lie side by side, by field, and only a rule
//! with a failing one has its `paths` and `when` looked at.

use super::condition::Test;
use super::facts::{Facts, FieldRef};
use super::user_rule::UserRule;

/// The requirements of one format's rules, which it knows by their positions.
#[derive(Debug, Default)]
pub(super) struct Screen {
    fields: Vec<(FieldRef, Vec<(Test, usize)>)>,
    looking_back: Vec<usize>,
}

impl Screen {
    pub(super) fn new<'a>(rules: impl Iterator<Item = &'a UserRule>) -> Self {
        let mut screen = Self::default();
        for (position, rule) in rules.enumerate() {
            for condition in &rule.require {
                let test = (condition.test.clone(), position);
                match screen.fields.iter_mut().find(|(field, _)| *field == condition.field) {
                    _ if condition.looks_back() => screen.looking_back.push(position),
                    Some((_, tests)) => tests.push(test),
                    None => screen.fields.push((condition.field, vec![test])),
                }
            }
        }
        screen
    }

    /// In ascending order.
    pub(super) fn at_risk(&self, facts: &Facts<'_>, has_previous: bool) -> Vec<usize> {
        let mut positions = if has_previous { self.looking_back.clone() } else { Vec::new() };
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
