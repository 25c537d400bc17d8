//! How the config, which is read from the disk, relates to the version that is checked.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use super::advice;
use crate::check::loader::CachedTree;
use crate::formats::Format;
use crate::paths;
use crate::policy::Policy;
use crate::policy::source::Source;
use crate::source::Tree;
use crate::source::git::{Comparison, GitTree, Occasion};

/// A companion that git tracks, or did, must come from the version that is checked, and never from the disk.
pub(super) fn withhold_tracked_companions(policy: &Policy, Comparison { tree, base, .. }: &Comparison) {
    let has = |tree: &GitTree, path: &Path| tree.metadata(path, false).is_ok();
    let is_tracked = |path: &Path| {
        has(tree, path)
            || has(&base.tree, path)
            || tree.at_revision("HEAD").is_some_and(|head| has(&head, path))
    };
    let named = policy.named_companions().map(|(_, path)| path);
    let tracked: HashSet<PathBuf> = named.filter(|path| is_tracked(path)).map(Path::to_owned).collect();
    base.tree.withhold(tracked.clone());
    tree.withhold(tracked);
}

/// Fails if a companion that a flag names is unusable.
pub(super) fn require_flagged_companions(policy: &Policy, comparison: &Comparison) -> io::Result<()> {
    let tree = CachedTree::over_disk(comparison.tree.clone());
    let mut flagged =
        Format::companion_kinds().filter_map(|kind| Some((kind, policy.flags.companions.get(kind.key)?)));
    flagged.try_for_each(|(kind, path)| tree.references(kind, path).map(drop))
}

/// The config on the disk is the one in force, and only for the changed files. Either can surprise.
pub(super) fn config_warnings(
    policy: &Policy,
    Comparison { occasion, tree, base, .. }: &Comparison,
) -> Vec<String> {
    let warning = |Source { path, text }: &Source| {
        let staged = tree.open(path, true).ok()?;
        let staged = Source::decode(path, &staged.part(0, 4 * text.len() as u64 + 8).ok()?).ok();
        let shown = advice::typed(policy, path);
        let shown = paths::shown(&shown);
        if staged.is_none_or(|staged| staged.text != *text) {
            return Some(format!("{shown} has changes that are not staged, and they were applied"));
        }
        base.changes.get(path)?.previous_path(path)?;
        Some(format!(
            "{shown} has changed, but unchanged files were not checked again; `fmtlint check` does that"
        ))
    };
    policy.config.sources.iter().filter(|_| *occasion == Occasion::Staged).filter_map(warning).collect()
}
