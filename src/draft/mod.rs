//! Drafts a config from the files that are there, for `fmtlint init`.

mod cover;
mod rules;
mod survey;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};

use self::survey::{File, Survey};
use crate::finding::Verdict;
use crate::formats::Format;
use crate::policy::config::{self, Config};
use crate::policy::source::{Source, SourceError};
use crate::policy::{Flags, Policy};
use crate::{check, paths};

const HEADING: &str = "\
# Drafted by `fmtlint init` from the files that were here. Change it as you like.
# `fmtlint fields` lists what rules can test, and `fmtlint config` prints the settings in force.
";

pub(crate) struct Draft {
    pub config: String,
    /// The lines for `.gitattributes` that keep git from converting the files.
    pub attributes: BTreeSet<String>,
    pub files: usize,
    /// The files that have findings already.
    pub unsound: usize,
    /// The files whose names a config cannot hold.
    pub unpinned: usize,
}

impl Draft {
    /// Looks at the tree under the absolute directory `base`, apart from what `exclude` matches.
    pub(crate) fn new(base: &Path, exclude: &[String]) -> Result<Self> {
        let mut start = HEADING.to_owned();
        if !exclude.is_empty() {
            writeln!(start, "\nexclude = {}", list(exclude.iter().cloned()))?;
        }
        let survey = Survey::new(policy(base, &start)?);
        // A file that a format only looks at, in case it is a companion, can be refused once it is named as one.
        let (mut config, mut unpinned) = write(&start, &survey, &BTreeSet::new())?;
        let spoilt = survey.spoilt_by(&policy(base, &config)?);
        if !spoilt.is_empty() {
            (config, unpinned) = write(&start, &survey, &spoilt)?;
            if let Some(path) = survey.spoilt_by(&policy(base, &config)?).first() {
                bail!(
                    "no config could be drafted that {} passes; leave it out with --exclude",
                    paths::shown(path)
                );
            }
        }
        let protected = survey.files.iter().flat_map(|file| file.texts.iter().chain([&file.path]));
        Ok(Self {
            config,
            attributes: protected
                .map(|path| format!("{} -text", check::git::attributes_pattern(path)))
                .collect(),
            files: survey.files.len(),
            unsound: survey.files.iter().filter(|file| file.verdict != Verdict::Valid).count(),
            unpinned,
        })
    }
}

/// The config, and how many files it leaves out. It names no companion for the `spoilt` files.
fn write(start: &str, survey: &Survey, spoilt: &BTreeSet<PathBuf>) -> Result<(String, usize)> {
    let mut formats: BTreeMap<Format, Vec<&File>> = BTreeMap::new();
    let mut companions: BTreeMap<&[(&str, String)], Vec<&File>> = BTreeMap::new();
    for file in &survey.files {
        formats.entry(file.format).or_default().push(file);
        if !file.companions.is_empty() && !spoilt.contains(&file.path) {
            companions.entry(&file.companions).or_default().push(file);
        }
    }
    let (mut text, mut unpinned) = (start.to_owned(), 0);
    if !formats.is_empty() {
        text +=
            "\n# Each of these files must keep its format, so that other content under its name is an error.";
    }
    for (format, files) in &formats {
        let cover = survey.cover(files);
        unpinned += cover.left_out;
        if !cover.globs.is_empty() {
            writeln!(text, "\n[[override]]\npaths = {}\nformat = \"{format}\"", list(cover.globs))?;
            let is_found =
                |key| files.iter().any(|file| file.companions.iter().any(|(found, _)| *found == key));
            for kind in format.spec().companion_kinds().iter().filter(|kind| !is_found(kind.key)) {
                writeln!(text, "# {0} = \"PATH\"  # also check them against their {0}", kind.key)?;
            }
        }
    }
    if !companions.is_empty() {
        text += "\n# These files must agree with their companions. Once a companion is named, losing it is an error too.";
    }
    for (named, files) in companions {
        let globs = survey.cover(&files).globs;
        if !globs.is_empty() {
            writeln!(text, "\n[[override]]\npaths = {}", list(globs))?;
            named.iter().try_for_each(|(key, path)| writeln!(text, "{key} = {}", quoted(path)))?;
        }
    }
    let rules =
        formats.iter().map(|(&format, files)| rules::draft(survey, format, files)).collect::<String>();
    if !rules.is_empty() {
        text += "\n# What the sound files have in common. A drop is measured against git's last commit or the daemon's memory.";
    }
    Ok((text + &rules, unpinned))
}

fn policy(base: &Path, text: &str) -> Result<Policy> {
    if text.len() as u64 > config::SIZE_LIMIT {
        bail!(
            "the config would be too large: many files have names that no glob covers; use --exclude, or start lower"
        );
    }
    let source = Source { path: base.join(config::NAMES[0]), text: text.to_owned() };
    let config = Config::parse(source, &|path| Source::read(path, 0));
    let config = config.map_err(|SourceError { message, .. }| anyhow!("cannot draft a config: {message}"))?;
    Policy::new(config, Flags::default(), base.to_owned()).map_err(|message| anyhow!(message))
}

/// JSON's strings are TOML's too.
fn quoted(text: &str) -> String {
    let mut json = Vec::new();
    let _memory_cannot_fail = crate::json::write(&mut json, &text);
    String::from_utf8_lossy(&json).into_owned()
}

/// A long list has an item to a line.
fn list(items: impl IntoIterator<Item = String>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| quoted(&item)).collect();
    match items.join(", ") {
        line if line.len() <= 90 => format!("[{line}]"),
        _ => format!("[\n    {},\n]", items.join(",\n    ")),
    }
}
