//! A `[[rule]]`: what a user requires of files that are already well formed.

use std::borrow::Cow;

use super::condition::Condition;
use super::condition_reader::ConditionReader;
use super::document::{Node, Result};
use super::facts::{Facts, Snapshot};
use super::pattern::{Pattern, PatternReader};
use super::severity::{self, Level};
use crate::catalogue;
use crate::finding::{Finding, Findings, Severity};
use crate::formats::Format;
use crate::text::{Escaped, Quoted};

const KEYS: [&str; 8] = ["id", "format", "paths", "severity", "message", "remedy", "when", "require"];
const LONGEST_ID: usize = 100;

#[derive(Debug, Clone)]
pub struct UserRule {
    pub id: String,
    pub format: Format,
    /// Empty for a rule that applies everywhere.
    pub paths: Vec<Pattern>,
    pub level: Level,
    pub message: String,
    pub remedy: Option<String>,
    pub when: Vec<Condition>,
    pub require: Vec<Condition>,
    /// The index of the config's source that defines it.
    pub source: usize,
}

/// The failures of one rule in one file.
#[derive(Debug, Default)]
pub struct Failures {
    /// Each with whether it rests on the last accepted version.
    pub kept: Vec<(Finding, bool)>,
    pub omitted: u64,
}

impl UserRule {
    pub(super) fn read(
        node: Node<'_>,
        patterns: &PatternReader,
        source: usize,
        reader: &mut ConditionReader,
    ) -> Result<Self> {
        let table = node.table(&KEYS)?;
        let id = table.required("id")?.parsed(id)?;
        let format = table.required("format")?.format()?;
        let pattern = |node: Node<'_>| patterns.read(node);
        let require = reader.read(table.required("require")?, format)?;
        if require.is_empty() {
            return Err(table.required("require")?.error("`require` has no condition"));
        }
        Ok(Self {
            id,
            format,
            paths: table.optional("paths", |paths| paths.filled_list(pattern))?.unwrap_or_default(),
            level: table
                .optional("severity", |node| node.parsed(severity::level))?
                .unwrap_or(Some(Severity::Error)),
            message: line(table.required("message")?)?,
            remedy: table.optional("remedy", line)?,
            when: table.optional("when", |when| reader.read(when, format))?.unwrap_or_default(),
            require,
            source,
        })
    }

    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.when.iter().chain(&self.require)
    }

    /// Tests a file of the rule's format. `previous` is its last accepted version, in the same format.
    pub fn judge(&self, facts: &Facts<'_>, previous: Option<&Snapshot>) -> Failures {
        let mut failures = Failures::default();
        let applies = self.when.iter().all(|condition| {
            let mut holds = true;
            condition.judge(facts, previous, &mut |_| holds = false) && holds
        });
        for condition in self.require.iter().filter(|_| applies) {
            condition.judge(facts, previous, &mut |violation| {
                if failures.kept.len() as u64 == Findings::KEPT_PER_RULE {
                    failures.omitted += 1;
                    return;
                }
                let finding = Finding {
                    rule: Cow::Owned(self.id.clone()),
                    severity: self.level.unwrap_or(Severity::Error),
                    span: violation.span(),
                    field: Some(Cow::Owned(violation.field())),
                    message: format!("{}: {violation}", self.message),
                };
                failures.kept.push((finding, condition.compares_versions()));
            });
        }
        failures
    }
}

fn id(text: &str) -> std::result::Result<String, String> {
    let is_word = |word: &str| {
        !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.'))
    };
    let quoted = Quoted(text.as_bytes());
    match text
        .split_once('/')
        .filter(|&(group, name)| is_word(group) && is_word(name) && text.len() <= LONGEST_ID)
    {
        None => Err(format!(
            "{quoted} is not an id such as \"site/has-hash\": two words of letters, digits, `-`, `_` and `.`, \
             in at most {LONGEST_ID} bytes"
        )),
        Some((group, _)) if catalogue::all().iter().any(|rule| rule.group() == group) => Err(format!(
            "the group of {quoted} is reserved for built-in rules; use your own, such as \"site\""
        )),
        Some(_) => Ok(text.to_owned()),
    }
}

/// A config can come with a cloned repository, so its text is no more trusted than a file's.
fn line(node: Node<'_>) -> Result<String> {
    let words: Vec<&str> = node.text()?.split_whitespace().collect();
    if words.is_empty() {
        return Err(node.error(format_args!("`{}` is empty", node.key)));
    }
    Ok(Escaped(words.join(" ").as_bytes()).to_string())
}
