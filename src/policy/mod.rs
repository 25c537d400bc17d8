//! The rule engine: the config, severities, users' rules over decoded fields, and baselines.
//!
//! It is public only so that the fuzzers can reach it, and is no part of the stable interface.

#![allow(missing_docs, reason = "not part of the stable interface")]

pub mod baseline;
pub mod by_name;
pub mod condition;
mod condition_reader;
pub mod config;
pub mod description;
mod document;
pub mod facts;
pub mod globs;
pub mod manifest;
pub mod pattern;
mod prefilter;
pub mod severity;
pub mod source;
pub mod spelling;
pub(crate) mod typing;
pub mod units;
pub mod user_rule;
mod warnings;
pub mod watch_settings;

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use self::baseline::Baseline;
use self::config::{Config, Override};
use self::facts::{Facts, FieldRef};
use self::globs::Globs;
use self::manifest::Manifest;
use self::pattern::Pattern;
use self::prefilter::Prefilter;
use self::severity::{KnownRules, Level, Selection};
use self::source::SourceError;
use self::user_rule::UserRule;
use crate::finding::{Severity, Verdict};
use crate::formats::Format;
use crate::formats::companions::CompanionKind;
use crate::{catalogue, paths};

const DEFAULT_MAX_FILE_SIZE: u64 = 4 << 30;

/// The settings given on the command line. They beat the config.
#[derive(Debug, Clone, Default)]
pub struct Flags {
    pub select: Vec<String>,
    pub ignore: Vec<String>,
    pub exclude: Vec<String>,
    pub max_file_size: Option<u64>,
    pub deny_warnings: bool,
    pub format: Option<Format>,
    /// By key, such as `dictionary`.
    pub companions: BTreeMap<String, PathBuf>,
    pub single_set: bool,
    pub archives: bool,
    pub manifests: Vec<PathBuf>,
}

/// A config and the flags, checked and compiled.
#[derive(Debug)]
pub struct Policy {
    pub config: Config,
    pub flags: Flags,
    /// The working directory, which relative paths start from.
    pub base: PathBuf,
    /// With its path, once it is [loaded](Self::load_baseline).
    pub baseline: Option<(PathBuf, Baseline)>,
    /// Whether snapshots hold the fields from which rules are drafted.
    pub keeps_traits: bool,
    pub manifests: Vec<Manifest>,
    selection: Selection,
    excluded_by_flags: Vec<Pattern>,
    skipped_formats: Vec<Format>,
    excluded: [Globs; 2],
    overridden: Globs,
    rules: BTreeMap<Format, FormatRules>,
}

#[derive(Debug)]
struct FormatRules {
    /// Where each is among the config's rules.
    indices: Vec<usize>,
    globs: Globs,
    prefilter: Prefilter,
}

impl Policy {
    pub fn new(config: Config, flags: Flags, base: PathBuf) -> Result<Self, String> {
        let known = KnownRules::new(config.rules.iter().map(|rule| rule.id.as_str()));
        let select = selectors(&flags.select).map(|text| known.selector(text));
        let ignore = selectors(&flags.ignore).map(|text| known.selector(text)?.to_turn_off());
        let exclude = flags.exclude.iter().map(|text| Pattern::new(text, &base));
        let selection = Selection { select: flag("select", select)?, ignore: flag("ignore", ignore)? };
        let exclude = flag("exclude", exclude)?;
        let too_complex = |message| match config.sources.first() {
            Some(source) => format!("{}: {message}", paths::shown(&source.path)),
            None => message,
        };

        let mut rules = BTreeMap::new();
        for &format in Format::ALL {
            let own = config.rules.iter().enumerate().filter(|(_, rule)| rule.format == format);
            let globs =
                Globs::new(&config.root, own.clone().map(|(_, rule)| &*rule.paths)).map_err(too_complex)?;
            let prefilter = Prefilter::new(own.clone().map(|(_, rule)| rule));
            rules.insert(
                format,
                FormatRules { indices: own.map(|(index, _)| index).collect(), globs, prefilter },
            );
        }
        let skipped_formats = selection.skipped_formats(|format| {
            let built_in =
                catalogue::all().iter().filter(|rule| rule.group() == format.name()).map(|rule| rule.id);
            built_in
                .chain(config.rules.iter().filter(|rule| rule.format == format).map(|rule| &*rule.id))
                .collect()
        });
        Ok(Self {
            selection,
            skipped_formats,
            excluded: [
                Globs::new(&config.root, [&*config.exclude]).map_err(too_complex)?,
                Globs::new(&base, [&*exclude])?,
            ],
            overridden: Globs::new(&config.root, config.overrides.iter().map(|entry| &*entry.paths))
                .map_err(too_complex)?,
            excluded_by_flags: exclude,
            baseline: None,
            keeps_traits: false,
            manifests: flags
                .manifests
                .iter()
                .map(|path| Manifest::load(path, &base))
                .collect::<Result<_, _>>()?,
            rules,
            config,
            flags,
            base,
        })
    }

    pub fn max_file_size(&self) -> u64 {
        self.flags.max_file_size.or(self.config.max_file_size).unwrap_or(DEFAULT_MAX_FILE_SIZE)
    }

    pub fn opens_archives(&self) -> bool {
        self.flags.archives || self.config.archives
    }

    pub fn denies_warnings(&self) -> bool {
        self.flags.deny_warnings || self.config.deny_warnings
    }

    /// The mildest verdict that fails a run.
    pub fn failing_verdict(&self) -> Verdict {
        if self.denies_warnings() { Verdict::Warning } else { Verdict::Error }
    }

    /// Whether `--select` or `--ignore` leaves out the files of this format.
    pub fn skips(&self, format: Format) -> bool {
        self.skipped_formats.contains(&format)
    }

    /// Reads the baseline at this path, or else the config's.
    pub fn load_baseline(&mut self, path: Option<&Path>) -> Result<(), SourceError> {
        let path = path.or(self.config.baseline.as_deref()).map(Path::to_owned);
        let loaded = path.map(|path| Baseline::load(&path).map(|baseline| (path, baseline))).transpose();
        self.baseline = loaded.map_err(|error| SourceError { path: self.typed(&error.path), ..error })?;
        Ok(())
    }

    pub fn excludes_file(&self, path: &Path) -> bool {
        self.excluded.iter().any(|globs| !globs.matches(&self.base, path).is_empty())
    }

    pub fn excludes_directory(&self, path: &Path) -> bool {
        self.excluded.iter().any(|globs| globs.covers(&self.base, path))
    }

    /// Whether a snapshot must hold this field even if it is a list or costly, as when a rule compares it.
    pub fn keeps(&self, format: Format, field: FieldRef) -> bool {
        let mut conditions =
            self.config.rules.iter().filter(|rule| rule.format == format).flat_map(UserRule::conditions);
        conditions.any(|condition| condition.compares_versions() && condition.field == field)
            || self.keeps_traits && format.spec().traits().iter().any(|&(name, _)| name == field.name)
    }

    /// The companions that the flags and the overrides name.
    pub(crate) fn named_companions(&self) -> impl Iterator<Item = (&'static CompanionKind, &Path)> {
        let overridden = self.config.overrides.iter().flat_map(|entry| &entry.companions);
        self.flags.companions.iter().chain(overridden).filter_map(|(key, path)| {
            Some((Format::companion_kinds().find(|kind| kind.key == key)?, path.as_path()))
        })
    }

    /// The settings for one file.
    pub fn scope<'a>(&'a self, path: &'a Path) -> Scope<'a> {
        Scope { policy: self, path, overrides: self.overridden.matches(&self.base, path) }
    }

    /// The settings for a file that no override covers.
    pub fn general_scope(&self) -> Scope<'_> {
        Scope { policy: self, path: Path::new(""), overrides: Vec::new() }
    }

    pub fn absolute(&self, path: &Path) -> PathBuf {
        paths::resolve(&self.base, path)
    }

    /// An absolute path as the user would type it: relative, if it lies in the working directory.
    pub fn typed(&self, path: &Path) -> PathBuf {
        match path.strip_prefix(&self.base) {
            Ok(rest) if rest.as_os_str().is_empty() => ".".into(),
            Ok(rest) => rest.to_owned(),
            Err(_) => path.to_owned(),
        }
    }
}

/// People put blanks and a last comma in a list. One with nothing else in it is still a mistake.
fn selectors(given: &[String]) -> impl Iterator<Item = &str> {
    let is_blank = given.iter().all(|text| text.trim().is_empty());
    given.iter().map(|text| typing::unquoted(text)).filter(move |text| is_blank || !text.is_empty())
}

fn flag<T>(name: &str, values: impl Iterator<Item = Result<T, String>>) -> Result<Vec<T>, String> {
    values.collect::<Result<_, _>>().map_err(|message| format!("--{name}: {message}"))
}

/// The policy as it applies to one file.
#[derive(Debug)]
pub struct Scope<'a> {
    pub policy: &'a Policy,
    pub path: &'a Path,
    overrides: Vec<usize>,
}

impl<'a> Scope<'a> {
    /// What the last override that speaks of a setting says.
    fn overridden<T>(&self, setting: impl Fn(&'a Override) -> Option<T>) -> Option<T> {
        self.overrides.iter().rev().find_map(|&index| setting(&self.policy.config.overrides[index]))
    }

    /// The format that the file must be, whatever it looks like.
    pub fn format(&self) -> Option<Format> {
        self.policy.flags.format.or_else(|| self.overridden(|entry| entry.format))
    }

    /// The companion that the user named under this key.
    pub fn companion(&self, key: &str) -> Option<&'a Path> {
        let overridden = || self.overridden(|entry| entry.companions.get(key));
        self.policy.flags.companions.get(key).or_else(overridden).map(PathBuf::as_path)
    }

    pub fn single_set(&self) -> bool {
        self.policy.flags.single_set || self.overridden(|entry| entry.single_set).unwrap_or(false)
    }

    /// The level of a rule whose own level is `default`.
    pub fn level(&self, id: &str, default: Level) -> Level {
        let written =
            self.overridden(|entry| entry.severity.get(id)).or_else(|| self.policy.config.severity.get(id));
        let level = written.unwrap_or(default);
        let forced_on = level.or(default).or(Some(Severity::Error));
        match self.policy.selection.decides(id) {
            _ if id == catalogue::file::UNCHECKED.id => Some(Severity::Error),
            _ if severity::is_always_on(id) => forced_on,
            Some(true) => forced_on,
            Some(false) => None,
            None => level,
        }
    }

    /// The user's rules that cover the file and that it may break.
    pub fn rules_at_risk(&self, facts: &Facts<'_>, has_previous: bool) -> impl Iterator<Item = &'a UserRule> {
        let policy = self.policy;
        let FormatRules { indices, globs, prefilter } = &policy.rules[&facts.format];
        let matched = LazyCell::new(|| globs.matches(&policy.base, self.path));
        prefilter.at_risk(facts, has_previous).into_iter().filter_map(move |position| {
            let rule = &policy.config.rules[indices[position]];
            (rule.paths.is_empty() || matched.binary_search(&position).is_ok()).then_some(rule)
        })
    }
}
