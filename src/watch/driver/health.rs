//! How the daemon is doing, for `/healthz`, systemd and Prometheus. No label holds a path or any text from a file.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::finding::Verdict;
use crate::formats::Format;
use crate::policy::by_name::Named;
use crate::sync::lock;
use crate::watch::core::Figures;

const LONGEST_WRITE: Duration = Duration::from_secs(5);
const LONGEST_STEP: Duration = Duration::from_secs(10);

#[derive(Debug, Default)]
pub(super) struct Health(Mutex<Readings>);

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Readings {
    pub core: Figures,
    /// While standard output is being written, when that began.
    pub printing_since: Option<Instant>,
    /// While the core's thread is at work, when that began. It can block only on the state.
    pub busy_since: Option<Instant>,
    pub command_failures: u64,
}

impl Health {
    pub(super) fn update(&self, change: impl FnOnce(&mut Readings)) {
        change(&mut lock(&self.0));
    }

    pub(super) fn read(&self) -> Readings {
        *lock(&self.0)
    }
}

impl Readings {
    pub(super) fn is_stuck(&self) -> bool {
        self.busy_since.is_some_and(|since| since.elapsed() > LONGEST_STEP)
    }

    /// Why verdicts have stopped, if they have.
    pub(super) fn stall(&self) -> Option<&'static str> {
        let reasons = [
            (self.is_stuck(), "the state does not answer"),
            (
                self.printing_since.is_some_and(|since| since.elapsed() > LONGEST_WRITE),
                "standard output is blocked",
            ),
            (self.core.is_outbox_full, "events can be neither saved nor delivered"),
            (self.core.stalled_volumes > 0, "a watched volume does not answer"),
        ];
        reasons.into_iter().find_map(|(holds, reason)| holds.then_some(reason))
    }

    /// Prometheus's text format. `files` counts the files of each format and verdict, unless the state cannot be read.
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
        let core = self.core;
        for (name, help, figure) in [
            ("ready", "1 once the first scan is reported.", core.is_ready.into()),
            (
                "stalled",
                "1 while verdicts have stopped, for some files or for all.",
                self.stall().is_some().into(),
            ),
            ("pending_files", "Paths that await a verdict.", core.pending as u64),
            ("polled_trees", "Trees that are polled, since events do not cover them.", core.polled as u64),
            (
                "unmounted_volumes",
                "Volumes that held files and are not mounted.",
                core.unmounted_volumes as u64,
            ),
            ("state_failing", "1 while the state cannot be saved.", core.is_state_failing.into()),
            ("checks_total", "Files read.", core.checks),
            ("events_total", "Verdicts and removals announced.", core.events),
            ("overflows_total", "Times that events were lost and a scan took their place.", core.overflows),
            ("scrubs_total", "Passes of the scrub completed.", core.scrubs),
            ("command_failures_total", "Runs of on_change that failed or timed out.", self.command_failures),
        ] {
            text += &format!("{}fmtlint_{name} {figure}\n", heading(name, help));
        }
        text
    }
}
