//! Records as JSON: a line each, or in one document. The keys are a stable interface.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;
use serde_json::json;

use super::{Elements, Reporter, Summary};
use crate::check::{Cause, Diagnostic, Record, Report, Skip};
use crate::formats::Format;
use crate::paths::JsonPath;

#[derive(Serialize)]
pub(crate) struct JsonRecord<'a> {
    #[serde(flatten)]
    path: JsonPath<'a>,
    format: Option<&'static str>,
    verdict: &'static str,
    findings: Vec<JsonFinding<'a>>,
    cause: Option<&'a Cause>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    omitted: BTreeMap<&'a str, u64>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    baselined: Option<u64>,
}

#[derive(Serialize)]
struct JsonFinding<'a> {
    rule: &'a str,
    severity: &'static str,
    offset: Option<u64>,
    length: Option<u64>,
    field: Option<&'a str>,
    message: &'a str,
    help: Option<&'a str>,
}

impl<'a> JsonRecord<'a> {
    pub(crate) fn new(path: &'a Path, report: &'a Report) -> Self {
        let finding = |finding: &'a Diagnostic| JsonFinding {
            rule: &finding.rule,
            severity: finding.severity.name(),
            offset: finding.offset,
            length: finding.length,
            field: finding.field.as_deref(),
            message: &finding.message,
            help: finding.help(),
        };
        Self {
            path: JsonPath::new(path),
            format: report.format.map(Format::name),
            verdict: report.verdict().name(),
            findings: report.findings.iter().map(finding).collect(),
            cause: report.cause.as_ref(),
            omitted: report.omitted.iter().map(|(rule, count)| (rule.as_str(), *count)).collect(),
            notes: &report.notes,
            baselined: (report.baselined > 0).then_some(report.baselined),
        }
    }
}

#[derive(Serialize)]
struct JsonSkipped<'a> {
    #[serde(flatten)]
    path: JsonPath<'a>,
    skipped: &'static str,
}

pub(super) struct Lines;

impl Reporter for Lines {
    fn skipped(&mut self, out: &mut dyn Write, path: &Path, reason: Skip) -> io::Result<bool> {
        crate::json::write(&mut *out, &JsonSkipped { path: JsonPath::new(path), skipped: reason.id() })?;
        writeln!(out).map(|()| true)
    }

    fn record(&mut self, out: &mut dyn Write, record: &Record) -> io::Result<()> {
        crate::json::write(&mut *out, &JsonRecord::new(&record.path, &record.report))?;
        writeln!(out)
    }
}

#[derive(Default)]
pub(super) struct Document {
    files: Elements,
    skipped: Elements,
    /// The list of skipped paths, which follows that of the files.
    held: Vec<u8>,
}

impl Reporter for Document {
    fn begin(&mut self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "{{\"files\":[")
    }

    fn record(&mut self, out: &mut dyn Write, record: &Record) -> io::Result<()> {
        self.files.write(out, &JsonRecord::new(&record.path, &record.report))
    }

    fn skipped(&mut self, _out: &mut dyn Write, path: &Path, reason: Skip) -> io::Result<bool> {
        self.skipped
            .write(&mut self.held, &JsonSkipped { path: JsonPath::new(path), skipped: reason.id() })
            .map(|()| true)
    }

    fn end(&mut self, out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
        let formats: BTreeMap<&str, u64> =
            summary.formats.iter().map(|(format, &count)| (format.name(), count)).collect();
        let rules: BTreeMap<&String, u64> =
            summary.rules.iter().map(|(rule, tally)| (rule, tally.findings)).collect();
        let reasons: BTreeMap<&str, u64> =
            summary.skips.iter().map(|(reason, &count)| (reason.id(), count)).collect();
        let totals = json!({
            "checked": summary.checked,
            "formats": formats,
            "skipped": summary.skipped(),
            "skipped_by_reason": reasons,
            "errors": summary.errors,
            "warnings": summary.warnings,
            "baselined": summary.baselined,
            "rules": rules,
        });
        if !self.held.is_empty() {
            write!(out, "\n],\"skipped\":[").and_then(|()| out.write_all(&self.held))?;
        }
        writeln!(out, "\n],\"summary\":{totals}}}")
    }
}
