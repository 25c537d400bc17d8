//! Finds the daemon's state for `status` and `accept`, so that the user need not name it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;

use crate::paths;
use crate::policy::Policy;
use crate::watch::store::{Database, files, location};
use crate::watch::{Roots, SavedState};

#[derive(Debug, Args)]
pub(super) struct StateOption {
    /// The daemon's state file, if you gave one to `watch`
    #[arg(long, value_name = "FILE", env = "FMTLINT_STATE")]
    state: Option<PathBuf>,
}

pub(super) struct State {
    pub path: PathBuf,
    pub database: Database,
    pub roots: Roots,
}

/// The paths given, or else the config's.
pub(super) fn roots(policy: &Policy, given: &[PathBuf]) -> Option<Roots> {
    let configured = policy.config.watch.paths.iter().map(|path| policy.typed(path));
    let typed: Vec<PathBuf> = if given.is_empty() { configured.collect() } else { given.to_vec() };
    (!typed.is_empty()).then(|| Roots::new(&policy.base, typed.into_iter().map(paths::as_stored)))
}

/// The path under which the daemon knows the file. Users may see it through a link, as in a ConfigMap.
pub(super) fn as_stored(states: &[State], path: PathBuf) -> PathBuf {
    let is_known = |path: &PathBuf| states.iter().any(|state| state.database.knows(path).unwrap_or(true));
    let under = |root: &Path| {
        let (real, real_root) = (paths::real(&path).ok()?, paths::real(root).ok()?);
        Some(root.components().chain(real.strip_prefix(real_root).ok()?.components()).collect())
    };
    let others = states.iter().flat_map(|state| state.roots.paths()).filter_map(under);
    [path.clone()].into_iter().chain(others).find(is_known).unwrap_or(path.clone())
}

impl StateOption {
    /// The state that is named, or else all of the user's: those in use first, then the newest.
    pub(super) fn open(&self, policy: &Policy, for_writing: bool) -> Result<Vec<State>> {
        let open = |path: PathBuf| {
            ensure!(path.exists(), "there is no state at {}; `fmtlint watch` makes it", paths::shown(&path));
            let cannot = || format!("cannot read the state {}", paths::shown(&path));
            ensure!(
                !files::is_in_use_elsewhere(&path),
                "{}: a daemon has it under another name; use that",
                cannot()
            );
            let database = Database::open(&path, for_writing).with_context(cannot)?;
            let roots = database.roots().with_context(cannot)?;
            ensure!(!roots.0.is_empty(), "nothing has been watched with the state {}", paths::shown(&path));
            Ok(State { path, database, roots })
        };
        match self.state.as_ref().map(|path| policy.absolute(path)).or(policy.config.watch.state.clone()) {
            Some(named) => Ok(vec![open(named)?]),
            None => {
                let (states, failures): (Vec<_>, Vec<_>) =
                    location::all_default()?.into_iter().map(open).partition(Result::is_ok);
                // One that cannot be read matters only if there is no other.
                let states: Vec<State> =
                    if states.is_empty() { failures } else { states }.into_iter().collect::<Result<_>>()?;
                ensure!(!states.is_empty(), "there is no state yet; `fmtlint watch` makes it");
                Ok(states)
            }
        }
    }
}

impl State {
    /// Whether it knows of anything at or under this absolute path.
    pub(super) fn overlaps(&self, path: &Path) -> bool {
        self.roots.paths().any(|root| root.starts_with(path) || path.starts_with(root))
    }
}
