//! The built-in rules, compiled from `rules/*.toml`.

use crate::finding::Severity;

/// A built-in rule.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// The stable name, such as `file/unreadable`.
    pub id: &'static str,
    /// The severity, unless a config changes it.
    pub severity: Severity,
    /// What must hold.
    pub summary: &'static str,
    /// What goes wrong in the format's own reader if it does not.
    pub consequence: &'static str,
    /// What the user should do.
    pub remedy: &'static str,
}

impl Rule {
    /// The part of the id before the slash: a format's name, or `file`.
    pub fn group(&self) -> &'static str {
        self.id.split_once('/').map_or(self.id, |(group, _)| group)
    }
}

/// Every built-in rule, by group and then in the catalogue's order.
pub fn all() -> &'static [&'static Rule] {
    ALL
}

/// The built-in rule with this id.
pub fn find(id: &str) -> Option<&'static Rule> {
    ALL.iter().copied().find(|rule| rule.id == id)
}

include!(concat!(env!("OUT_DIR"), "/catalogue.rs"));
