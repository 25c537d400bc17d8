//! The JSON that the page's script reads. It is no stable interface, and leaves out all that is empty.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde::Serialize;

use crate::check::{Cause, Diagnostic, Layout, Record, Skip};
use crate::formats::Format;
use crate::report::Summary;
use crate::text::Hex;
use crate::{catalogue, paths};

#[derive(Default, Serialize)]
pub(super) struct File<'a> {
    path: String,
    verdict: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    format: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    findings: Vec<Finding<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    omitted: &'a [(String, u64)],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<&'a Cause>,
    #[serde(skip_serializing_if = "Option::is_none")]
    layout: Option<&'a Layout>,
}

#[derive(Serialize)]
struct Finding<'a> {
    rule: &'a str,
    severity: &'static str,
    span: Option<(u64, u64)>,
    field: Option<&'a str>,
    message: &'a str,
    /// An index into the [`Helps`].
    help: Option<usize>,
    excerpt: Option<(u64, String)>,
}

impl<'a> File<'a> {
    pub(super) fn checked(Record { path, report, .. }: &'a Record, helps: &mut Helps) -> Self {
        let finding = |finding: &'a Diagnostic| Finding {
            rule: &finding.rule,
            severity: finding.severity.name(),
            span: finding.offset.zip(finding.length),
            field: finding.field.as_deref(),
            message: &finding.message,
            help: finding.help().map(|help| helps.index_of(help)),
            excerpt: finding
                .excerpt
                .as_ref()
                .map(|excerpt| (excerpt.offset, Hex(&excerpt.bytes).to_string())),
        };
        Self {
            path: paths::shown(path).to_string(),
            verdict: report.verdict().name(),
            format: report.format.map(Format::name),
            findings: report.findings.iter().map(finding).collect(),
            omitted: &report.omitted,
            notes: report.notes.iter().map(String::as_str).collect(),
            cause: report.cause.as_ref(),
            layout: report.layout.as_ref(),
        }
    }

    pub(super) fn skipped(path: &Path, reason: Skip) -> Self {
        let path = paths::shown(path).to_string();
        Self { path, verdict: "skipped", notes: vec![reason.reason()], ..Self::default() }
    }
}

/// Each help text once, however many findings share it.
#[derive(Default)]
pub(super) struct Helps(HashMap<String, usize>);

impl Helps {
    fn index_of(&mut self, help: &str) -> usize {
        let next = self.0.len();
        *self.0.entry(help.to_owned()).or_insert(next)
    }

    pub(super) fn in_order(&self) -> Vec<&String> {
        let mut helps: Vec<&String> = self.0.keys().collect();
        helps.sort_by_key(|&help| self.0[help]);
        helps
    }
}

/// What the list of files cannot tell, since valid and skipped files need not be in it.
#[derive(Serialize)]
pub(super) struct Totals<'a> {
    version: &'static str,
    warning: Option<&'static str>,
    checked: u64,
    errors: u64,
    warnings: u64,
    baselined: u64,
    skipped: u64,
    skips: Vec<String>,
    formats: BTreeMap<&'static str, u64>,
    /// What must hold, for each built-in rule that is broken.
    rules: BTreeMap<&'a str, &'static str>,
}

impl<'a> Totals<'a> {
    pub(super) fn of(summary: &'a Summary, warning: Option<&'static str>) -> Self {
        let described = |id: &'a String| Some((id.as_str(), catalogue::find(id)?.summary));
        Self {
            version: env!("CARGO_PKG_VERSION"),
            warning,
            checked: summary.checked,
            errors: summary.errors,
            warnings: summary.warnings,
            baselined: summary.baselined,
            skipped: summary.skipped(),
            skips: summary.skips.iter().map(|(reason, &count)| reason.counted(count)).collect(),
            formats: summary.formats.iter().map(|(format, &count)| (format.name(), count)).collect(),
            rules: summary.rules.keys().filter_map(described).collect(),
        }
    }
}
