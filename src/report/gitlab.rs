//! GitLab's Code Quality report.

use std::io::{self, Write};

use serde_json::json;

use super::{Elements, Reporter, Summary, describe, fingerprinted};
use crate::check::Record;
use crate::finding::Severity;

#[derive(Default)]
pub(super) struct Gitlab(Elements);

impl Reporter for Gitlab {
    fn begin(&mut self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "[")
    }

    fn record(&mut self, out: &mut dyn Write, record: &Record) -> io::Result<()> {
        // GitLab wants no `./`, and a line even in a binary file.
        let path = record.path.strip_prefix(".").unwrap_or(&record.path);
        fingerprinted(record).try_for_each(|(finding, fingerprint)| {
            let issue = json!({
                "check_name": finding.rule,
                "description": describe(&record.report, finding, " | "),
                "fingerprint": fingerprint,
                "severity": if finding.severity == Severity::Error { "major" } else { "minor" },
                "location": { "path": path.to_string_lossy(), "lines": { "begin": 1 } },
            });
            self.0.write(out, &issue)
        })
    }

    fn end(&mut self, out: &mut dyn Write, _: &Summary) -> io::Result<()> {
        writeln!(out, "\n]")
    }
}
