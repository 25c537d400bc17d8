//! Follows the path of a root or a dependency as the kernel would, and watches each directory on it.

use std::path::{Component, Path, PathBuf};

use super::worker::{WatchKind, Worker};
use crate::source::FileKind;

/// As many links as the kernel follows in one path.
const MOST_LINKS: usize = 40;

#[derive(Debug)]
pub(crate) struct Route {
    /// The directories and links that the path leads through, if they are watched.
    pub entries: Vec<PathBuf>,
    /// The path without links.
    pub real: PathBuf,
    pub exists: bool,
    pub is_directory: bool,
    /// It is a file whose changes raise no events.
    pub must_poll: bool,
}

pub(super) fn run(worker: Worker<'_>, path: &Path, is_beside_dependents: bool) -> Option<Route> {
    let (system, polls) = (worker.system, worker.settings.watch().poll);
    let is_root = worker.settings.roots.is_root(path);
    if is_beside_dependents && !is_root && system.read_link(path).is_err() {
        return None;
    }
    let (mut real, mut ahead, mut entries, mut links) = (PathBuf::new(), path.to_owned(), Vec::new(), 0);
    loop {
        let mut components = ahead.components();
        match components.next() {
            None => break,
            Some(Component::CurDir) => {}
            Some(Component::ParentDir) => drop(real.pop()),
            Some(Component::Normal(name)) if !polls => {
                // Where this fails, reconciling finds the change.
                system.watch(&real, WatchKind::Names);
                real.push(name);
                entries.push(real.clone());
            }
            Some(other) => real.push(other),
        }
        let rest = components.as_path();
        ahead = match system.read_link(&real) {
            Ok(target) if links < MOST_LINKS => {
                links += 1;
                real.pop();
                target.join(rest)
            }
            _ => rest.to_owned(),
        };
    }
    let kind = system.metadata(&real, true).ok().map(|found| found.kind);
    let is_directory = kind == Some(FileKind::Directory);
    // A root's listing watches it.
    let directory = if is_directory { Some(path).filter(|_| !is_root) } else { real.parent() };
    let must_poll =
        !polls && directory.is_some_and(|directory| !system.watch(directory, WatchKind::Contents));
    Some(Route { entries, real, exists: kind.is_some(), is_directory, must_poll })
}
