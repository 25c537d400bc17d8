//! Finds the unchanged files whose companions have changed, without reading those files.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};

use crate::check::file;
use crate::check::loader::CachedTree;
use crate::formats::Format;
use crate::formats::companions::CompanionKind;
use crate::policy::Policy;
use crate::source::git::{Change, Index};

/// The files that would depend on a changed one in either tree, were they of the right format. Their checks
/// will tell which do.
pub(super) fn candidates(
    policy: &Policy,
    index: &Index,
    trees: [&CachedTree; 2],
    changes: &BTreeMap<PathBuf, Change>,
) -> io::Result<BTreeSet<PathBuf>> {
    let is_touched = |kind: &'static CompanionKind, path: &Path| {
        let references = || trees[0].references(kind, path).unwrap_or_default();
        changes.contains_key(path)
            || kind.names_files && references().iter().any(|file| changes.contains_key(file))
    };
    let naming = index.naming_companions.iter().filter(|path| {
        Format::companion_kinds()
            .any(|kind| kind.names_files && kind.has_suffix(path) && is_touched(kind, path))
    });
    let touched = changes.keys().filter(|path| has_companion_suffix(path)).chain(naming);
    // A companion that is found by its name lies beside its dependants. One that the user names can be anywhere.
    let directories: BTreeSet<&Path> = touched.filter_map(|path| path.parent()).collect();
    let is_named_touched = policy.named_companions().any(|(kind, path)| is_touched(kind, path));
    if directories.is_empty() && !is_named_touched {
        return Ok(BTreeSet::new());
    }

    let is_near =
        |path: &&PathBuf| is_named_touched || path.parent().is_some_and(|it| directories.contains(it));
    let depends = |path: &&PathBuf| {
        let in_tree = |tree| {
            Format::ALL.iter().flat_map(move |&format| file::dependencies(policy, tree, path, Some(format)))
        };
        trees.into_iter().flat_map(in_tree).any(|dependency| changes.contains_key(dependency.path()))
    };
    Ok(index.entries()?.blobs.keys().filter(is_near).filter(depends).cloned().collect())
}

pub(super) fn has_companion_suffix(path: &Path) -> bool {
    Format::companion_kinds().any(|kind| kind.has_suffix(path))
}
