//! Finds and reads a config, with the rule files that it names.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use super::condition_reader::ConditionReader;
use super::document::{Document, Node, Result, Table};
use super::pattern::{Pattern, PatternReader};
use super::severity::{KnownRules, Levels};
use super::source::{Source, SourceError};
use super::user_rule::UserRule;
use super::watch_settings::WatchSettings;
use crate::formats::Format;
use crate::paths;

pub const NAMES: [&str; 2] = ["fmtlint.toml", ".fmtlint.toml"];
const KEYS: [&str; 10] = [
    "exclude",
    "archives",
    "rule_files",
    "baseline",
    "max_file_size",
    "deny_warnings",
    "severity",
    "override",
    "rule",
    "watch",
];
pub const SIZE_LIMIT: u64 = 1 << 20;
const MOST_RULE_FILES: usize = 100;
const SIZE_LIMIT_OF_ALL: usize = 8 << 20;

#[derive(Debug, Clone, Default)]
pub struct Config {
    /// The config and then its rule files; none if the defaults are in force.
    pub sources: Vec<Source>,
    /// The directory that the config's globs are relative to.
    pub root: PathBuf,
    /// The keys that the file sets, such as `watch.settle`.
    pub written: HashSet<String>,
    pub exclude: Vec<Pattern>,
    pub baseline: Option<PathBuf>,
    pub archives: bool,
    pub max_file_size: Option<u64>,
    pub deny_warnings: bool,
    pub severity: Levels,
    pub overrides: Vec<Override>,
    pub rules: Vec<UserRule>,
    pub watch: WatchSettings,
}

/// An `[[override]]`: settings for some paths.
#[derive(Debug, Clone)]
pub struct Override {
    pub paths: Vec<Pattern>,
    pub format: Option<Format>,
    /// By key, such as `dictionary`.
    pub companions: BTreeMap<String, PathBuf>,
    pub single_set: Option<bool>,
    pub severity: Levels,
}

impl Config {
    /// The nearest config in `directory` or above it.
    pub fn discover(directory: &Path) -> Option<PathBuf> {
        directory.ancestors().flat_map(Self::all_in).next()
    }

    /// The configs in one directory, in the order of precedence.
    pub fn all_in(directory: &Path) -> impl Iterator<Item = PathBuf> {
        // A dangling link is a mistake to report, not a reason to fall back on the defaults.
        let is_there = |path: &PathBuf| path.symlink_metadata().is_ok() && (path.is_file() || !path.exists());
        NAMES.into_iter().map(|name| directory.join(name)).filter(is_there)
    }

    /// Reads the config at this absolute path.
    pub fn load(path: &Path) -> Result<Self> {
        Self::parse(Source::read(path, SIZE_LIMIT)?, &|rule_file| {
            if rule_file.exists() && !rule_file.is_file() {
                let message = "it is not a regular file".to_owned();
                return Err(SourceError { path: rule_file.to_owned(), position: None, message });
            }
            Source::read(rule_file, SIZE_LIMIT)
        })
    }

    /// Reads a config, getting its rule files from `open`.
    pub fn parse(source: Source, open: &dyn Fn(&Path) -> Result<Source>) -> Result<Self> {
        let root = paths::directory_of(&source.path).to_owned();
        let (document, patterns) = (Document::parse(&source)?, PatternReader::new(root.clone()));
        let table = document.root().table(&KEYS)?;

        let mut sources = vec![source.clone()];
        let mut rules = RuleReader::new(&patterns);
        rules.read(&table, 0)?;
        for node in table.list("rule_files", Ok)? {
            if sources.len() > MOST_RULE_FILES {
                return Err(node.error(format_args!("the limit is {MOST_RULE_FILES} rule files")));
            }
            let file = open(&node.path()?)
                .map_err(|error| if error.position.is_none() { node.error(error) } else { error })?;
            if sources.iter().chain([&file]).map(|source| source.text.len()).sum::<usize>()
                > SIZE_LIMIT_OF_ALL
            {
                return Err(node.error(format_args!(
                    "the limit is {} MiB for all rule files together",
                    SIZE_LIMIT_OF_ALL >> 20
                )));
            }
            rules.read(&Document::parse(&file)?.root().table(&["rule"])?, sources.len())?;
            sources.push(file);
        }
        let rules = rules.rules;
        let known = KnownRules::new(rules.iter().map(|rule| rule.id.as_str()));

        let mut written: HashSet<String> =
            document.root().members()?.iter().map(|node| node.key.to_owned()).collect();
        let watch_keys = table.optional("watch", Node::members)?.unwrap_or_default();
        written.extend(watch_keys.iter().map(|node| format!("watch.{}", node.key)));
        Ok(Self {
            exclude: table.list("exclude", |node| patterns.read(node))?,
            baseline: table.optional("baseline", Node::path)?,
            archives: table.optional("archives", Node::boolean)?.unwrap_or(false),
            max_file_size: table.optional("max_file_size", Node::size)?,
            deny_warnings: table.optional("deny_warnings", Node::boolean)?.unwrap_or(false),
            severity: table.optional("severity", |node| Levels::read(node, &known))?.unwrap_or_default(),
            overrides: table.list("override", |node| Override::read(node, &patterns, &known))?,
            watch: table.optional("watch", WatchSettings::read)?.unwrap_or_default(),
            sources,
            root,
            written,
            rules,
        })
    }
}

impl Override {
    fn read(node: Node<'_>, patterns: &PatternReader, known: &KnownRules) -> Result<Self> {
        let keys = || Format::companion_kinds().map(|kind| kind.key);
        let all: Vec<&str> =
            ["paths", "format"].into_iter().chain(keys()).chain(["single_set", "severity"]).collect();
        let table = node.table(&all)?;
        let companions =
            keys().filter_map(|key| table.get(key)).map(|node| Ok((node.key.to_owned(), node.path()?)));
        Ok(Self {
            paths: table.required("paths")?.filled_list(|node| patterns.read(node))?,
            format: table.optional("format", Node::format)?,
            companions: companions.collect::<Result<_>>()?,
            single_set: table.optional("single_set", Node::boolean)?,
            severity: table.optional("severity", |node| Levels::read(node, known))?.unwrap_or_default(),
        })
    }
}

/// Gathers the rules of several files, whose ids must all differ.
struct RuleReader<'a> {
    patterns: &'a PatternReader,
    rules: Vec<UserRule>,
    ids: HashSet<String>,
    conditions: ConditionReader,
}

impl<'a> RuleReader<'a> {
    fn new(patterns: &'a PatternReader) -> Self {
        Self { patterns, rules: Vec::new(), ids: HashSet::new(), conditions: ConditionReader::default() }
    }

    fn read(&mut self, file: &Table<'_>, source: usize) -> Result<()> {
        for node in file.list("rule", Ok)? {
            let rule = UserRule::read(node, self.patterns, source, &mut self.conditions)?;
            if !self.ids.insert(rule.id.clone()) {
                return Err(node.error(format_args!("the rule \"{}\" is defined twice", rule.id)));
            }
            self.rules.push(rule);
        }
        Ok(())
    }
}
