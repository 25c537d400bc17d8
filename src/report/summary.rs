//! The totals of a run.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use super::{Palette, counted};
use crate::check::{Report, Skip};
use crate::finding::{Severity, Verdict};
use crate::formats::Format;

#[derive(Debug, Clone, Default)]
pub(crate) struct Summary {
    pub checked: u64,
    pub formats: BTreeMap<Format, u64>,
    pub skips: BTreeMap<Skip, u64>,
    /// Findings, omitted ones included.
    pub errors: u64,
    pub warnings: u64,
    pub baselined: u64,
    pub rules: BTreeMap<String, Tally>,
    /// `None` if nothing was read, as in `status`.
    pub elapsed: Option<Duration>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Tally {
    pub findings: u64,
    files: u64,
    worst: Severity,
}

impl Summary {
    pub(crate) fn add(&mut self, report: &Report) {
        self.checked += 1;
        self.baselined += report.baselined;
        if let Some(format) = report.format {
            *self.formats.entry(format).or_default() += 1;
        }
        for (first, findings) in report.totals() {
            let total = if first.severity == Severity::Error { &mut self.errors } else { &mut self.warnings };
            *total = total.saturating_add(findings);
            let unseen = Tally { findings: 0, files: 0, worst: first.severity };
            let tally = self.rules.entry(first.rule.to_string()).or_insert(unseen);
            *tally = Tally {
                findings: tally.findings + findings,
                files: tally.files + 1,
                worst: tally.worst.max(first.severity),
            };
        }
    }

    pub(crate) fn skip(&mut self, reason: Skip) {
        *self.skips.entry(reason).or_default() += 1;
    }

    pub(crate) fn skipped(&self) -> u64 {
        self.skips.values().sum()
    }

    pub(crate) fn verdict(&self) -> Verdict {
        Verdict::worst(self.rules.values().map(|tally| tally.worst))
    }

    /// The last line of a report: the files by format, what was skipped, the findings and the time.
    pub(crate) fn write_line(&self, out: &mut dyn Write, palette: Palette) -> io::Result<()> {
        let formats: Vec<String> =
            self.formats.iter().map(|(format, count)| format!("{count} {format}")).collect();
        write!(out, "Checked {}", counted(self.checked, "file"))?;
        if !formats.is_empty() {
            write!(out, " ({})", formats.join(", "))?;
        }
        let style = palette.of(self.verdict());
        let (errors, warnings) = (counted(self.errors, "error"), counted(self.warnings, "warning"));
        write!(out, ", skipped {}", self.skipped())?;
        if self.skips.keys().any(|&reason| reason != Skip::UnknownFormat) {
            let reasons: Vec<String> =
                self.skips.iter().map(|(reason, &count)| reason.counted(count)).collect();
            write!(out, " ({})", reasons.join(", "))?;
        }
        write!(out, ": {style}{errors}, {warnings}{style:#}")?;
        if self.baselined > 0 {
            write!(out, ", {} in the baseline", self.baselined)?;
        }
        match self.elapsed.map(|elapsed| elapsed.as_secs_f64()) {
            Some(seconds @ 1.0..) => writeln!(out, " in {seconds:.2} s"),
            Some(seconds) => writeln!(out, " in {:.1} ms", seconds * 1000.0),
            None => writeln!(out),
        }
    }

    /// A row per broken rule, the most frequent first.
    pub(crate) fn write_statistics(&self, out: &mut dyn Write, palette: Palette) -> io::Result<()> {
        let mut rows: Vec<(&String, &Tally)> = self.rules.iter().collect();
        rows.sort_by_key(|(_, tally)| Reverse(tally.findings));
        if !rows.is_empty() {
            writeln!(out, "findings  files  severity  rule")?;
        }
        rows.into_iter().try_for_each(|(rule, tally)| {
            let (style, severity) = (palette.of(tally.worst), tally.worst.name());
            writeln!(out, "{:8}  {:5}  {style}{severity:8}{style:#}  {rule}", tally.findings, tally.files)
        })
    }
}
