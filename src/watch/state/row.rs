//! What the state holds of one file.

use crate::check::Report;
use crate::finding::Verdict;
use crate::formats::Format;
use crate::platform::FileStat;
use crate::policy::baseline::ContentHash;
use crate::policy::facts::Snapshot;

/// In place of the settings' fingerprint: the file is to be checked again even if it seems unchanged.
pub(crate) const CHECK_AGAIN: i64 = 0;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Row {
    pub stat: FileStat,
    /// The fingerprint of the dependencies, if there are any.
    pub dependencies: Option<i64>,
    /// The fingerprint of the config and program that gave the report.
    pub settings: i64,
    pub hash: Option<ContentHash>,
    /// While bit rot is reported, the hash from before it.
    pub sound_hash: Option<ContentHash>,
    /// `None` for a file of no known format, which is remembered only so that it is not read again.
    pub report: Option<Report>,
    /// The last accepted version.
    pub accepted: Option<Snapshot>,
    /// The [`digest`](Self::digest) that was last announced.
    pub announced: Option<(Verdict, i64)>,
    /// Raised by `accept`, so that a check that began before it cannot undo it.
    pub revision: i64,
}

/// The part of a row that tells whether its file must be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Known {
    pub format: Option<Format>,
    pub stat: FileStat,
    pub dependencies: Option<i64>,
    pub settings: i64,
}

impl Row {
    pub(crate) fn known(&self) -> Known {
        let format = self.report.as_ref().and_then(|report| report.format);
        Known { format, stat: self.stat, dependencies: self.dependencies, settings: self.settings }
    }

    pub(crate) fn has_history(&self) -> bool {
        self.accepted.is_some() || self.sound_hash.is_some()
    }

    pub(crate) fn with_history_of(&self, Self { accepted, sound_hash, .. }: Self) -> Self {
        Self { accepted, sound_hash, settings: CHECK_AGAIN, ..self.clone() }
    }

    /// The history alone, for a file that is out of sight. It is announced as new when it is seen again.
    pub(crate) fn dormant(self) -> Self {
        Self { report: None, announced: None, settings: CHECK_AGAIN, ..self }
    }

    /// The verdict, and a digest that changes when the content or the result does.
    pub(crate) fn digest(&self) -> Option<(Verdict, i64)> {
        let report = self.report.as_ref()?;
        // The layout follows from the content, and older states lack it.
        let mut text = serde_json::to_vec(&Report { layout: None, ..report.clone() }).unwrap_or_default();
        text.extend(self.hash.iter().flat_map(|hash| hash.0.to_le_bytes()));
        Some((report.verdict(), xxhash_rust::xxh3::xxh3_64(&text) as i64))
    }

    /// Whether it has a violation that only the file's history shows.
    pub(crate) fn has_historic_finding(&self) -> bool {
        self.report.iter().flat_map(|report| &report.findings).any(|finding| finding.historic)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_that_gains_a_layout_is_not_announced_again() {
        let stored = r#"{"format":"fsa"}"#;
        let report = Report { layout: Some(Default::default()), ..serde_json::from_str(stored).unwrap() };
        let (_, digest) = Row { report: Some(report), ..Row::default() }.digest().unwrap();
        assert_eq!(digest, xxhash_rust::xxh3::xxh3_64(stored.as_bytes()) as i64);
    }
}
