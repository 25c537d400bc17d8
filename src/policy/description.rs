//! Built-in rules and the user's, described alike.

use std::borrow::Cow;

use super::Policy;
use super::condition::Condition;
use super::severity::Level;
use super::user_rule::UserRule;
use crate::catalogue::{self, Rule};

#[derive(Debug, Clone)]
pub struct Description<'a> {
    pub id: &'a str,
    pub default: Level,
    pub summary: &'a str,
    /// For a built-in rule what goes wrong if it is broken; for the user's, its conditions.
    pub detail: Cow<'a, str>,
    pub remedy: Option<&'a str>,
    /// `None` for a built-in rule.
    pub definition: Option<&'a UserRule>,
}

impl<'a> Description<'a> {
    pub fn all(policy: &'a Policy) -> impl Iterator<Item = Self> {
        catalogue::all()
            .iter()
            .map(|rule| Self::built_in(rule))
            .chain(policy.config.rules.iter().map(Self::users))
    }

    fn built_in(rule: &'a Rule) -> Self {
        let (id, summary, detail) = (rule.id, rule.summary, rule.consequence.into());
        Self {
            id,
            default: Some(rule.severity),
            summary,
            detail,
            remedy: Some(rule.remedy),
            definition: None,
        }
    }

    fn users(rule: &'a UserRule) -> Self {
        let clauses = |conditions: &[Condition], verb: &str| {
            let clause =
                |condition: &Condition| format!("`{}` {verb} {}", condition.field.name, condition.test);
            conditions.iter().map(clause).collect::<Vec<_>>().join(", and ")
        };
        let mut detail = format!("In {} files", rule.format);
        if !rule.paths.is_empty() {
            let globs: Vec<String> = rule.paths.iter().map(|pattern| format!("{:?}", pattern.text)).collect();
            detail += &format!(" that match {}", globs.join(" or "));
        }
        if !rule.when.is_empty() {
            detail += &format!(" where {}", clauses(&rule.when, "is found to"));
        }
        detail += &format!(": {}.", clauses(&rule.require, "must"));
        let (id, summary, remedy) = (&*rule.id, &*rule.message, rule.remedy.as_deref());
        Self { id, default: rule.level, summary, detail: detail.into(), remedy, definition: Some(rule) }
    }
}
