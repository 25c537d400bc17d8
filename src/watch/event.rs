//! What the daemon announces, and how each is printed. The JSON keys are a stable interface.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::check::{Record, Report};
use crate::finding::Verdict;
use crate::paths::{self, JsonPath};
use crate::policy::{Policy, by_name};
use crate::report::json::JsonRecord;
use crate::report::{OutputFormat, Palette, counted};

/// A change of one file. It is stored until it has been printed.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Event {
    /// As the user would type it.
    #[serde(with = "stored_path")]
    pub path: PathBuf,
    /// `None` if the file is gone.
    pub report: Option<Report>,
    #[serde(with = "by_name::optional")]
    pub previous: Option<Verdict>,
    pub time: String,
}

#[derive(Serialize)]
struct JsonEvent<'a, T> {
    event: &'static str,
    #[serde(flatten)]
    subject: T,
    previous: Option<&'static str>,
    time: &'a str,
}

/// How many files have each verdict, and how many are of no known format.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Counts {
    pub valid: u64,
    pub warning: u64,
    pub error: u64,
    pub skipped: u64,
}

pub(super) fn now() -> String {
    humantime::format_rfc3339_millis(SystemTime::now().max(SystemTime::UNIX_EPOCH)).to_string()
}

impl Event {
    /// Whether a violation appears, changes or clears.
    pub(super) fn is_alert(&self) -> bool {
        self.previous.max(self.report.as_ref().map(Report::verdict)) > Some(Verdict::Valid)
    }

    pub(super) fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let (previous, time) = (self.previous.map(Verdict::name), &*self.time);
        match &self.report {
            Some(report) => {
                let subject = JsonRecord::new(&self.path, report);
                crate::json::write(&mut *out, &JsonEvent { event: "verdict", subject, previous, time })
            }
            None => {
                let subject = JsonPath::new(&self.path);
                crate::json::write(&mut *out, &JsonEvent { event: "removed", subject, previous, time })
            }
        }?;
        writeln!(out)
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Printer {
    pub format: OutputFormat,
    pub palette: Palette,
    pub listen: Option<SocketAddr>,
}

impl Printer {
    /// People are spared the sound files of the first scan, which `ready` counts.
    pub(super) fn event(
        &self,
        out: &mut dyn Write,
        event: Event,
        policy: &Policy,
        is_ready: bool,
    ) -> io::Result<()> {
        if self.format == OutputFormat::Jsonl {
            return event.write_json(out);
        }
        let Event { path, report, previous, .. } = event;
        let was = previous
            .filter(|&verdict| verdict != Verdict::Valid)
            .map(|verdict| format!(" (was {})", verdict.name()));
        let (style, was) = (self.palette.valid, was.unwrap_or_default());
        match report {
            None => writeln!(out, "{}: removed{was}", paths::shown(&path)),
            Some(report) if report.findings.is_empty() => match is_ready || previous.is_some() {
                true => writeln!(out, "{}: {style}valid{style:#}{was}", paths::shown(&path)),
                false => Ok(()),
            },
            Some(report) => {
                self.format.reporter(self.palette, policy).record(out, &Record::new(path, report))
            }
        }
    }

    /// `read` is how many files the first scan had to read.
    pub(super) fn ready(&self, out: &mut dyn Write, counts: Counts, read: u64) -> io::Result<()> {
        let Counts { valid, warning, error, skipped } = counts;
        let files = valid + warning + error;
        if self.format != OutputFormat::Jsonl {
            let files = counted(files, "file");
            return writeln!(
                out,
                "Ready: watching {files} ({valid} valid, {warning} with warnings, {error} with errors), skipped {skipped}"
            );
        }
        let mut event = json!({
            "event": "ready",
            "files": files,
            "valid": valid,
            "warnings": warning,
            "errors": error,
            "skipped": skipped,
            "read": read,
            "time": now(),
        });
        if let Some(address) = self.listen {
            event["listen"] = address.to_string().into();
        }
        writeln!(out, "{event}")
    }
}

mod stored_path {
    use std::path::{Path, PathBuf};

    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use crate::paths::JsonPath;

    pub(super) fn serialize<S: Serializer>(path: &Path, out: S) -> Result<S::Ok, S::Error> {
        JsonPath::new(path).serialize(out)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<PathBuf, D::Error> {
        JsonPath::deserialize(input)?.into_path().map_err(D::Error::custom)
    }
}
