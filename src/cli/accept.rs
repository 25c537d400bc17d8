//! `fmtlint accept`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::options::Global;
use super::states::{State, StateOption};
use super::{Exit, output};
use crate::policy::{Flags, Policy};
use crate::watch::state::location;
use crate::{paths, watch};

#[derive(Debug, Args)]
pub(super) struct Arguments {
    /// Files, or directories to accept every change under
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    state: StateOption,
}

impl Arguments {
    pub(super) fn run(&self, global: &Global) -> Result<Exit> {
        let policy = &Arc::new(global.policy(Flags::default())?);
        let states = self.state.open(policy, true)?;
        let mut exit = Exit::Clean;
        for path in &self.paths {
            match accept_under(&states, &policy.absolute(path), policy) {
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
fn accept_under(states: &[State], path: &Path, policy: &Arc<Policy>) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    let mut is_known = false;
    for state in states.iter().filter(|state| state.overlaps(path)) {
        is_known |= path.is_dir() || state.database.get(path)?.is_some();
        let standing = state.database.violations()?.into_iter().filter(|(file, report)| {
            file.starts_with(path) && file != path && report.findings.iter().any(|finding| finding.historic)
        });
        for file in standing.map(|(file, _)| file).chain((!path.is_dir()).then(|| path.to_owned())) {
            let accepted = accept_one(state, &file, policy)
                .with_context(|| paths::shown(&policy.typed(&file)).to_string());
            location::ring(&state.path);
            lines.extend(accepted?);
        }
    }
    ensure!(is_known, "the daemon does not know of it");
    lines.dedup();
    lines.extend(
        lines.is_empty().then(|| format!("Nothing to accept under {}", paths::shown(&policy.typed(path)))),
    );
    Ok(lines)
}

fn accept_one(state: &State, file: &Path, policy: &Arc<Policy>) -> Result<Option<String>> {
    let Some(old) = state.database.get(file)? else { return Ok(None) };
    let row = watch::accept(&old, file, policy)?;
    state.database.remove_retired(row.stamp.inode)?;
    state.database.put(file, &row)?;
    let remaining: Vec<&str> =
        row.report.iter().flat_map(|report| report.totals()).map(|(first, _)| &*first.rule).collect();
    let caveat = if remaining.is_empty() {
        String::new()
    } else {
        format!(", which still breaks {}", remaining.join(", "))
    };
    Ok(Some(format!("Accepted {}{caveat}", paths::shown(&policy.typed(file)))))
}
