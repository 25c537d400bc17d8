//! GitLab's Code Quality report.

use std::io::{self, Write};

use serde_json::json;

use super::location::Locator;
use super::{Elements, Reporter, Summary, describe, fingerprinted};
use crate::check::Record;
use crate::finding::Severity;
use crate::policy::Policy;

pub(super) struct Gitlab {
    locator: Locator,
    issues: Elements,
}

impl Gitlab {
    pub(super) fn new(policy: &Policy) -> Self {
        Self { locator: Locator::new(&policy.base), issues: Elements::default() }
    }
}

impl Reporter for Gitlab {
    fn begin(&mut self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "[")
    }

    fn record(&mut self, out: &mut dyn Write, record: &Record) -> io::Result<()> {
        let path = self.locator.locate(&record.path);
        fingerprinted(&path, &record.report).try_for_each(|(finding, fingerprint)| {
            // GitLab wants a line even in a binary file.
            let issue = json!({
                "check_name": finding.rule,
                "description": describe(&record.report, finding, " | "),
                "fingerprint": fingerprint,
                "severity": if finding.severity == Severity::Error { "major" } else { "minor" },
                "location": { "path": crate::paths::lossy(&path), "lines": { "begin": 1 } },
            });
            self.issues.write(out, &issue)
        })
    }

    fn end(&mut self, out: &mut dyn Write, _: &Summary) -> io::Result<()> {
        writeln!(out, "\n]")
    }
}
