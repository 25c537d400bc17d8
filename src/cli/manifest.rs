//! The flag that names a manifest.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::policy::Flags;

#[derive(Debug, Clone, Args)]
pub(super) struct ManifestOptions {
    /// Verify the checksums in this list, from sha256sum or a similar tool; may be repeated
    #[arg(long = "manifest", value_name = "FILE")]
    manifests: Vec<PathBuf>,
}

impl ManifestOptions {
    pub(super) fn add_to(&self, flags: Flags) -> Flags {
        Flags { manifests: self.manifests.clone(), ..flags }
    }

    pub(super) fn names(&self, path: &Path) -> bool {
        let Ok(real) = path.canonicalize() else { return false };
        self.manifests.iter().any(|named| named.canonicalize().is_ok_and(|named| named == real))
    }
}
