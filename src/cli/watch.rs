//! `fmtlint watch`

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use tracing::warn;
use tracing_subscriber::EnvFilter;
use tracing_subscriber::filter::LevelFilter;

use super::Exit;
use super::manifest::ManifestOptions;
use super::options::{BaselineOptions, Global, Reading, Selecting};
use super::other_configs::OtherConfigs;
use crate::policy::units;
use crate::report::OutputFormat;
use crate::watch::store::location;
use crate::watch::{self, LogWriter, Roots, Settings, Setup};

#[derive(Debug, Clone, Args)]
pub(super) struct Arguments {
    /// Directories or files [default: the config's watch.paths, else .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The format of the events
    #[arg(long, value_name = "FORMAT", default_value = "full", value_parser = event_formats())]
    output_format: OutputFormat,
    /// The format of the log on standard error; RUST_LOG sets its level
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    log_format: LogFormat,
    /// Keep the state in this file, not in the user's state directory
    #[arg(long, value_name = "FILE", env = "FMTLINT_STATE")]
    state: Option<PathBuf>,
    /// Serve the HTML report, /metrics, /healthz and /violations here; a port alone means loopback
    #[arg(long, value_name = "ADDRESS", value_parser = units::address)]
    listen: Option<SocketAddr>,
    /// How long a failing file must stay unchanged before it is reported [default: 250ms]
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    settle: Option<Duration>,
    /// Scan every poll_interval instead of relying on events
    #[arg(long)]
    poll: bool,
    #[command(flatten)]
    known: BaselineOptions,
    #[command(flatten)]
    manifests: ManifestOptions,
    #[command(flatten)]
    selecting: Selecting,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

/// The formats that need no end.
fn event_formats() -> impl TypedValueParser<Value = OutputFormat> {
    let formats = [OutputFormat::Full, OutputFormat::Concise, OutputFormat::Jsonl];
    PossibleValuesParser::new(formats.iter().filter_map(ValueEnum::to_possible_value))
        .try_map(|name| OutputFormat::from_str(&name, false))
}

impl Arguments {
    pub(super) fn run(&self, global: &Global) -> Result<Exit> {
        self.start_logging(global)?;
        let settings = self.settings(global)?;
        let watch = settings.watch();
        let setup = Setup {
            state: watch.state.clone().map_or_else(|| location::default_path(&settings.roots), Ok)?,
            output_format: self.output_format,
            palette: global.palette(&io::stdout()),
        };
        let (arguments, global) = (self.clone(), global.clone());
        watch::run(setup, settings, move || arguments.settings(&global)).map(|()| Exit::Clean)
    }

    fn settings(&self, global: &Global) -> Result<Settings> {
        let flags = self.manifests.add_to(self.reading.flags(&self.selecting));
        let mut policy = self.known.load(global.policy(flags)?)?;
        let state = self.state.as_ref().map(|path| policy.absolute(path));
        let watch = &mut policy.config.watch;
        watch.state = state.or(watch.state.take());
        watch.listen = self.listen.or(watch.listen);
        watch.settle = self.settle.unwrap_or(watch.settle);
        watch.poll |= self.poll;
        // A config that was merely found may have come with a download.
        if global.config.is_none() && !std::mem::take(&mut watch.on_change).is_empty() {
            warn!("on_change will not run: a command in a config runs only when --config names that config");
        }
        let roots = super::states::roots(&policy, &super::path_arguments::expand(&self.paths)?)
            .unwrap_or_else(|| Roots::new(&policy.base, [".".into()]));
        let mut other_configs = OtherConfigs::new(global, &policy);
        roots.paths().for_each(|root| other_configs.search(root));
        Ok(Settings::new(policy, roots))
    }

    fn start_logging(&self, global: &Global) -> Result<()> {
        let filter = EnvFilter::builder().with_default_directive(LevelFilter::INFO.into()).from_env_lossy();
        let is_coloured = !global.palette(&io::stderr()).strong.is_plain();
        let logger = tracing_subscriber::fmt()
            .with_env_filter(filter)
            .with_writer(LogWriter::start()?)
            .with_target(false)
            .log_internal_errors(false);
        match self.log_format {
            LogFormat::Text => logger.with_ansi(is_coloured).init(),
            LogFormat::Json => logger.json().init(),
        }
        Ok(())
    }
}
