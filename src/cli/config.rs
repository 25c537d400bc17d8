//! `fmtlint config`

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use serde_json::{Value, json};

use super::options::{Global, Reading, Selecting};
use super::{Exit, output};
use crate::formats::Format;
use crate::paths;
use crate::policy::description::Description;
use crate::policy::pattern::Pattern;
use crate::policy::severity::{Levels, level_name};
use crate::policy::{Flags, Policy, units};

#[derive(Debug, Args)]
pub(super) struct Arguments {
    /// Show the settings as this flag changes them
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    selecting: Selecting,
    #[command(flatten)]
    reading: Reading,
}

impl Arguments {
    pub(super) fn run(&self, global: &Global) -> Result<Exit> {
        let policy = &global
            .policy(Flags { deny_warnings: self.deny_warnings, ..self.reading.flags(&self.selecting) })?;
        output::print(|out| {
            let mut printer = Printer { out, policy };
            printer.general()?;
            printer.severities_and_rules()?;
            printer.watch(global.config.is_some())
        })
    }
}

/// Prints TOML, with the source of each setting in a comment.
struct Printer<'a> {
    out: &'a mut dyn Write,
    policy: &'a Policy,
}

impl Printer<'_> {
    fn general(&mut self) -> io::Result<()> {
        let Policy { config, flags, .. } = self.policy;
        match config.sources.first() {
            Some(source) => {
                writeln!(self.out, "# The settings in force, from {}", paths::shown(&source.path))?
            }
            None => writeln!(self.out, "# The settings in force: no config, so the defaults")?,
        }
        let rule_files: Vec<Value> = config.sources.iter().skip(1).map(|source| path(&source.path)).collect();
        self.setting("exclude", globs(&config.exclude), false)?;
        self.setting("archives", self.policy.opens_archives().into(), flags.archives)?;
        self.setting("rule_files", rule_files.into(), false)?;
        self.setting("baseline", config.baseline.as_deref().map(path).into(), false)?;
        self.setting(
            "max_file_size",
            units::exact_size(self.policy.max_file_size()).into(),
            flags.max_file_size.is_some(),
        )?;
        self.setting("deny_warnings", self.policy.denies_warnings().into(), flags.deny_warnings)?;
        let only_flags = [
            ("select", json!(flags.select)),
            ("ignore", json!(flags.ignore)),
            ("exclude", json!(flags.exclude)),
            ("as", flags.format.map(Format::name).into()),
            ("single-set", flags.single_set.then_some(true).into()),
        ];
        let all = only_flags.into_iter().chain(companions(&flags.companions));
        for (name, value) in all.filter(|(_, value)| !value.is_null() && *value != json!([])) {
            self.line(&format!("# --{name}"), &value, "command line")?;
        }
        Ok(())
    }

    fn severities_and_rules(&mut self) -> io::Result<()> {
        let (config, file) = (&self.policy.config, self.source(0));
        writeln!(self.out, "\n[severity]")?;
        self.levels("", &config.severity, &file)?;
        for entry in &config.overrides {
            writeln!(self.out, "\n[[override]]")?;
            self.line("paths", &globs(&entry.paths), &file)?;
            [("format", entry.format.map(Format::name).into())]
                .into_iter()
                .chain(companions(&entry.companions))
                .chain([("single_set", entry.single_set.into())])
                .filter(|(_, value)| !value.is_null())
                .try_for_each(|(key, value)| self.line(key, &value, &file))?;
            self.levels("severity.", &entry.severity, &file)?;
        }
        for rule in Description::all(self.policy) {
            if let Some(definition) = rule.definition {
                let (level, source) = (
                    self.policy.general_scope().level(rule.id, rule.default),
                    self.source(definition.source),
                );
                writeln!(
                    self.out,
                    "\n# rule {} ({}), from {source}\n#   {}",
                    rule.id,
                    level_name(level),
                    rule.detail
                )?;
            }
        }
        Ok(())
    }

    fn watch(&mut self, may_run_commands: bool) -> io::Result<()> {
        let watch = &self.policy.config.watch;
        let time = |time: Duration| Value::from(humantime::format_duration(time).to_string());
        let time_or_off = |period: Option<Duration>| period.map_or("off".into(), time);
        writeln!(self.out, "\n[watch]")?;
        let settings = [
            ("paths", watch.paths.iter().map(|root| path(root)).collect()),
            ("settle", time(watch.settle)),
            ("settle_limit", time(watch.settle_limit)),
            ("state", watch.state.as_deref().map(path).into()),
            ("listen", watch.listen.map(|address| address.to_string()).into()),
            ("poll", watch.poll.into()),
            ("poll_interval", time(watch.poll_interval)),
            ("reconcile", time_or_off(watch.reconcile)),
            ("scrub", time_or_off(watch.scrub)),
            ("scrub_rate", units::exact_size(watch.scrub_rate).into()),
            ("on_change_timeout", time(watch.on_change_timeout)),
            ("on_change_jobs", watch.on_change_jobs.into()),
            ("on_change", json!(watch.on_change)),
        ];
        settings
            .into_iter()
            .try_for_each(|(key, value)| self.setting(&format!("watch.{key}"), value, false))?;
        if !watch.on_change.is_empty() && !may_run_commands {
            writeln!(self.out, "# on_change will not run, since --config did not name this config")?;
        }
        Ok(())
    }

    fn levels(&mut self, prefix: &str, levels: &Levels, source: &str) -> io::Result<()> {
        let mut entries = levels.0.iter();
        entries.try_for_each(|(selector, level)| {
            self.line(&format!("{prefix}\"{selector}\""), &level_name(*level).into(), source)
        })
    }

    fn setting(&mut self, full_key: &str, value: Value, is_flag: bool) -> io::Result<()> {
        let key = full_key.rsplit('.').next().unwrap_or(full_key);
        match value {
            Value::Null => writeln!(self.out, "# {key} is not set"),
            _ if is_flag => self.line(key, &value, "command line"),
            _ if self.policy.config.written.contains(full_key) => self.line(key, &value, &self.source(0)),
            _ => self.line(key, &value, "default"),
        }
    }

    /// JSON's strings, arrays, integers and booleans are TOML's too.
    fn line(&mut self, key: &str, value: &Value, source: &str) -> io::Result<()> {
        let mut json = Vec::new();
        crate::json::write(&mut json, value)?;
        writeln!(self.out, "{:40}  # {source}", format!("{key} = {}", String::from_utf8_lossy(&json)))
    }

    fn source(&self, index: usize) -> String {
        let source = self.policy.config.sources.get(index);
        source.map_or(String::new(), |source| paths::shown(&self.policy.typed(&source.path)).to_string())
    }
}

fn path(path: &Path) -> Value {
    paths::lossy(path).into_owned().into()
}

fn companions(named: &BTreeMap<String, PathBuf>) -> impl Iterator<Item = (&str, Value)> {
    named.iter().map(|(key, file)| (key.as_str(), path(file)))
}

fn globs(patterns: &[Pattern]) -> Value {
    patterns.iter().map(|pattern| pattern.text.as_str()).collect()
}
