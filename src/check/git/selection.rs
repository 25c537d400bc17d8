//! Narrows a change to the paths that the user gave.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use crate::paths;
use crate::policy::Policy;
use crate::source::Tree;
use crate::source::git::{Base, Comparison, Diff, Occasion};

/// What the user asked of a check in git.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Request<'a> {
    /// Directories and files to keep to. With none, all the changes count.
    pub roots: &'a [PathBuf],
    /// Whether the versions before the change are the last accepted ones.
    pub use_history: bool,
    /// Whether a named file may be of no known format.
    pub skip_unknown: bool,
    /// Whether `roots` are from the pre-commit framework, which lists all it wants checked but no deleted file.
    pub from_pre_commit: bool,
}

pub(super) struct Selection {
    /// The absolute paths that the user gave.
    pub roots: HashSet<PathBuf>,
    /// The changes elsewhere. They count only for the files under the roots that depend on them.
    pub outside: Base,
}

impl Selection {
    /// Takes the changes outside the roots out of the comparison.
    pub(super) fn narrow(
        policy: &Policy,
        comparison: &mut Comparison,
        request: Request<'_>,
    ) -> io::Result<Self> {
        let roots =
            request.roots.iter().map(|root| locate(policy, root, comparison)).collect::<io::Result<_>>()?;
        let Base { tree, changes } = &mut comparison.base;
        let mut selection = Self { roots, outside: Base { tree: tree.clone(), changes: Diff::new() } };
        if !request.roots.is_empty() || request.from_pre_commit {
            let outside = changes.extract_if(.., |path, change| {
                !(selection.covers(path) || request.from_pre_commit && change.kind().is_none())
            });
            selection.outside.changes = outside.collect();
        }
        Ok(selection)
    }

    pub(super) fn covers(&self, path: &Path) -> bool {
        path.ancestors().any(|above| self.roots.contains(above))
    }
}

/// The absolute path of a root. A file of the index that the user named counts as changed.
fn locate(
    policy: &Policy,
    root: &Path,
    Comparison { occasion, tree, base, .. }: &mut Comparison,
) -> io::Result<PathBuf> {
    let path = paths::locate(&policy.base, root, tree.top());
    let refuse = |why| Err(io::Error::other(format!("{} {why}", paths::shown(root))));
    match base.changes.get(&path) {
        Some(change) if change.is_unmerged => {
            return refuse("has a merge conflict, so no version of it is staged");
        }
        Some(_) => return Ok(path),
        None => {}
    }
    // A root that leads through a link stands for the files that it leads to, as on the disk.
    let path = tree.real_path(&path).ok().filter(|_| *occasion != Occasion::Staged).unwrap_or(path);
    let is_known = || [&*tree, &base.tree].iter().any(|tree| tree.metadata(&path, false).is_ok());
    if *occasion != Occasion::Staged {
        return if is_known() { Ok(path) } else { refuse("is not in the commit") };
    }
    let is_in_work_tree = || root.is_dir() || root.is_symlink() || tree.repository().tracks(&path);
    match tree.as_change(&path)? {
        Some(change) => drop(base.changes.insert(path.clone(), change)),
        None if is_known() || path.starts_with(tree.top()) && is_in_work_tree() => {}
        None => return refuse("is not in git's index"),
    }
    Ok(path)
}
