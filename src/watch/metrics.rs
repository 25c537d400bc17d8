//! The daemon's figures, in Prometheus's text format. No label holds a path or any text from a file.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crate::finding::Verdict;
use crate::formats::Format;
use crate::platform::FileStat;
use crate::policy::by_name::Named;

const LONGEST_WRITE: Duration = Duration::from_secs(5);

#[derive(Debug, Default)]
pub(super) struct Figure(AtomicU64);

impl Figure {
    pub(super) fn add(&self) {
        self.0.fetch_add(1, Relaxed);
    }

    pub(super) fn set(&self, value: u64) {
        self.0.store(value, Relaxed);
    }

    pub(super) fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

#[derive(Debug, Default)]
pub(super) struct Metrics {
    /// While standard output is being written, when that began, in nanoseconds since 1970.
    pub printing_since: Figure,
    pub ready: Figure,
    pub pending: Figure,
    pub polled: Figure,
    pub state_failing: Figure,
    pub checks: Figure,
    pub events: Figure,
    pub overflows: Figure,
    pub scrubs: Figure,
    pub command_failures: Figure,
}

impl Metrics {
    /// Whether the engine is stuck, because nobody reads standard output.
    pub(super) fn is_output_blocked(&self) -> bool {
        let since = self.printing_since.get();
        since != 0 && Duration::from_nanos((FileStat::now() as u64).saturating_sub(since)) > LONGEST_WRITE
    }

    /// `files` counts the files of each format and verdict, unless the state cannot be read.
    pub(super) fn render(&self, files: Option<&BTreeMap<(Option<Format>, Verdict), u64>>) -> String {
        let heading = |name: &str, help| {
            let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
            format!("# HELP fmtlint_{name} {help}\n# TYPE fmtlint_{name} {kind}\n")
        };
        let mut text = String::new();
        if let Some(files) = files {
            text += &heading("files", "Watched files by format and verdict.");
            for format in Format::ALL.iter().copied().map(Some).chain([None]) {
                for &verdict in Verdict::ALL {
                    let (count, format) =
                        (files.get(&(format, verdict)).unwrap_or(&0), format.map_or("unknown", Format::name));
                    text += &format!(
                        "fmtlint_files{{format=\"{format}\",verdict=\"{}\"}} {count}\n",
                        verdict.name()
                    );
                }
            }
        }
        for (name, help, figure) in [
            ("ready", "1 once the first scan is reported.", &self.ready),
            ("pending_files", "Paths that await a verdict.", &self.pending),
            ("polled_trees", "Trees that are polled, since events do not cover them.", &self.polled),
            ("state_failing", "1 while the state cannot be saved.", &self.state_failing),
            ("checks_total", "Files read.", &self.checks),
            ("events_total", "Verdicts and removals announced.", &self.events),
            ("overflows_total", "Times that events were lost and a scan took their place.", &self.overflows),
            ("scrubs_total", "Passes of the scrub completed.", &self.scrubs),
            ("command_failures_total", "Runs of on_change that failed or timed out.", &self.command_failures),
        ] {
            text += &format!("{}fmtlint_{name} {}\n", heading(name, help), figure.get());
        }
        text
    }
}
