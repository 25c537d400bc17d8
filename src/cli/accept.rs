//! `fmtlint accept`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::options::Global;
use super::states::{State, StateOption, as_stored};
use super::{Exit, output};
use crate::catalogue::file::UNMOUNTED;
use crate::check::Linter;
use crate::policy::Flags;
use crate::watch::SavedState;
use crate::watch::store::files;
use crate::{paths, watch};

#[derive(Debug, Args)]
pub(super) struct Arguments {
    /// Files or directories; a directory accepts every change under it
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    state: StateOption,
}

impl Arguments {
    pub(super) fn run(&self, global: &Global) -> Result<Exit> {
        let linter = &Linter { policy: Arc::new(global.policy(Flags::default())?) };
        let policy = &*linter.policy;
        let states = self.state.open(policy, true)?;
        let mut exit = Exit::Clean;
        for path in &super::path_arguments::on_disk(&self.paths)? {
            // The members of an archive are accepted together.
            let archive = paths::archive_of(path).filter(|_| !path.exists());
            match accept_under(
                &states,
                &as_stored(&states, policy.absolute(archive.as_ref().unwrap_or(path))),
                linter,
            ) {
                Ok(lines) => {
                    output::print(|out| lines.iter().try_for_each(|line| writeln!(out, "{line}")))?;
                }
                Err(error) => {
                    global.complain("error", format_args!("cannot accept {}: {error:#}", paths::shown(path)));
                    exit = Exit::Trouble;
                }
            }
        }
        Ok(exit)
    }
}

/// Returns what to tell the user.
fn accept_under(states: &[State], path: &Path, linter: &Linter) -> Result<Vec<String>> {
    let (policy, mut lines, mut is_known) = (&linter.policy, Vec::new(), false);
    for state in states.iter().filter(|state| state.overlaps(path)) {
        is_known |= path.is_dir() || state.database.row(path)?.is_some();
        let changes = state.database.violations()?.into_iter().filter(|(file, report)| {
            let is_change = report.has(UNMOUNTED) || report.findings.iter().any(|finding| finding.historic);
            file.starts_with(path) && is_change
        });
        let mut changed: Vec<PathBuf> = changes.map(|(file, _)| file).collect();
        changed.extend((changed.is_empty() && !path.is_dir()).then(|| path.to_owned()));
        for file in changed {
            let accepted = accept_one(state, &file, linter)
                .with_context(|| paths::shown(&policy.typed(&file)).to_string());
            files::wake(&state.path);
            lines.extend(accepted?);
        }
    }
    ensure!(is_known, "the daemon has no record of it");
    lines.dedup();
    lines.extend(
        lines.is_empty().then(|| format!("Nothing to accept under {}", paths::shown(&policy.typed(path)))),
    );
    Ok(lines)
}

fn accept_one(state: &State, file: &Path, linter: &Linter) -> Result<Option<String>> {
    let Some(old) = state.database.row(file)? else { return Ok(None) };
    let row = watch::accept(&old, file, linter)?;
    state.database.accept(file, &old, &row)?;
    let remaining: Vec<&str> =
        row.report.iter().flat_map(|report| report.totals()).map(|(first, _)| &*first.rule).collect();
    let caveat = if remaining.is_empty() {
        String::new()
    } else {
        format!(", which still breaks {}", remaining.join(", "))
    };
    Ok(Some(format!("Accepted {}{caveat}", paths::shown(&linter.policy.typed(file)))))
}
