//! SARIF 2.1.0. The results are written as they come, and the rules that they cite after them.

use std::io::{self, Write};
use std::path::{Component, Path};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use super::location::Locator;
use super::{Elements, Reporter, Summary, describe, fingerprinted};
use crate::check::Record;
use crate::paths;
use crate::policy::Policy;
use crate::policy::description::Description;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ESCAPED_IN_URI: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.').remove(b'~');

pub(super) struct Sarif<'a> {
    policy: &'a Policy,
    locator: Locator,
    results: Elements,
    cited: Vec<String>,
}

impl<'a> Sarif<'a> {
    pub(super) fn new(policy: &'a Policy) -> Self {
        Self { policy, locator: Locator::new(&policy.base), results: Elements::default(), cited: Vec::new() }
    }

    fn cite(&mut self, rule: &str) -> usize {
        self.cited.iter().position(|cited| cited == rule).unwrap_or_else(|| {
            self.cited.push(rule.to_owned());
            self.cited.len() - 1
        })
    }

    fn descriptor(&self, id: &str) -> Value {
        // The daemon's state can cite a user's rule that this config lacks.
        let Some(rule) = Description::all(self.policy).find(|rule| rule.id == id) else {
            return json!({ "id": id });
        };
        json!({
            "id": id,
            "shortDescription": message(rule.summary),
            "fullDescription": message(&format!("{} {}", rule.summary, rule.detail)),
            "help": message(rule.remedy.unwrap_or(rule.summary)),
            "defaultConfiguration": { "level": rule.default.map_or("none", |severity| severity.name()) },
        })
    }
}

impl Reporter for Sarif<'_> {
    fn begin(&mut self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, r#"{{"$schema":"{SCHEMA}","version":"2.1.0","runs":[{{"results":["#)
    }

    fn record(&mut self, out: &mut dyn Write, record: &Record) -> io::Result<()> {
        let path = self.locator.locate(&record.path);
        for (finding, fingerprint) in fingerprinted(&path, &record.report) {
            // GitHub refuses a region with no line, even in a binary file.
            let mut region = json!({ "startLine": 1 });
            if let Some(span) = finding.span() {
                region["byteOffset"] = span.offset.into();
                region["byteLength"] = span.length.into();
            }
            let mut result = json!({
                "ruleId": finding.rule,
                "ruleIndex": self.cite(&finding.rule),
                "level": finding.severity.name(),
                "message": message(&describe(&record.report, finding, "\n")),
                "locations": [{ "physicalLocation": { "artifactLocation": { "uri": uri(&path) }, "region": region } }],
                // GitHub tells alerts apart by the second alone, and would otherwise hash the file's first line.
                "partialFingerprints": { "fmtlint/v1": fingerprint, "primaryLocationLineHash": format!("{fingerprint}:1") },
            });
            if let Some(cause) = &record.report.cause {
                result["properties"] = json!({ "cause": cause });
            }
            self.results.write(out, &result)?;
        }
        Ok(())
    }

    fn end(&mut self, out: &mut dyn Write, _: &Summary) -> io::Result<()> {
        let rules: Vec<Value> = self.cited.iter().map(|id| self.descriptor(id)).collect();
        write!(out, "\n],\"tool\":")?;
        let driver = json!({ "name": "fmtlint", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
        crate::json::write(&mut *out, &json!({ "driver": driver }))?;
        writeln!(out, "}}]}}")
    }
}

/// In a SARIF message `{0}` is a placeholder and `[text](target)` a link, even in plain text.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}").replace("](", "]\\(") })
}

fn uri(path: &Path) -> String {
    let encoded = percent_encode(&paths::bytes(path), ESCAPED_IN_URI).to_string();
    match path.components().next() {
        // A share brings its own host.
        Some(Component::Prefix(_)) if encoded.starts_with("//") => format!("file:{encoded}"),
        Some(Component::Prefix(_)) => format!("file:///{}", encoded.replacen("%3A", ":", 1)),
        Some(Component::RootDir) => format!("file://{encoded}"),
        _ => encoded,
    }
}
