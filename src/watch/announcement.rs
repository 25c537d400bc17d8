//! What the daemon says of a file. The JSON keys are a stable interface.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use crate::check::Report;
use crate::finding::Verdict;
use crate::paths::JsonPath;
use crate::policy::by_name;
use crate::report::json::JsonRecord;

/// A change of one file. It is stored until it has been printed.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Announcement {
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

/// A time in nanoseconds since 1970, as RFC 3339.
pub(super) fn time(unix: i64) -> String {
    let elapsed = Duration::from_nanos(unix.try_into().unwrap_or(0));
    humantime::format_rfc3339_millis(SystemTime::UNIX_EPOCH + elapsed).to_string()
}

impl Announcement {
    /// Whether a violation appears, changes or clears.
    pub(super) fn is_alert(&self) -> bool {
        self.previous.max(self.report.as_ref().map(Report::verdict)) > Some(Verdict::Valid)
    }

    /// The line that users see.
    pub(super) fn to_json(&self) -> Vec<u8> {
        let (previous, time, mut line) = (self.previous.map(Verdict::name), &*self.time, Vec::new());
        let _memory_cannot_fail = match &self.report {
            Some(report) => {
                let subject = JsonRecord::new(&self.path, report);
                crate::json::write(&mut line, &JsonEvent { event: "verdict", subject, previous, time })
            }
            None => {
                let subject = JsonPath::new(&self.path);
                crate::json::write(&mut line, &JsonEvent { event: "removed", subject, previous, time })
            }
        };
        line.push(b'\n');
        line
    }

    /// The form in which a batch is stored.
    pub(super) fn encode(batch: &[Self]) -> Vec<u8> {
        serde_json::to_vec(batch).unwrap_or_default()
    }

    pub(super) fn decode(stored: &[u8]) -> serde_json::Result<Vec<Self>> {
        let batch: Vec<Self> = serde_json::from_slice(stored)?;
        batch.iter().flat_map(|announcement| &announcement.report).try_for_each(validate)?;
        Ok(batch)
    }
}

/// Refuses a stored report that no file can have given, and that reporters could not print.
pub(super) fn validate(report: &Report) -> serde_json::Result<()> {
    let mut excerpts = report.findings.iter().flat_map(|finding| &finding.excerpt);
    match excerpts.find(|excerpt| i64::try_from(excerpt.offset).is_err()) {
        Some(excerpt) => Err(serde::de::Error::custom(format_args!("no file has a byte {}", excerpt.offset))),
        None => Ok(()),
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
