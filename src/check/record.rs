//! What is said about one file. The daemon stores a [`Report`] as JSON, so a new field needs a default.

use std::borrow::Cow;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::archive::MemberReport;
use super::dependency::Dependency;
use super::layout::Layout;
use crate::catalogue;
use crate::damage;
use crate::finding::{Finding, Severity, Span, Verdict};
use crate::formats::Format;
use crate::policy::by_name;

/// The result of checking one file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Record {
    /// As the user would type it.
    pub path: PathBuf,
    /// What was found.
    pub report: Report,
    /// The other files that the verdict rests on. If one changes, check this file again.
    pub dependencies: Vec<Dependency>,
}

/// What was found in one file, with the config applied.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Report {
    /// `None` if it could not be told.
    #[serde(with = "by_name::optional")]
    pub format: Option<Format>,
    /// The first ten of each rule.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<Diagnostic>,
    /// For the rules with more findings than were kept, how many more.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub omitted: Vec<(String, u64)>,
    /// What was not checked, and other limits of the check.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// The accident that explains the findings, if one does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<Cause>,
    /// In the daemon, those of an archive.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) members: Vec<MemberReport>,
    /// How many findings a baseline hid.
    #[serde(skip_serializing_if = "is_zero")]
    pub(crate) baselined: u64,
    /// Kept only if there are findings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) layout: Option<Layout>,
}

/// A finding after policy, with all that a report shows of it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The id of the rule that is broken.
    pub rule: Cow<'static, str>,
    /// As the config has it.
    #[serde(with = "by_name")]
    pub severity: Severity,
    pub(crate) offset: Option<u64>,
    pub(crate) length: Option<u64>,
    /// The format's own name for the field at fault.
    pub field: Option<Cow<'static, str>>,
    /// The value found and the value allowed. Text from the file is already escaped.
    pub message: String,
    /// A remedy that replaces the catalogue's.
    pub(crate) help: Option<String>,
    /// The bytes at fault and those around them.
    pub excerpt: Option<Excerpt>,
    /// Whether it rests on an earlier version of the file, so that accepting this one clears it.
    pub historic: bool,
    /// In the daemon, the place among its report's members of the one that it is about.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) member: Option<usize>,
}

/// The bytes around a finding.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Excerpt {
    /// Where they start in the file.
    pub offset: u64,
    /// One or two rows of 16.
    pub bytes: Vec<u8>,
}

/// The accident behind a failing file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cause {
    /// Its name in reports, such as `line-endings`.
    pub id: String,
    /// What happened.
    pub message: String,
    /// `proof` or `statistics`.
    pub evidence: String,
    /// What to do.
    pub remedy: String,
    /// The `.gitattributes` line that prevents it, if git's conversion is to blame.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gitattributes: Option<String>,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl Record {
    /// A record that rests on no other file, or whose dependencies are not known.
    pub(crate) fn new(path: PathBuf, report: Report) -> Self {
        Self { path, report, dependencies: Vec::new() }
    }
}

impl Report {
    /// The worst of the findings.
    pub fn verdict(&self) -> Verdict {
        Verdict::worst(self.findings.iter().map(|finding| finding.severity))
    }

    pub(crate) fn has(&self, rule: &catalogue::Rule) -> bool {
        self.findings.iter().any(|finding| finding.rule == rule.id)
    }

    pub(crate) fn omitted(&self, rule: &str) -> u64 {
        self.omitted.iter().find(|(id, _)| id == rule).map_or(0, |&(_, count)| count)
    }

    /// Each broken rule once, with its number of findings, omitted ones included.
    pub(crate) fn totals(&self) -> Vec<(&Diagnostic, u64)> {
        let mut totals: Vec<(&Diagnostic, u64)> = Vec::new();
        for finding in &self.findings {
            match totals.iter_mut().find(|(first, _)| first.rule == finding.rule) {
                Some((_, total)) => *total = total.saturating_add(1),
                None => totals.push((finding, self.omitted(&finding.rule).saturating_add(1))),
            }
        }
        totals
    }

    /// Drops the findings for which `keep` fails, and what was said only of them.
    pub(crate) fn retain(&mut self, keep: impl FnMut(&Diagnostic) -> bool) {
        self.findings.retain(keep);
        self.omitted.retain(|(rule, _)| self.findings.iter().any(|finding| finding.rule == *rule));
        if self.findings.is_empty() {
            (self.cause, self.layout) = (None, None);
        }
    }
}

impl Diagnostic {
    /// The bytes at fault; none if it is the file as a whole.
    pub fn span(&self) -> Option<Span> {
        Some(Span::new(self.offset?, self.length?))
    }

    /// What the user should do.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref().or_else(|| Some(catalogue::find(&self.rule)?.remedy))
    }
}

impl From<Finding> for Diagnostic {
    fn from(Finding { rule, severity, span, field, message }: Finding) -> Self {
        let (offset, length) = span.map(|span| (span.offset, span.length)).unzip();
        Self {
            rule,
            severity,
            offset,
            length,
            field,
            message,
            help: None,
            excerpt: None,
            historic: false,
            member: None,
        }
    }
}

impl Excerpt {
    pub(crate) const ROW: u64 = 16;

    /// The one or two rows of a file of `size` bytes in which `span` begins.
    pub(crate) fn window(span: Span, size: u64) -> Span {
        let start = span.offset.min(size.saturating_sub(1)) / Self::ROW * Self::ROW;
        let rows = if span.end() > start + Self::ROW { 2 } else { 1 };
        Span::new(start, rows * Self::ROW).within(size)
    }
}

impl From<damage::Cause> for Cause {
    fn from(cause: damage::Cause) -> Self {
        Self {
            id: cause.accident.id().to_owned(),
            message: cause.message,
            evidence: cause.evidence.name().to_owned(),
            remedy: cause.remedy.to_owned(),
            gitattributes: None,
        }
    }
}
