//! The flags that several subcommands share, and the policy that they and the config add up to.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Write};
use std::path::PathBuf;

use anstream::AutoStream;
use anyhow::{Result, ensure};
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgMatches, Args, ColorChoice, Command, FromArgMatches, value_parser};

use crate::check::{Linter, LinterBuilder};
use crate::formats::Format;
use crate::policy::{Flags, Policy, units};
use crate::report::Palette;

#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Global options")]
pub(super) struct Global {
    /// Use this config, not the nearest fmtlint.toml or .fmtlint.toml
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Use no config
    #[arg(long, global = true, conflicts_with = "config")]
    pub no_config: bool,
    /// When to use colour; auto honours NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}

/// The flags that say which rules and files count.
#[derive(Debug, Clone, Default, Args)]
#[command(next_help_heading = "Selection")]
pub(super) struct Selecting {
    /// Apply only these rules: ids, or groups such as 'fsa/*'
    #[arg(long, value_name = "RULES", value_delimiter = ',')]
    select: Vec<String>,
    /// Turn these rules off
    #[arg(long, value_name = "RULES", value_delimiter = ',')]
    ignore: Vec<String>,
    /// Skip paths that match this glob, in addition to those that the config excludes
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Also open archives in directories; a named archive is always opened
    #[arg(long)]
    archives: bool,
}

/// The flags that say how a file is read.
#[derive(Debug, Clone, Default, Args)]
#[command(next_help_heading = "Reading")]
pub(super) struct Reading {
    /// Check every file as this format, without detection
    #[arg(long = "as", value_name = "FORMAT", value_parser = format_parser(), ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    companions: CompanionOptions,
    /// Require each XPAT region file to be one set of regions that do not overlap, as `import` does
    #[arg(long)]
    single_set: bool,
    /// The memory limit for one file [default: 4 GiB]
    #[arg(long, value_name = "SIZE", value_parser = units::size)]
    max_file_size: Option<u64>,
}

/// The flags that say which findings are known already.
#[derive(Debug, Clone, Default, Args)]
#[command(next_help_heading = "Baseline")]
pub(super) struct BaselineOptions {
    /// Hide the findings that this baseline lists; replaces the config's baseline
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Do not use the config's baseline
    #[arg(long, conflicts_with = "baseline")]
    no_baseline: bool,
}

impl BaselineOptions {
    pub(super) fn load(&self, mut policy: Policy) -> Result<Policy> {
        if !self.no_baseline {
            policy.load_baseline(self.baseline.as_deref())?;
        }
        Ok(policy)
    }
}

/// A flag for each kind of companion.
#[derive(Debug, Clone, Default)]
struct CompanionOptions(BTreeMap<String, PathBuf>);

impl Args for CompanionOptions {
    fn augment_args(command: Command) -> Command {
        let flag = |key| Arg::new(key).long(key).value_name("FILE").value_parser(value_parser!(PathBuf));
        command.args(Format::companion_kinds().map(|kind| flag(kind.key).help(kind.help)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for CompanionOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |key: &str| Some((key.to_owned(), matches.get_one::<PathBuf>(key)?.clone()));
        Ok(Self(Format::companion_kinds().filter_map(|kind| given(kind.key)).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| self.0.extend(given.0))
    }
}

/// For a file that is written and read again later, which standard output cannot stand for.
pub(super) fn real_file() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(|path| match path.as_os_str() == "-" {
        true => Err("it needs a real file; write ./- for one of that name"),
        false => Ok(path),
    })
}

pub(super) fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name()))
        .try_map(|name| units::format(&name))
}

impl Reading {
    pub(super) fn flags(&self, selecting: &Selecting) -> Flags {
        let Selecting { select, ignore, exclude, archives } = selecting.clone();
        let Self { format, companions: CompanionOptions(companions), single_set, max_file_size } =
            self.clone();
        Flags {
            select,
            ignore,
            exclude,
            archives,
            format,
            companions,
            single_set,
            max_file_size,
            ..Flags::default()
        }
    }
}

impl Global {
    /// Loads the config. Any mistake in it or in the flags is an error here, before a file is checked.
    pub(super) fn policy(&self, flags: Flags) -> Result<Policy> {
        // clap misses the conflict when the subcommand stands between the two.
        ensure!(self.config.is_none() || !self.no_config, "--config cannot be used with --no-config");
        let policy =
            LinterBuilder { config: self.config.clone(), no_config: self.no_config, baseline: None, flags }
                .policy()?;
        policy.warnings().iter().for_each(|warning| self.complain("warning", warning));
        Ok(policy)
    }

    pub(super) fn linter(&self, flags: Flags) -> Result<Linter> {
        Ok(Linter { policy: self.policy(flags)?.into() })
    }

    pub(super) fn palette(&self, stream: &impl anstream::stream::RawStream) -> Palette {
        let are_shown = crate::platform::terminal::enable_colours();
        Palette::new(match self.color {
            ColorChoice::Auto => are_shown && AutoStream::choice(stream) != anstream::ColorChoice::Never,
            choice => choice == ColorChoice::Always,
        })
    }

    /// Writes an `error`, a `warning` or a `note` to standard error. If that is closed, nobody can be told.
    pub(super) fn complain(&self, label: &str, message: impl fmt::Display) {
        let palette = self.palette(&io::stderr());
        let style = if label == "error" { palette.error } else { palette.warning };
        let _unheard = writeln!(io::stderr(), "{style}{label}{style:#}: {message}");
    }
}
