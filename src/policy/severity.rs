//! Which rules are on, and how much each matters.

use std::collections::BTreeSet;
use std::fmt;

use super::document::{Node, Result};
use super::spelling;
use crate::catalogue::{self, file};
use crate::finding::Severity;
use crate::formats::Format;

/// A severity, or `None` for a rule that is off.
pub type Level = Option<Severity>;

/// Whether the rule says that a file went unchecked. Such a file is never valid, so these stay on.
pub fn is_always_on(id: &str) -> bool {
    [file::UNREADABLE, file::TOO_LARGE, file::INTERNAL_ERROR, file::UNCHECKED]
        .iter()
        .chain(&[file::ARCHIVE_DAMAGED, file::ARCHIVE_UNSUPPORTED, file::ARCHIVE_LIMIT])
        .any(|rule| rule.id == id)
}

/// A set of rules. A narrower one compares greater.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Selector {
    All,
    Group(String),
    Rule(String),
}

/// The ids of the built-in rules and the user's, and their groups.
#[derive(Debug, Clone)]
pub struct KnownRules(BTreeSet<String>);

impl KnownRules {
    pub fn new<'a>(users: impl Iterator<Item = &'a str>) -> Self {
        let mut names = BTreeSet::new();
        for id in catalogue::all().iter().map(|rule| rule.id).chain(users) {
            names.extend([id.to_owned(), format!("{}/*", group(id))]);
        }
        Self(names)
    }

    /// Reads `*`, `GROUP/*`, `GROUP` or `GROUP/NAME`.
    pub fn selector(&self, text: &str) -> std::result::Result<Selector, String> {
        let name = text.strip_suffix("/*").unwrap_or(text);
        if text == "*" {
            Ok(Selector::All)
        } else if self.0.contains(&format!("{name}/*")) {
            Ok(Selector::Group(name.to_owned()))
        } else if self.0.contains(text) {
            Ok(Selector::Rule(text.to_owned()))
        } else {
            Err(spelling::unknown("rule", text, self.0.iter().map(String::as_str)))
        }
    }
}

impl Selector {
    pub fn matches(&self, id: &str) -> bool {
        match self {
            Self::All => true,
            Self::Group(name) => group(id) == name,
            Self::Rule(name) => id == name,
        }
    }

    /// Refuses to single out a rule that cannot be turned off.
    pub fn to_turn_off(self) -> std::result::Result<Self, String> {
        match &self {
            Self::Rule(id) if is_always_on(id) => Err(format!(
                "{id} cannot be turned off, since an unchecked file is never valid; exclude the file instead"
            )),
            _ => Ok(self),
        }
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::All => out.write_str("*"),
            Self::Group(name) => write!(out, "{name}/*"),
            Self::Rule(id) => out.write_str(id),
        }
    }
}

fn group(id: &str) -> &str {
    id.split_once('/').map_or(id, |(group, _)| group)
}

/// A `severity` table.
#[derive(Debug, Clone, Default)]
pub struct Levels(pub Vec<(Selector, Level)>);

impl Levels {
    pub(super) fn read(table: Node<'_>, known: &KnownRules) -> Result<Self> {
        let (mut levels, mut seen) = (Vec::new(), BTreeSet::new());
        for member in table.members()? {
            let selector = known.selector(member.key).map_err(|message| member.key_error(message))?;
            if !seen.insert(selector.clone()) {
                return Err(member.key_error(format_args!("{selector} is given a severity twice")));
            }
            levels.push(match member.parsed(level)? {
                None => (selector.to_turn_off().map_err(|message| member.error(message))?, None),
                level => (selector, level),
            });
        }
        levels.sort();
        Ok(Self(levels))
    }

    /// What the narrowest entry says of the rule, if any covers it.
    pub fn get(&self, id: &str) -> Option<Level> {
        // Only an entry of its own lets a file pass that went unchecked.
        let applies = |selector: &Selector| {
            selector.matches(id) && (matches!(selector, Selector::Rule(_)) || !is_always_on(id))
        };
        self.0.iter().rev().find(|(selector, _)| applies(selector)).map(|&(_, level)| level)
    }
}

pub(super) fn level(text: &str) -> std::result::Result<Level, String> {
    match &*text.trim().to_ascii_lowercase() {
        "error" => Ok(Some(Severity::Error)),
        "warning" => Ok(Some(Severity::Warning)),
        "off" => Ok(None),
        _ => Err(spelling::unknown("severity", text, ["error", "warning", "off"])),
    }
}

pub fn level_name(level: Level) -> &'static str {
    level.map_or("off", Severity::name)
}

/// `--select` and `--ignore`.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    pub select: Vec<Selector>,
    pub ignore: Vec<Selector>,
}

impl Selection {
    /// The formats whose files the flags leave out altogether. `rules` are the ids of all that apply to each.
    pub fn skipped_formats<'a>(&self, rules: impl Fn(Format) -> Vec<&'a str>) -> Vec<Format> {
        let is_selected = |format: Format| rules(format).into_iter().any(|id| self.decides(id) == Some(true));
        let selects_some = Format::ALL.iter().copied().any(is_selected);
        let is_ignored = |format: Format| self.ignore.contains(&Selector::Group(format.name().to_owned()));
        Format::ALL
            .iter()
            .copied()
            .filter(|&format| (selects_some || is_ignored(format)) && !is_selected(format))
            .collect()
    }

    /// Whether the flags turn the rule on or off. The narrower selector wins, and `--ignore` wins a tie.
    pub fn decides(&self, id: &str) -> Option<bool> {
        let [selected, ignored] = [&self.select, &self.ignore]
            .map(|list| list.iter().filter(|selector| selector.matches(id)).max());
        // Such a file may have been of a selected format, so leaving these out does not let it pass.
        let is_implied = || {
            [file::UNRECOGNISED, file::WRONG_CONTENT, file::LFS_POINTER, file::FORMAT_LOST, file::BIT_ROT]
                .iter()
                .chain(&[file::DIGEST, file::MISSING, file::UNLISTED, file::BAG])
                .any(|rule| rule.id == id)
        };
        let is_left_out = !self.select.is_empty() && !is_implied();
        (is_left_out || selected.or(ignored).is_some()).then_some(selected > ignored)
    }
}
