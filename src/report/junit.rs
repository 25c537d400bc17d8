//! JUnit XML, with a test case for each file.

use std::io::{self, Write};

use quick_xml::Writer;
use quick_xml::events::BytesText;

use super::location::Locator;
use super::{Reporter, Summary, describe};
use crate::check::Record;
use crate::finding::Severity;
use crate::formats::Format;
use crate::paths;
use crate::policy::Policy;

pub(super) struct Junit {
    locator: Locator,
    /// The mildest finding that fails a case.
    failing: Severity,
    /// The cases are held back, since their counts come first.
    cases: Vec<u8>,
    tests: u64,
    failures: u64,
}

impl Junit {
    pub(super) fn new(policy: &Policy) -> Self {
        let failing = if policy.denies_warnings() { Severity::Warning } else { Severity::Error };
        Self { locator: Locator::new(&policy.base), failing, cases: Vec::new(), tests: 0, failures: 0 }
    }
}

impl Reporter for Junit {
    fn record(&mut self, _: &mut dyn Write, record: &Record) -> io::Result<()> {
        let report = &record.report;
        // XML cannot hold control characters even as references, so the path is escaped as for a terminal.
        let path = paths::shown(&self.locator.locate(&record.path)).to_string();
        let class = format!("fmtlint.{}", report.format.map_or("file", Format::name));
        let failure = report.findings.iter().find(|finding| finding.severity >= self.failing);
        let findings = report.findings.iter().map(|finding| {
            format!("{}[{}]: {}", finding.severity.name(), finding.rule, describe(report, finding, "\n  "))
        });
        let details: Vec<String> =
            findings.chain(report.notes.iter().map(|note| format!("note: {note}"))).collect();
        self.tests += 1;
        self.failures += u64::from(failure.is_some());

        let mut xml = Writer::new(&mut self.cases);
        let case = xml.create_element("testcase").with_attributes([
            ("name", &*path),
            ("classname", &*class),
            // GitLab links to the file by this, though the schema of Jenkins' xUnit plugin refuses it.
            ("file", &*path),
        ]);
        if details.is_empty() {
            case.write_empty()?;
        } else {
            case.write_inner_content(|xml| {
                let attributes = failure
                    .into_iter()
                    .flat_map(|first| [("type", &*first.rule), ("message", &*first.message)]);
                let element = xml.create_element(if failure.is_some() { "failure" } else { "system-out" });
                element
                    .with_attributes(attributes)
                    .write_text_content(BytesText::new(&details.join("\n")))
                    .map(drop)
            })?;
        }
        writeln!(self.cases)
    }

    fn end(&mut self, out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
        let seconds = summary.elapsed.unwrap_or_default().as_secs_f64();
        let totals = format!(
            r#"name="fmtlint" tests="{}" failures="{}" errors="0" time="{seconds:.3}""#,
            self.tests, self.failures
        );
        writeln!(
            out,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n<testsuite {totals}>"
        )?;
        out.write_all(&self.cases)?;
        writeln!(out, "</testsuite>\n</testsuites>")
    }
}
