//! What the state holds of one file.

use crate::check::Report;
use crate::finding::Verdict;
use crate::platform::FileStat;
use crate::policy::baseline::ContentHash;
use crate::policy::facts::Snapshot;

/// In place of the settings' fingerprint: the file is to be looked at again even if it seems unchanged.
pub(crate) const LOOK_AGAIN: i64 = 0;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Row {
    pub stamp: FileStat,
    /// The fingerprint of the XPAT companions, if the verdict depends on them or on there being none.
    pub companions: Option<i64>,
    /// The fingerprint of the config and program that gave the report.
    pub settings: i64,
    pub hash: Option<ContentHash>,
    /// While bit rot stands, the hash from before it.
    pub sound_hash: Option<ContentHash>,
    /// `None` for a file of no known format, which is remembered only so that it is not read again.
    pub report: Option<Report>,
    /// The last accepted version.
    pub accepted: Option<Snapshot>,
    /// The [`announcement`](Self::announcement) that was last made.
    pub announced: Option<(Verdict, i64)>,
    /// Raised by `accept`, so that a look that began before it cannot undo it.
    pub revision: i64,
}

/// The part of a row that tells whether its file must be read.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Known {
    pub stamp: FileStat,
    pub companions: Option<i64>,
    pub settings: i64,
}

impl Row {
    pub(crate) fn known(&self) -> Known {
        Known { stamp: self.stamp, companions: self.companions, settings: self.settings }
    }

    /// The history alone, for a file that is out of sight. It is announced as new when it is seen again.
    pub(crate) fn dormant(self) -> Self {
        Self { report: None, announced: None, settings: LOOK_AGAIN, ..self }
    }

    /// The verdict, and a digest that changes when the content or the result does.
    pub(crate) fn announcement(&self) -> Option<(Verdict, i64)> {
        let report = self.report.as_ref()?;
        let mut text = serde_json::to_vec(report).unwrap_or_default();
        text.extend(self.hash.iter().flat_map(|hash| hash.0.to_le_bytes()));
        Some((report.verdict(), xxhash_rust::xxh3::xxh3_64(&text) as i64))
    }

    /// Whether a violation stands that only the file's history shows.
    pub(crate) fn has_historic_finding(&self) -> bool {
        self.report.iter().flat_map(|report| &report.findings).any(|finding| finding.historic)
    }
}
