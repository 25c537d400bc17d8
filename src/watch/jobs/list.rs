//! Compares one directory, or a root that is a file, with what the state has of it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use super::worker::{WatchKind, Worker, is_absence};
use crate::catalogue::file::{UNMOUNTED, UNREADABLE};
use crate::check::{Dependency, Report, walk};
use crate::paths;
use crate::source::{FileKind, Metadata};
use crate::watch::state::{Known, KnownMount};

#[derive(Debug)]
pub(crate) struct ListTask {
    pub is_recursive: bool,
    /// What the state has under the path itself.
    pub own: Option<Known>,
    pub files: BTreeMap<OsString, Known>,
    /// The volume that began here, if it is no longer mounted.
    pub missing_mount: Option<KnownMount>,
}

#[derive(Debug, Default)]
pub(crate) struct Listing {
    /// As in the task.
    pub is_recursive: bool,
    pub own: Option<Known>,
    pub inode: Option<u64>,
    pub is_directory: bool,
    pub must_poll: bool,
    /// Why the listing is not the whole truth. It has no finding if the rule is off.
    pub fault: Option<Report>,
    pub entries: Entries,
}

#[derive(Debug, Default)]
pub(crate) struct Entries {
    pub subdirectories: Vec<PathBuf>,
    pub changed: Vec<PathBuf>,
    /// The files that are as they were, while their dependencies are not.
    pub outdated: Vec<PathBuf>,
    pub missing: Vec<PathBuf>,
    /// Each with its target.
    pub links: Vec<(PathBuf, PathBuf)>,
    pub dependencies: Vec<Dependency>,
}

pub(super) fn run(worker: Worker<'_>, path: &Path, task: ListTask) -> Listing {
    let ListTask { is_recursive, own, mut files, missing_mount } = task;
    let mut listing = Listing { is_recursive, own, ..Listing::default() };
    let error = examine(worker, path, &mut files, &mut listing).err().filter(|error| !is_absence(error));
    listing.entries.missing = files.into_keys().map(|name| path.join(name)).collect();

    let unmounted = missing_mount.filter(|mount| Some(mount.inode) != listing.inode).map(|mount| {
        (UNMOUNTED, format!("its volume is no longer mounted at {}", paths::shown(&mount.point)))
    });
    if let Some((rule, message)) =
        unmounted.or(error.map(|error| (UNREADABLE, format!("cannot read it: {error}"))))
    {
        listing.fault.get_or_insert_default().raise(&worker.policy().scope(path), rule, message);
        listing.entries.changed.retain(|changed| changed != path);
        listing.entries.outdated.retain(|outdated| outdated != path);
    }
    worker.system.report_mounts();
    listing
}

/// Takes the files that it finds out of `known`.
fn examine(
    worker: Worker<'_>,
    path: &Path,
    known: &mut BTreeMap<OsString, Known>,
    listing: &mut Listing,
) -> io::Result<()> {
    let (system, policy, entries) = (worker.system, worker.policy(), &mut listing.entries);
    let found = if worker.is_behind_link(path) { None } else { worker.locate(path)? };
    listing.inode = found.and_then(|found| Some(found.stat?.inode));
    if found.is_none_or(|found| found.kind != FileKind::Directory) {
        listing.must_poll = worker.settings.watch().poll && worker.settings.roots.is_root(path);
        if listing.own.is_some() || found.is_some_and(|found| found.kind == FileKind::File) {
            compare(worker, path.to_owned(), found, listing.own, entries);
        }
        return Ok(());
    }
    // Watched first, so that a file is either listed now or told of later.
    listing.must_poll = worker.settings.watch().poll || !system.watch(path, WatchKind::Contents);
    let mut names = system.list(path)?;
    listing.is_directory = true;
    names.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    for (name, kind) in names {
        let path = path.join(&name);
        match kind {
            _ if walk::is_git_directory(&path) => {}
            FileKind::Directory if !policy.excludes_directory(&path) => {
                known.remove(&name);
                entries.subdirectories.push(path);
            }
            FileKind::File if !policy.excludes_file(&path) => match system.metadata(&path, false).ok() {
                Some(Metadata { kind: FileKind::Other, .. }) => {}
                found => compare(worker, path, found, known.remove(&name), entries),
            },
            FileKind::Link => entries.links.extend(system.read_link(&path).ok().map(|target| (path, target))),
            _ => {}
        }
    }
    Ok(())
}

fn compare(
    worker: Worker<'_>,
    path: PathBuf,
    found: Option<Metadata>,
    known: Option<Known>,
    entries: &mut Entries,
) {
    let present = (found.and_then(|found| found.stat), worker.settings.fingerprint);
    match known.filter(|known| (Some(known.stat), known.settings) == present) {
        None => entries.changed.push(path),
        Some(known) if worker.has_same_dependencies(&path, known, &mut entries.dependencies) => {}
        Some(_) => entries.outdated.push(path),
    }
}
