//! What the daemon needs of the user's manifests: the files that must be there, and word of a change.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::roots::Roots;
use crate::platform::FileStat;
use crate::policy::Policy;

/// The listed files that a walk of the roots would check, by the paths under which they are watched.
pub(super) fn listed_files(policy: &Policy, roots: &Roots) -> HashSet<PathBuf> {
    if policy.manifests.is_empty() {
        return HashSet::new();
    }
    let real: Vec<(PathBuf, &Path)> =
        roots.paths().filter_map(|root| Some((crate::paths::real(root).ok()?, root))).collect();
    let as_watched = |path: &PathBuf| {
        let through_link = |(real, root): &(PathBuf, &Path)| {
            Some(root.iter().chain(path.strip_prefix(real).ok()?).collect())
        };
        if roots.reaches(path) { Some(path.clone()) } else { real.iter().find_map(through_link) }
    };
    let listed = policy.manifests.iter().flat_map(|manifest| &manifest.checksums);
    listed
        .filter_map(|it| as_watched(&it.path))
        .filter(|path| roots.reaches(path) && !policy.excludes_file(path))
        .collect()
}

/// Polls the manifests, which can lie anywhere.
pub(super) struct ManifestPoller {
    paths: Vec<PathBuf>,
    loaded: Vec<Option<FileStat>>,
    last_seen: Vec<Option<FileStat>>,
}

impl ManifestPoller {
    pub(super) fn new(policy: &Policy) -> Self {
        let paths: Vec<PathBuf> = policy.flags.manifests.iter().map(|path| policy.absolute(path)).collect();
        let stats = stats(&paths);
        Self { paths, loaded: stats.clone(), last_seen: stats }
    }

    pub(super) fn interval(&self) -> Duration {
        if self.paths.is_empty() { Duration::MAX } else { Duration::from_millis(500) }
    }

    /// Whether one has changed, and then stayed the same for an interval. It is then taken to be loaded again.
    pub(super) fn has_changed(&mut self) -> bool {
        let now = stats(&self.paths);
        let is_quiet = now == std::mem::replace(&mut self.last_seen, now.clone());
        is_quiet && now != std::mem::replace(&mut self.loaded, now.clone())
    }
}

fn stats(paths: &[PathBuf]) -> Vec<Option<FileStat>> {
    paths.iter().map(|path| FileStat::at(path)).collect()
}
