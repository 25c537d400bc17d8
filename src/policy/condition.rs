//! One test of one field, and what it finds in a file.

use std::fmt;
use std::sync::Arc;

use regex_automata::meta::Regex;

use super::facts::{Facts, FieldRef, Snapshot};
use crate::finding::Span;
use crate::formats::{Datum, Value};
use crate::text::Quoted;

/// A message shows this many values of a list.
const MOST_SHOWN: usize = 8;

#[derive(Debug, Clone)]
pub struct Condition {
    pub field: FieldRef,
    pub test: Test,
}

#[derive(Debug, Clone)]
pub enum Test {
    Equals(Value<'static>),
    Not(Value<'static>),
    OneOf(Vec<Value<'static>>),
    Min(i64),
    Max(i64),
    Matches(String, Arc<Regex>),
    Contains(Value<'static>),
    Unchanged,
    NeverDecreases,
    MaxDropPercent(f64),
}

/// A value that fails a condition. It prints as the field, the value found and the value required.
#[derive(Debug)]
pub struct Violation<'a> {
    condition: &'a Condition,
    /// The element at fault; `None` if it is the list as a whole.
    index: Option<usize>,
    found: &'a [Datum<'a>],
    before: &'a [Value<'a>],
}

impl Condition {
    /// Whether it compares with the last accepted version.
    pub fn compares_versions(&self) -> bool {
        matches!(self.test, Test::Unchanged | Test::NeverDecreases | Test::MaxDropPercent(_))
    }

    /// Calls `report` for each failure, and returns whether the file is sound enough to tell.
    pub fn judge(
        &self,
        facts: &Facts<'_>,
        previous: Option<&Snapshot>,
        report: &mut dyn FnMut(Violation<'_>),
    ) -> bool {
        let before =
            match previous.filter(|_| self.compares_versions()).and_then(|previous| previous.get(self.field))
            {
                Some(values) => values,
                None if self.compares_versions() => return true,
                None => Vec::new(),
            };
        let found = facts.get(self.field);
        let whole_list_holds = match &self.test {
            Test::Contains(_) => Some(self.test.is_met_by(found)),
            Test::Unchanged if self.field.is_list() => {
                Some(found.iter().map(|datum| &datum.value).eq(&before))
            }
            _ => None,
        };
        if let Some(holds) = whole_list_holds {
            if !holds && facts.complete {
                report(Violation { condition: self, index: None, found, before: &before });
            }
            return facts.complete;
        }
        let mut certain = if self.field.is_list() { facts.complete } else { !found.is_empty() };
        for (index, datum) in found.iter().enumerate() {
            if !facts.trusts(self.field, datum) {
                certain = false;
            } else if !self.test.holds(&datum.value, before.get(index)) {
                let before = before.get(index..=index).unwrap_or_default();
                report(Violation {
                    condition: self,
                    index: Some(index),
                    found: &found[index..=index],
                    before,
                });
            }
        }
        certain
    }
}

impl Test {
    /// If so, [`Condition::judge`] has nothing to report, unless the test compares versions.
    #[inline]
    pub(super) fn is_met_by(&self, found: &[Datum<'_>]) -> bool {
        let mut values = found.iter().map(|datum| &datum.value);
        match self {
            Self::Contains(wanted) => values.any(|value| value == wanted),
            _ => values.all(|value| self.holds(value, None)),
        }
    }

    // Inlined, the choice of test is made once for a whole list.
    #[inline(always)]
    fn holds(&self, value: &Value<'_>, before: Option<&Value<'_>>) -> bool {
        match (self, value, before) {
            (Self::Equals(wanted) | Self::Contains(wanted), ..) => value == wanted,
            (Self::Not(unwanted), ..) => value != unwanted,
            (Self::OneOf(wanted), ..) => wanted.iter().any(|wanted| value == wanted),
            (Self::Min(least), Value::Integer(number), _) => number >= least,
            (Self::Max(most), Value::Integer(number), _) => number <= most,
            (Self::Matches(_, regex), Value::Text(text), _) => regex.is_match(text.as_ref()),
            (Self::Min(_) | Self::Max(_) | Self::Matches(..), ..) => false,
            (_, _, None | Some(Value::Unknown)) => true,
            (Self::Unchanged, _, Some(before)) => value == before,
            (Self::NeverDecreases, Value::Integer(now), Some(Value::Integer(before))) => now >= before,
            (Self::MaxDropPercent(percent), Value::Integer(now), Some(Value::Integer(before))) => {
                before.saturating_sub(*now) as f64 * 100.0 <= percent * before.unsigned_abs() as f64
            }
            (Self::NeverDecreases | Self::MaxDropPercent(_), ..) => false,
        }
    }
}

impl Violation<'_> {
    pub fn span(&self) -> Option<Span> {
        self.index.and(self.found.first()).and_then(|datum| datum.span)
    }

    /// The field, with the element's index filled in.
    pub fn field(&self) -> String {
        let name = self.condition.field.name;
        self.index.map_or_else(|| name.to_owned(), |index| name.replace("[]", &format!("[{index}]")))
    }

    fn values<'v>(&self, out: &mut fmt::Formatter<'_>, mut values: impl ValueList<'v>) -> fmt::Result {
        match self.index {
            Some(_) => values.try_for_each(|value| write!(out, "{}", Shown(value))),
            None => list(out, values),
        }
    }
}

impl fmt::Display for Violation<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} is ", self.field())?;
        self.values(out, self.found.iter().map(|datum| &datum.value))?;
        write!(out, ", but must {}", self.condition.test)?;
        if self.condition.compares_versions() {
            out.write_str(" from the last accepted ")?;
            self.values(out, self.before.iter())?;
        }
        Ok(())
    }
}

/// Completes "the field must ...".
impl fmt::Display for Test {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Equals(value) => write!(out, "be {}", Shown(value)),
            Self::Not(value) => write!(out, "not be {}", Shown(value)),
            Self::OneOf(values) => out.write_str("be one of ").and_then(|()| list(out, values.iter())),
            Self::Min(least) => write!(out, "be at least {least}"),
            Self::Max(most) => write!(out, "be at most {most}"),
            Self::Matches(pattern, _) => write!(out, "match {:.200}", Quoted(pattern.as_bytes())),
            Self::Contains(value) => write!(out, "contain {}", Shown(value)),
            Self::Unchanged => out.write_str("not change"),
            Self::NeverDecreases => out.write_str("not decrease"),
            Self::MaxDropPercent(percent) => write!(out, "not drop more than {percent}%"),
        }
    }
}

trait ValueList<'v>: ExactSizeIterator<Item = &'v Value<'v>> {}
impl<'v, T: ExactSizeIterator<Item = &'v Value<'v>>> ValueList<'v> for T {}

fn list<'v>(out: &mut fmt::Formatter<'_>, values: impl ValueList<'v>) -> fmt::Result {
    let hidden = values.len().saturating_sub(MOST_SHOWN);
    let mut shown: Vec<String> = values.take(MOST_SHOWN).map(|value| Shown(value).to_string()).collect();
    shown.extend((hidden > 0).then(|| format!("and {hidden} more")));
    write!(out, "[{}]", shown.join(", "))
}

struct Shown<'a>(&'a Value<'a>);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Value::Unknown => out.write_str("absent"),
            Value::Integer(number) => write!(out, "{number}"),
            Value::Boolean(flag) => write!(out, "{flag}"),
            Value::Text(text) => write!(out, "{}", Quoted(text.as_bytes())),
        }
    }
}
