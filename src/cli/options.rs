//! The flags that several subcommands share, and the policy that they and the config add up to.

use std::io::{self, Write};
use std::path::PathBuf;
use std::{env, fmt};

use anstream::AutoStream;
use anyhow::{Context, Result, anyhow, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice};

use crate::formats::Format;
use crate::paths;
use crate::policy::config::Config;
use crate::policy::{Flags, Policy, units};
use crate::report::Palette;
use crate::scan::companions::Companions;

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
    /// Pass over paths that match this glob, besides those that the config excludes
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
}

/// The flags that say how a file is read.
#[derive(Debug, Clone, Default, Args)]
#[command(next_help_heading = "Reading")]
pub(super) struct Reading {
    /// Take every file to be in this format, whatever it looks like
    #[arg(long = "as", value_name = "FORMAT", value_parser = format_parser())]
    format: Option<Format>,
    /// Check XPAT files against this data dictionary, not a .dd beside them that lists them
    #[arg(long, value_name = "FILE")]
    dictionary: Option<PathBuf>,
    /// Check XPAT region files as the single set that `import` takes, whatever their names
    #[arg(long)]
    single_set: bool,
    /// The most to hold in memory for one file [default: 4 GiB]
    #[arg(long, value_name = "SIZE", value_parser = units::size)]
    max_file_size: Option<u64>,
}

pub(super) fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name()))
        .try_map(|name| units::format(&name))
}

impl Reading {
    pub(super) fn flags(&self, selecting: &Selecting) -> Flags {
        let Selecting { select, ignore, exclude } = selecting.clone();
        let Self { format, dictionary, single_set, max_file_size } = self.clone();
        Flags { select, ignore, exclude, format, dictionary, single_set, max_file_size, deny_warnings: false }
    }
}

impl Global {
    /// Loads the config. Any mistake in it or in the flags is an error here, before a file is checked.
    pub(super) fn policy(&self, mut flags: Flags) -> Result<Policy> {
        // clap misses the conflict when the subcommand stands between the two.
        ensure!(self.config.is_none() || !self.no_config, "--config cannot be used with --no-config");
        let base = env::current_dir().context("cannot tell the working directory")?;
        let path = match &self.config {
            // Globs are matched against real paths, so the config's directory must be one too.
            Some(path) => Some(match (paths::directory_of(path).canonicalize(), path.file_name()) {
                (Ok(directory), Some(name)) => directory.join(name),
                _ => base.join(path),
            }),
            None if self.no_config => None,
            None => Config::discover(&base),
        };
        let config =
            path.map_or(Ok(Config::default()), |path| Config::load(&path)).map_err(|mut error| {
                error.path = error.path.strip_prefix(&base).unwrap_or(&error.path).to_owned();
                error
            })?;
        if let Some(dictionary) = &mut flags.dictionary {
            *dictionary = paths::resolve(&base, dictionary);
            Companions::on_disk().named(dictionary)?;
        }
        Policy::new(config, flags, base).map_err(|message| anyhow!(message))
    }

    pub(super) fn palette(&self, stream: &impl anstream::stream::RawStream) -> Palette {
        Palette::new(match self.color {
            ColorChoice::Auto => AutoStream::choice(stream) != anstream::ColorChoice::Never,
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
