//! The flag that names a manifest.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::policy::Flags;

#[derive(Debug, Clone, Args)]
pub(super) struct ManifestOptions {
    /// Hold files to the checksums in this list, as sha256sum and its relatives write it; may be repeated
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
