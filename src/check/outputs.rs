//! Keeps what fmtlint writes away from what it reads.

use std::path::{Path, PathBuf};

use super::detect::is_of_known_format;
use super::loader::CachedTree;
use crate::formats::Format;
use crate::paths;
use crate::policy::Policy;

/// Whether writing to `path` would change a file that is checked or that a check reads. `named` are the files
/// that the user gave.
pub(crate) fn is_input<'a>(
    policy: &'a Policy,
    path: &Path,
    named: impl Iterator<Item = &'a PathBuf>,
) -> bool {
    // A baseline that is yet to be written has no real name, and no existing input can be that file.
    let exists = path.exists();
    let real_name = |path: &Path| {
        exists.then(|| paths::real(path).ok()).flatten().unwrap_or_else(|| policy.absolute(path))
    };
    let real = real_name(path);
    let baselines = policy.baseline.iter().map(|(path, _)| path).chain(&policy.config.baseline);
    let configs = policy
        .config
        .sources
        .iter()
        .map(|source| &source.path)
        .chain(baselines)
        .chain(&policy.flags.manifests)
        .map(PathBuf::as_path);
    let mut read =
        named.map(PathBuf::as_path).chain(configs).chain(policy.named_companions().map(|(_, path)| path));
    (!exists || real.is_file())
        && (read.any(|input| real_name(input) == real) || is_of_known_format(path) || is_companion(&real))
}

/// Whether the file is a companion, or one beside it names it.
fn is_companion(file: &Path) -> bool {
    let disk = CachedTree::disk();
    Format::companion_kinds().any(|kind| {
        let beside =
            if kind.names_files { disk.source.search(paths::directory_of(file), kind) } else { Vec::new() };
        let names_file =
            |other: &PathBuf| disk.references(kind, other).is_ok_and(|all| all.iter().any(|it| it == file));
        kind.has_suffix(file) && disk.references(kind, file).is_ok() || beside.iter().any(names_file)
    })
}
