//! Writes records for people and for programs: one file per output format.

mod concise;
mod csv;
mod full;
mod github;
mod gitlab;
pub(crate) mod html;
pub(crate) mod json;
mod junit;
mod location;
mod palette;
mod sarif;
mod summary;

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::Path;

pub(crate) use palette::Palette;
pub(crate) use summary::Summary;

use crate::check::{Diagnostic, Record, Report, Skip};
use crate::paths;
use crate::policy::Policy;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum OutputFormat {
    /// Each finding with its bytes and a remedy
    #[default]
    #[value(alias = "text")]
    Full,
    /// A line per finding
    Concise,
    /// A line of JSON per file
    Jsonl,
    /// One JSON document, with a summary
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// JUnit XML, with a test case per file
    Junit,
    /// GitHub Actions annotations
    Github,
    /// A GitLab Code Quality report
    Gitlab,
    /// One web page that needs no network, with totals and a table of files
    Html,
    /// A row per finding, for a spreadsheet
    Csv,
}

/// Writes a report piece by piece, as the records come.
pub(crate) trait Reporter {
    fn begin(&mut self, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    fn record(&mut self, out: &mut dyn Write, record: &Record) -> io::Result<()>;

    /// Lists a path that was passed over, and returns whether the format has a place for that.
    fn skipped(&mut self, _out: &mut dyn Write, _path: &Path, _reason: Skip) -> io::Result<bool> {
        Ok(false)
    }

    fn end(&mut self, _out: &mut dyn Write, _summary: &Summary) -> io::Result<()> {
        Ok(())
    }
}

impl OutputFormat {
    pub(crate) fn is_for_people(self) -> bool {
        matches!(self, Self::Full | Self::Concise)
    }

    pub(crate) fn reporter(self, palette: Palette, policy: &Policy) -> Box<dyn Reporter + '_> {
        match self {
            Self::Full => Box::new(full::Full(palette)),
            Self::Concise => Box::new(concise::Concise(palette)),
            Self::Jsonl => Box::new(json::Lines),
            Self::Json => Box::new(json::Document::default()),
            Self::Sarif => Box::new(sarif::Sarif::new(policy)),
            Self::Junit => Box::new(junit::Junit::new(policy)),
            Self::Github => Box::new(github::Github::new(policy)),
            Self::Gitlab => Box::new(gitlab::Gitlab::new(policy)),
            Self::Html => Box::new(html::Html::default()),
            Self::Csv => Box::new(csv::Csv),
        }
    }
}

/// `1 error`, `2 errors`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A finding with its place, remedy and cause, for the formats that give each finding one string.
fn describe(report: &Report, finding: &Diagnostic, separator: &str) -> String {
    let place = finding.offset.map_or(String::new(), |offset| format!(" (at byte {offset})"));
    let mut lines = vec![format!("{}{place}", finding.message)];
    lines.extend(finding.help().map(|help| format!("help: {help}")));
    if let Some(cause) = &report.cause {
        lines.push(format!("cause: {} ({}): {}", cause.id, cause.evidence, cause.message));
        lines.push(format!("remedy: {}", cause.remedy));
    }
    lines.join(separator)
}

/// Each finding with a fingerprint that tells it from all others and stays the same from run to run. `path` is
/// as the [`location::Locator`] gives it.
fn fingerprinted<'a>(path: &'a Path, report: &'a Report) -> impl Iterator<Item = (&'a Diagnostic, String)> {
    let mut occurrences: HashMap<&str, u64> = HashMap::new();
    report.findings.iter().map(move |finding| {
        let occurrence = occurrences.entry(&finding.rule).and_modify(|count| *count += 1).or_default();
        let identity = [&paths::bytes(path), format!("\0{}\0{occurrence}", finding.rule).as_bytes()].concat();
        (finding, format!("{:032x}", xxhash_rust::xxh3::xxh3_128(&identity)))
    })
}

/// Separates the elements of a JSON array that is written an element to a line.
#[derive(Debug, Default)]
struct Elements {
    is_started: bool,
}

impl Elements {
    fn write(&mut self, out: &mut dyn Write, element: &impl serde::Serialize) -> io::Result<()> {
        out.write_all(if std::mem::replace(&mut self.is_started, true) { b",\n" } else { b"\n" })?;
        crate::json::write(out, element)
    }
}
