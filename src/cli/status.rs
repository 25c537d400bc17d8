//! `fmtlint status`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::Exit;
use super::options::{BaselineOptions, Global};
use super::reporting::{ReportOptions, Reporting};
use super::states::{self, State, StateOption};
use crate::check::{Record, Report, Skip};
use crate::finding::Verdict;
use crate::paths;
use crate::policy::{Flags, Policy};
use crate::watch::store::files;
use crate::watch::{Roots, SavedState};

#[derive(Debug, Args)]
pub(super) struct Arguments {
    /// List only what is under these paths [default: the config's watch.paths, else everything watched here]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// List the valid files too
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    state: StateOption,
    #[command(flatten)]
    known: BaselineOptions,
    #[command(flatten)]
    report: ReportOptions,
}

impl Arguments {
    pub(super) fn run(mut self, global: &Global) -> Result<Exit> {
        self.paths = super::path_arguments::on_disk(&self.paths)?;
        let flags = Flags { deny_warnings: self.report.deny_warnings, ..Flags::default() };
        let policy = &self.known.load(global.policy(flags)?)?;
        let states = self.state.open(policy, false)?;
        let wanted = self.wanted(policy, &states)?;
        let states = relevant(policy, &wanted, states);
        let mut reporting =
            Reporting::begin(&self.report, global, policy, states.iter().map(|state| &state.path))?;
        let (mut records, mut was_cut_short) = (Vec::new(), false);
        for (index, state) in states.iter().enumerate() {
            // Where states overlap, the first speaks.
            let speaks = |path: &Path| {
                states.iter().position(|state| state.roots.split(path).is_some()) == Some(index)
            };
            let is_wanted =
                |path: &Path| speaks(path) && (wanted.0.is_empty() || wanted.split(path).is_some());
            let spelling = if wanted.0.is_empty() { &as_typed_here(policy, &state.roots) } else { &wanted };
            let mut valid = Vec::new();
            let mut read = || {
                state.database.each_verdict(&mut |path, format, verdict| match verdict {
                    _ if !is_wanted(&path) => {}
                    None => reporting.summary.skip(Skip::UnknownFormat),
                    Some(Verdict::Valid) if self.all => valid.push(path),
                    Some(Verdict::Valid) => reporting.summary.add(&Report { format, ..Report::default() }),
                    Some(_) => {}
                })?;
                let mut reports = state.database.violations()?;
                for (path, report) in reports.iter_mut().filter(|_| policy.baseline.is_some()) {
                    report.apply_baseline(policy, path, state.database.row(path)?.and_then(|row| row.hash));
                }
                for path in valid.drain(..) {
                    reports.extend(state.database.row(&path)?.and_then(|row| Some((path, row.report?))));
                }
                anyhow::Ok((reports, state.database.is_scanned()?))
            };
            let (reports, is_scanned) =
                read().with_context(|| format!("cannot read the state {}", paths::shown(&state.path)))?;
            let reports = reports.into_iter().filter(|(path, _)| is_wanted(path));
            for (path, report) in reports.flat_map(|(path, report)| report.split(spelling.typed(&path))) {
                match self.all || !report.findings.is_empty() {
                    true => records.push(Record::new(path, report)),
                    false => reporting.summary.add(&report),
                }
            }
            self.qualify(global, state, is_scanned);
            was_cut_short |= !is_scanned && !files::is_in_use(&state.path);
        }
        records.sort_by(|a, b| a.path.cmp(&b.path));
        let _stopped_early = records.iter().try_for_each(|record| {
            reporting.name_if_valid(record);
            reporting.add(record)
        });
        // A daemon that ended in its first scan has not shown that the files are sound.
        reporting
            .end(None)
            .map(|exit| if was_cut_short && exit == Exit::Clean { Exit::Trouble } else { exit })
    }

    /// The paths that were asked for, under the names that the daemon has for them.
    fn wanted(&self, policy: &Policy, states: &[State]) -> Result<Roots> {
        let mut wanted = Roots::new(&policy.base, self.paths.iter().cloned());
        for root in &mut wanted.0 {
            root.absolute = states::as_stored(states, root.absolute.clone());
            let shown = paths::shown(&root.typed);
            ensure!(
                states.iter().any(|state| state.overlaps(&root.absolute)),
                "{shown} has not been watched"
            );
            if !states.iter().any(|state| state.database.knows(&root.absolute).unwrap_or(true)) {
                let found = root.typed.metadata().with_context(|| format!("nothing is known of {shown}"))?;
                ensure!(found.is_dir(), "{shown} has no verdict: it is new, excluded or still being written");
            }
        }
        Ok(wanted)
    }

    /// Says so if the state may not be the whole truth.
    fn qualify(&self, global: &Global, state: &State, is_scanned: bool) {
        let roots: Vec<String> = state.roots.paths().map(|root| paths::shown(root).to_string()).collect();
        for (root, _) in state.roots.missing() {
            global.complain(
                "warning",
                format_args!("{} is gone, so its files are missing", paths::shown(&root.absolute)),
            );
        }
        if !is_scanned {
            global.complain(
                "warning",
                format_args!("the first scan of {} has not ended, so files are missing", roots.join(", ")),
            );
        } else if !self.report.quiet && !files::is_in_use(&state.path) {
            global.complain(
                "note",
                format_args!("no daemon is watching {}; this is what it last knew", roots.join(", ")),
            );
        }
    }
}

/// The states that know of the paths asked for. With no path, those that concern this directory, if any do.
fn relevant(policy: &Policy, wanted: &Roots, mut states: Vec<State>) -> Vec<State> {
    let here = states::roots(policy, &[]).unwrap_or_else(|| Roots::new(&policy.base, [".".into()]));
    let focus = if wanted.0.is_empty() { &here } else { wanted };
    let is_relevant = |state: &State| focus.paths().any(|path| state.overlaps(path));
    if states.iter().any(is_relevant) {
        states.retain(is_relevant);
    }
    states
}

/// The daemon's own spelling of each root, if that means the same from here.
fn as_typed_here(policy: &Policy, roots: &Roots) -> Roots {
    let mut roots = roots.clone();
    for root in roots.0.iter_mut().filter(|root| policy.absolute(&root.typed) != root.absolute) {
        root.typed = policy.typed(&root.absolute);
    }
    roots
}
