//! Takes the records of `check` or `status` to their report, and works out the exit status.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use clap::Args;

use super::Exit;
use super::options::Global;
use super::output::Output;
use crate::check::{Record, Skip, is_input};
use crate::policy::Policy;
use crate::report::{OutputFormat, Palette, Reporter, Summary};
use crate::{atomic, paths, platform};

#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Report")]
pub(super) struct ReportOptions {
    /// The format of the report
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t, env = "FMTLINT_OUTPUT_FORMAT")]
    output_format: OutputFormat,
    /// Write the report to this file; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output_file: Option<PathBuf>,
    /// Count the findings by rule instead of listing them
    #[arg(long)]
    statistics: bool,
    /// Print findings only: no summary, no progress, and no notes on valid files
    #[arg(short, long)]
    pub quiet: bool,
    /// Exit with 1 on warnings too
    #[arg(long)]
    pub deny_warnings: bool,
    /// Exit with 1 if no file was checked
    #[arg(long)]
    require_files: bool,
    /// Exit with 0 even if errors are found
    #[arg(long)]
    exit_zero: bool,
}

impl ReportOptions {
    fn file(&self) -> Option<&Path> {
        self.output_file.as_deref().filter(|path| path.as_os_str() != "-")
    }
}

pub(super) struct Reporting<'a> {
    options: &'a ReportOptions,
    global: &'a Global,
    policy: &'a Policy,
    reporter: Box<dyn Reporter + 'a>,
    palette: Palette,
    stdout: Output,
    is_terminal: bool,
    /// The report, while it waits to be written to a file in one piece.
    held: Vec<u8>,
    failure: Option<io::Error>,
    pub summary: Summary,
}

impl<'a> Reporting<'a> {
    /// `inputs` are the files that the user named, none of which the report may overwrite.
    pub(super) fn begin(
        options: &'a ReportOptions,
        global: &'a Global,
        policy: &'a Policy,
        inputs: impl Iterator<Item = &'a PathBuf>,
    ) -> Result<Self> {
        let palette = match options.file() {
            Some(path) => prepare(path, policy, inputs)
                .with_context(|| cannot_write(path))
                .map(|()| Palette::default())?,
            None => global.palette(&io::stdout()),
        };
        let mut reporting = Self {
            options,
            global,
            policy,
            reporter: options.output_format.reporter(palette, policy),
            palette,
            stdout: Output::new(),
            is_terminal: io::stdout().is_terminal(),
            held: Vec::new(),
            failure: None,
            summary: Summary::default(),
        };
        reporting.write(|reporter, out| reporter.begin(out));
        Ok(reporting)
    }

    /// Whether adding the record prints something to a terminal, where a progress bar may be in the way.
    pub(super) fn would_print(&self, record: &Record) -> bool {
        self.is_terminal && self.lists(record)
    }

    fn lists(&self, Record { report, .. }: &Record) -> bool {
        let has_news = !report.findings.is_empty() || !report.notes.is_empty() && !self.options.quiet;
        !self.options.output_format.is_for_people() || has_news && !self.options.statistics
    }

    /// Gives a valid file a line in the formats that would leave it out.
    pub(super) fn name_if_valid(&mut self, record: &Record) {
        if !self.lists(record)
            && record.report.findings.is_empty()
            && !self.options.quiet
            && !self.options.statistics
        {
            let style = self.palette.valid;
            self.write(|_, out| writeln!(out, "{}: {style}valid{style:#}", paths::shown(&record.path)));
        }
    }

    /// Breaks when nothing more can be written and the exit status is settled.
    pub(super) fn add(&mut self, record: &Record) -> ControlFlow<()> {
        self.summary.add(&record.report);
        if self.lists(record) {
            self.write(|reporter, out| reporter.record(out, record));
        }
        if self.would_print(record) {
            self.write(|_, out| out.flush());
        }
        let is_over = self.failure.is_some() || self.stdout.is_closed && self.exit() != Exit::Clean;
        if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Lists a path that was passed over: in the report if its format has a place for that.
    pub(super) fn show_skipped(&mut self, path: &Path, reason: Skip) {
        let mut is_shown = false;
        self.write(|reporter, out| reporter.skipped(out, path, reason).map(|shown| is_shown = shown));
        if !is_shown {
            self.global.complain("skipped", format_args!("{}: {}", paths::shown(path), reason.reason()));
        } else if self.is_terminal {
            self.write(|_, out| out.flush());
        }
    }

    pub(super) fn end(mut self, elapsed: Option<Duration>) -> Result<Exit> {
        let summary = Summary { elapsed, ..self.summary.clone() };
        let (options, palette) = (self.options, self.palette);
        let totals = |out: &mut dyn Write, palette, with_line: bool| {
            if options.statistics {
                summary.write_statistics(out, palette)?;
            }
            if with_line && !options.quiet { summary.write_line(out, palette) } else { Ok(()) }
        };
        self.write(|reporter, out| {
            reporter.end(out, &summary)?;
            if options.output_format.is_for_people() {
                totals(out, palette, true)?;
            }
            out.flush()
        });
        if let Some(failure) = self.failure.take() {
            return Err(failure).context("cannot write to standard output");
        }
        if let Some(path) = options.file() {
            save(path, &self.held).with_context(|| cannot_write(path))?;
        }
        if options.file().is_some() || !options.output_format.is_for_people() {
            let _unheard =
                totals(&mut io::stderr(), self.global.palette(&io::stderr()), options.file().is_some());
        }
        if options.require_files && summary.checked == 0 {
            self.global.complain("error", "no file was checked, and --require-files asks for one");
            return Ok(if options.exit_zero { Exit::Clean } else { Exit::Findings });
        }
        Ok(self.exit())
    }

    fn exit(&self) -> Exit {
        if self.summary.verdict() >= self.policy.failing_verdict() && !self.options.exit_zero {
            Exit::Findings
        } else {
            Exit::Clean
        }
    }

    fn write(&mut self, job: impl FnOnce(&mut dyn Reporter, &mut dyn Write) -> io::Result<()>) {
        let out: &mut dyn Write =
            if self.options.file().is_some() { &mut self.held } else { &mut self.stdout };
        if self.failure.is_none() {
            self.failure = job(&mut *self.reporter, out).err();
        }
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write the report to {}", paths::shown(path))
}

/// Finds out before the run whether the report would fail to be written, or overwrite a file that we check.
fn prepare<'i>(path: &Path, policy: &'i Policy, inputs: impl Iterator<Item = &'i PathBuf>) -> Result<()> {
    if path.is_dir() {
        bail!("it is a directory");
    }
    if is_input(policy, path, inputs) {
        bail!("it is a file that fmtlint reads, and those are never changed");
    }
    Ok(fs::create_dir_all(paths::directory_of(path))?)
}

fn save(path: &Path, report: &[u8]) -> io::Result<()> {
    if platform::path::is_special(path) {
        return File::options().append(true).open(path)?.write_all(report);
    }
    atomic::replace(path, |out| out.write_all(report))
}
