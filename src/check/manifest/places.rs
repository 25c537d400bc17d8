//! Which of the files that the user's manifests list a run verifies.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::policy::Policy;
use crate::policy::manifest::in_real_directory;

/// The places that the user named, or none if they left that to the default.
#[derive(Default)]
pub(in crate::check) struct Places(Option<HashSet<PathBuf>>);

impl Places {
    pub(in crate::check) fn new(policy: &Policy, roots: &[PathBuf]) -> Self {
        let spellings = |root: &PathBuf| {
            let root = policy.absolute(root);
            let real = if root.is_dir() { crate::paths::real(&root).ok() } else { in_real_directory(&root) };
            real.into_iter().chain([root])
        };
        Self((!policy.manifests.is_empty()).then(|| roots.iter().flat_map(spellings).collect()))
    }

    pub(in crate::check) fn cover(&self, path: &Path) -> bool {
        self.0.as_ref().is_none_or(|roots| path.ancestors().any(|above| roots.contains(above)))
    }

    /// Says how many lines were left out.
    pub(in crate::check) fn warning(&self, policy: &Policy) -> Option<String> {
        let listed = policy.manifests.iter().flat_map(|manifest| &manifest.checksums);
        let (outside, all) = (listed.clone().filter(|it| !self.cover(&it.path)).count(), listed.count());
        (outside > 0).then(|| format!("{outside} of {all} checksums were not verified, since their files lie outside the given paths"))
    }
}
