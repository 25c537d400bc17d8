//! Reads `when` and `require` tables, and checks each condition against the type of its field.

use std::collections::HashMap;
use std::sync::Arc;

use regex_automata::meta::Regex;

use super::condition::{Condition, Test};
use super::document::{Node, Result};
use super::facts::FieldRef;
use super::spelling;
use crate::formats::{Format, Kind, Value};

const TESTS: [&str; 9] = [
    "not",
    "one_of",
    "min",
    "max",
    "matches",
    "contains",
    "unchanged",
    "never_decreases",
    "max_drop_percent",
];

const LONGEST_REGEX: usize = 4096;
/// The most memory for one compiled expression, and for all of a config's.
const REGEX_MEMORY: usize = 1 << 20;
const ALL_REGEX_MEMORY: usize = 16 << 20;

#[derive(Default)]
pub(super) struct ConditionReader {
    regexes: HashMap<String, Arc<Regex>>,
    regex_memory: usize,
}

impl ConditionReader {
    pub(super) fn read(&mut self, table: Node<'_>, format: Format) -> Result<Vec<Condition>> {
        let mut conditions = Vec::new();
        for member in table.members()? {
            let field = FieldRef::all(format).find(|field| field.name == member.key).ok_or_else(|| {
                let names = FieldRef::all(format).map(|field| field.name);
                member.key_error(spelling::unknown(&format!("{format} field"), member.key, names))
            })?;
            let tests = if member.is_table() {
                self.tests(member, field)?
            } else {
                vec![Test::Equals(value(member, field)?)]
            };
            conditions.extend(tests.into_iter().map(|test| Condition { field, test }));
        }
        Ok(conditions)
    }

    fn tests(&mut self, table: Node<'_>, field: FieldRef) -> Result<Vec<Test>> {
        let tests: Vec<Test> =
            table.members()?.into_iter().map(|node| self.test(node, field)).collect::<Result<_>>()?;
        let least =
            tests.iter().find_map(|test| if let Test::Min(least) = test { Some(least) } else { None });
        let most = tests.iter().find_map(|test| if let Test::Max(most) = test { Some(most) } else { None });
        match least.zip(most) {
            Some((least, most)) if least > most => {
                Err(table.error(format_args!("min {least} is above max {most}")))
            }
            _ if tests.is_empty() => Err(table.error(format_args!("`{}` has no condition", field.name))),
            _ => Ok(tests),
        }
    }

    fn test(&mut self, node: Node<'_>, field: FieldRef) -> Result<Test> {
        let needs = match node.key {
            "min" | "max" | "never_decreases" | "max_drop_percent" if field.kind != Kind::Integer => {
                Some("an integer")
            }
            "matches" if !matches!(field.kind, Kind::Text | Kind::Choice(_)) => Some("a text"),
            "contains" if !field.is_list() => Some("a list"),
            _ => None,
        };
        if let Some(needs) = needs {
            let (test, name, kind) = (node.key, field.name, kind_name(field.kind));
            return Err(
                node.key_error(format_args!("`{test}` needs {needs} field, but `{name}` holds {kind}"))
            );
        }
        let switch = |test| match node.boolean()? {
            true => Ok(test),
            false => Err(node.error(format_args!("`{}` takes only true; leave it out instead", node.key))),
        };
        match node.key {
            "not" => value(node, field).map(Test::Not),
            "one_of" => node.filled_list(|item| value(item, field)).map(Test::OneOf),
            "min" => integer(node, field).map(Test::Min),
            "max" => integer(node, field).map(Test::Max),
            "matches" => node.parsed(|pattern| Ok(Test::Matches(pattern.to_owned(), self.regex(pattern)?))),
            "contains" => value(node, field).map(Test::Contains),
            "unchanged" => switch(Test::Unchanged),
            "never_decreases" => switch(Test::NeverDecreases),
            "max_drop_percent" => match node.number()? {
                percent @ 0.0..=100.0 => Ok(Test::MaxDropPercent(percent)),
                other => Err(node.error(format_args!("`max_drop_percent` is from 0 to 100, not {other}"))),
            },
            other => Err(node.key_error(spelling::unknown("condition", other, TESTS))),
        }
    }

    fn regex(&mut self, pattern: &str) -> std::result::Result<Arc<Regex>, String> {
        if let Some(known) = self.regexes.get(pattern) {
            return Ok(Arc::clone(known));
        }
        if pattern.len() > LONGEST_REGEX {
            return Err(format!("the regular expression is too large: the limit is {LONGEST_REGEX} bytes"));
        }
        let config = Regex::config().nfa_size_limit(Some(REGEX_MEMORY)).dfa(false);
        let regex = Regex::builder().configure(config).build(pattern).map_err(|error| {
            match error.syntax_error() {
                // The last line names the fault; those above it draw the pattern.
                Some(syntax) => {
                    let fault = syntax.to_string();
                    format!("bad regular expression: {}", fault.rsplit("error: ").next().unwrap_or_default())
                }
                None => format!(
                    "the regular expression is too large: it compiles to over {} MiB",
                    REGEX_MEMORY >> 20
                ),
            }
        })?;
        self.regex_memory += regex.memory_usage();
        if self.regex_memory > ALL_REGEX_MEMORY {
            return Err(format!(
                "the regular expressions are too large: the limit is {} MiB in all",
                ALL_REGEX_MEMORY >> 20
            ));
        }
        Ok(Arc::clone(self.regexes.entry(pattern.to_owned()).or_insert(Arc::new(regex))))
    }
}

fn value(node: Node<'_>, field: FieldRef) -> Result<Value<'static>> {
    let typed = match field.kind {
        Kind::Integer => integer(node, field).map(Value::from),
        Kind::Boolean => node.boolean().map(Value::from),
        Kind::Text => node.text().map(|text| text.to_owned().into()),
        Kind::Choice(choices) => node.parsed(|text| match choices.iter().find(|&&choice| choice == text) {
            Some(&choice) => Ok(choice.into()),
            None => Err(spelling::unknown(field.name, text, choices.iter().copied())),
        }),
    };
    typed.map_err(|mut error| {
        if node.key != field.name && !matches!(field.kind, Kind::Choice(_)) {
            error.message += &format!(", since `{}` holds {}", field.name, kind_name(field.kind));
        }
        error
    })
}

fn integer(node: Node<'_>, field: FieldRef) -> Result<i64> {
    if field == FieldRef::FILE_SIZE {
        Ok(node.size()?.try_into().unwrap_or(i64::MAX))
    } else {
        node.integer()
    }
}

fn kind_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Integer => "an integer",
        Kind::Boolean => "true or false",
        Kind::Text | Kind::Choice(_) => "text",
    }
}
