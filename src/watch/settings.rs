//! What a reload can change.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::manifests;
use super::roots::Roots;
use crate::check::Linter;
use crate::platform::process;
use crate::policy::Policy;
use crate::policy::watch_settings::WatchSettings;
use crate::{paths, platform};

#[derive(Debug, Clone)]
pub(crate) struct Settings {
    /// The flags are already merged into its policy's `[watch]` table.
    pub linter: Linter,
    pub roots: Roots,
    /// The watched files that a manifest lists, and that must therefore be there.
    pub listed: Arc<HashSet<PathBuf>>,
    pub command: Option<Arc<AlertCommand>>,
    /// Changes with the config, the flags and the program, any of which can change a verdict. It is above zero.
    pub fingerprint: i64,
}

/// The `on_change` command.
#[derive(Debug)]
pub(crate) struct AlertCommand {
    pub program: PathBuf,
    pub arguments: Vec<String>,
    pub directory: PathBuf,
    pub timeout: Duration,
    pub jobs: usize,
}

impl Settings {
    pub(crate) fn new(policy: Policy, roots: Roots) -> Self {
        let (command, fingerprint) = (AlertCommand::of(&policy).map(Arc::new), fingerprint(&policy));
        let listed = Arc::new(manifests::listed_files(&policy, &roots));
        Self { linter: Linter { policy: Arc::new(policy) }, roots, listed, command, fingerprint }
    }

    pub(crate) fn watch(&self) -> &WatchSettings {
        &self.linter.policy.config.watch
    }
}

impl AlertCommand {
    fn of(policy: &Policy) -> Option<Self> {
        let (watch, directory) = (&policy.config.watch, policy.config.root.clone());
        let (program, arguments) = watch.on_change.split_first()?;
        let is_path = program.contains(std::path::is_separator);
        let program = if is_path { paths::resolve(&directory, Path::new(program)) } else { program.into() };
        let (timeout, jobs) = (watch.on_change_timeout, watch.on_change_jobs);
        Some(Self { program, arguments: arguments.to_vec(), directory, timeout, jobs })
    }
}

pub(super) fn settle_limit(watch: &WatchSettings) -> Duration {
    watch.settle_limit.max(watch.settle * 2)
}

/// The hash need not be stable across builds, since a new build checks everything again anyway.
fn fingerprint(policy: &Policy) -> i64 {
    let mut hasher = DefaultHasher::new();
    let program = platform::FileStat::at(&process::own_program()).map(|stat| (stat.size, stat.modified));
    (env!("CARGO_PKG_VERSION"), program, format!("{:?}", policy.flags)).hash(&mut hasher);
    policy.config.sources.iter().for_each(|source| (&source.path, &source.text).hash(&mut hasher));
    policy
        .baseline
        .iter()
        .flat_map(|(_, baseline)| baseline.entries())
        .for_each(|entry| Hash::hash(&entry, &mut hasher));
    let checksums = policy.manifests.iter().flat_map(|manifest| &manifest.checksums);
    checksums.for_each(|it| (&it.path, &it.digest.bytes).hash(&mut hasher));
    ((hasher.finish() >> 1) as i64).max(1)
}
