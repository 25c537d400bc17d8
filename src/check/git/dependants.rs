//! Finds the unchanged files that a change may concern, without reading those files.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::checkout;
use crate::check::dependency::Dependency;
use crate::check::file;
use crate::check::loader::CachedTree;
use crate::formats::Format;
use crate::formats::companions::CompanionKind;
use crate::policy::Policy;
use crate::source::git::{Base, Diff, GitTree, Occasion};
use crate::source::{Content, FileKind, Metadata, Tree};

/// The files that would depend on a changed one in either tree, were they of the right format. Their checks
/// will tell which do.
pub(super) fn candidates(
    policy: &Policy,
    tree: &Arc<GitTree>,
    occasion: &Occasion,
    Base { tree: before, changes }: &Base,
    warnings: &mut Vec<String>,
) -> io::Result<BTreeSet<PathBuf>> {
    if changes.is_empty() {
        return Ok(BTreeSet::new());
    }
    let named =
        policy.named_companions().filter(|(kind, _)| kind.names_files).map(|(_, path)| path.to_owned());
    let named: Arc<[PathBuf]> = named.collect();
    let trees =
        [tree, before].map(|tree| CachedTree::over_disk(Arc::new(Names(tree.clone(), named.clone()))));
    let is_changed = |path: &Path| is_changed(tree, changes, path);
    let depends = |path: &Path| {
        let formats = || Format::ALL.iter().filter(|format| !format.spec().companion_kinds().is_empty());
        let in_tree =
            |tree| formats().flat_map(move |&format| file::dependencies(policy, tree, path, Some(format)));
        trees.iter().flat_map(in_tree).any(|dependency| is_changed(dependency.path()))
    };
    let is_touched = |kind: &'static CompanionKind, path: &Path| {
        let references = || trees[0].references(kind, path).unwrap_or_default();
        is_changed(path) || kind.names_files && references().iter().any(|file| is_changed(file))
    };

    // A companion that the user names can have its dependants anywhere.
    if policy.named_companions().any(|(kind, path)| is_touched(kind, path)) {
        return Ok(tree.files(&[])?.into_iter().filter(|path| depends(path)).collect());
    }
    // One that is found by its name lies beside them.
    let naming = naming_companions(tree, occasion, changes, warnings);
    let touched = naming.iter().filter(|path| {
        depends(path) || naming_kinds().any(|kind| kind.has_suffix(path) && is_touched(kind, path))
    });
    let touched = changes.keys().filter(|path| has_companion_suffix(path)).chain(touched);
    let directories: BTreeSet<&Path> = touched.filter_map(|path| path.parent()).collect();
    let mut found = BTreeSet::new();
    for directory in directories {
        found.extend(files_in(tree, directory)?.filter(|path| !changes.contains_key(path) && depends(path)));
    }
    Ok(found)
}

/// The files of our formats that these `.gitattributes` files may put at risk, going by their names.
pub(super) fn under_attributes<'a>(
    policy: &Policy,
    tree: &GitTree,
    attributes: impl Iterator<Item = &'a Path>,
) -> io::Result<Vec<PathBuf>> {
    let directories: Vec<&Path> = attributes.filter_map(Path::parent).collect();
    if directories.is_empty() {
        return Ok(Vec::new());
    }
    let is_at_risk = |path: &PathBuf| {
        let format = policy.scope(path).format().or_else(|| format_by_name(path));
        format.is_some_and(|format| {
            has_naming_companions(format) || checkout::may_convert(&tree.attributes(path))
        })
    };
    let is_covered = |path: &PathBuf| directories.iter().any(|directory| path.starts_with(directory));
    Ok(tree.files(&[])?.into_iter().filter(is_covered).filter(is_at_risk).collect())
}

/// Whether a change is among the things that a check depended on.
pub(super) fn is_affected(tree: &GitTree, changes: &Diff, dependency: &Dependency) -> bool {
    let path = dependency.path();
    if !dependency.is_directory() {
        return is_changed(tree, changes, path);
    }
    let mut inside = changes.range(path.to_owned()..).take_while(|(changed, _)| changed.starts_with(path));
    inside.any(|(changed, _)| dependency.covers(changed))
}

/// Whether the path, a link on the way to it or the file that it leads to has changed.
fn is_changed(tree: &GitTree, changes: &Diff, path: &Path) -> bool {
    path.ancestors().any(|above| changes.contains_key(above))
        || tree.real_path(path).is_ok_and(|real| changes.contains_key(&real))
}

/// The companions that may name a changed file.
fn naming_companions(
    tree: &GitTree,
    occasion: &Occasion,
    changes: &Diff,
    warnings: &mut Vec<String>,
) -> Vec<PathBuf> {
    // Only a text, which can have any name, or the loss of a file matters to a companion in another directory.
    if changes
        .iter()
        .any(|(path, change)| change.kind() != Some(FileKind::File) || format_by_name(path).is_none())
    {
        let suffixes: Vec<&str> = naming_kinds().flat_map(|kind| kind.suffixes).copied().collect();
        let listed =
            if *occasion == Occasion::Staged { tree.indexed(&suffixes) } else { tree.files(&suffixes) };
        match listed {
            Ok(all) => return all,
            Err(error) => {
                warnings.push(format!("only the changed directories were searched for companions: {error}"))
            }
        }
    }
    let listed = changes.keys().filter(|path| format_by_name(path).is_none_or(has_naming_companions));
    let directories: BTreeSet<&Path> = listed.filter_map(|path| path.parent()).collect();
    let search = |directory| naming_kinds().flat_map(move |kind| tree.search(directory, kind));
    directories.into_iter().flat_map(search).collect()
}

fn files_in(tree: &GitTree, directory: &Path) -> io::Result<impl Iterator<Item = PathBuf>> {
    let entries = match tree.list(directory) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        listed => listed?,
    };
    Ok(entries.into_iter().filter(|&(_, kind)| kind == FileKind::File).map(|(name, _)| directory.join(name)))
}

fn naming_kinds() -> impl Iterator<Item = &'static CompanionKind> {
    Format::companion_kinds().filter(|kind| kind.names_files)
}

fn has_naming_companions(format: Format) -> bool {
    format.spec().companion_kinds().iter().any(|kind| kind.names_files)
}

pub(super) fn has_companion_suffix(path: &Path) -> bool {
    Format::companion_kinds().any(|kind| kind.has_suffix(path))
}

/// The format whose customary name the file has.
pub(super) fn format_by_name(path: &Path) -> Option<Format> {
    let name = path.file_name()?.as_encoded_bytes();
    Format::ALL.iter().copied().find(|format| format.has_customary_name(name))
}

/// A tree in which only the companions that name other files can be read: those with the suffix, and those listed
/// here. A format depends on all that it asks for, so this gives its dependencies without reading a text or a source.
struct Names(Arc<GitTree>, Arc<[PathBuf]>);

impl Tree for Names {
    fn list(&self, directory: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
        self.0.list(directory)
    }

    fn metadata(&self, path: &Path, follow_link: bool) -> io::Result<Metadata> {
        self.0.metadata(path, follow_link)
    }

    fn open(&self, path: &Path, follow_link: bool) -> io::Result<Content> {
        let names_files =
            naming_kinds().any(|kind| kind.has_suffix(path)) || self.1.iter().any(|it| it == path);
        if names_files { self.0.open(path, follow_link) } else { Err(io::ErrorKind::NotFound.into()) }
    }
}
