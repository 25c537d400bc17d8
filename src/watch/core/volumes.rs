//! Which volume holds each watched path, and which volumes that held files are no longer mounted.

use std::collections::{BTreeMap, HashMap};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use crate::platform::mounts::Mount;
use crate::watch::roots::Roots;
use crate::watch::state::{KnownMount, State};

#[derive(Debug, Default)]
pub(super) struct Volumes {
    table: Vec<Mount>,
    /// Rises with each change of the table. What a job saw across a change may be the wrong volume.
    pub generation: u64,
    /// Each root without its links.
    real_paths: BTreeMap<PathBuf, PathBuf>,
    /// The volume at each root, and each that is mounted below one, by the path under which it is watched.
    mounted: HashMap<PathBuf, Volume>,
    /// The same, as the last scan of each found it.
    known: BTreeMap<PathBuf, KnownMount>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Volume {
    mount_point: Arc<Path>,
    /// Changes with any mount at or above the path.
    id: u64,
}

impl Volumes {
    pub(super) fn load(&mut self, state: &mut State<'_>) {
        self.known = state.mounts();
    }

    pub(super) fn retain_roots(&mut self, roots: &Roots) {
        self.real_paths.retain(|root, _| roots.is_root(root));
        self.mounted.retain(|path, _| roots.split(path).is_some());
    }

    /// Returns the watched paths whose volume has changed.
    pub(super) fn set_table(&mut self, table: Vec<Mount>) -> Vec<PathBuf> {
        (self.table, self.generation) = (table, self.generation + 1);
        let old = std::mem::take(&mut self.mounted);
        self.real_paths.clone().into_iter().for_each(|(root, real)| self.set_real_path(&root, real));
        let all = old.keys().chain(self.mounted.keys());
        let mut changed: Vec<PathBuf> =
            all.filter(|path| old.get(*path) != self.mounted.get(*path)).cloned().collect();
        changed.sort();
        changed
    }

    pub(super) fn set_real_path(&mut self, root: &Path, real: PathBuf) {
        if self.real_paths.get(root).is_some_and(|old| *old != real) {
            self.mounted.retain(|path, _| !path.starts_with(root) || self.real_paths.contains_key(path));
        }
        self.mounted.insert(root.to_owned(), self.volume_at(&real));
        for mount in &self.table {
            if let Some(rest) = mount.point.strip_prefix(&real).ok().filter(|rest| *rest != Path::new("")) {
                self.mounted.insert(root.join(rest), self.volume_at(&mount.point));
            }
        }
        self.real_paths.insert(root.to_owned(), real);
    }

    fn volume_at(&self, real: &Path) -> Volume {
        let above = || self.table.iter().filter(|mount| real.starts_with(&mount.point));
        let deepest = above().map(|mount| &*mount.point).max_by_key(|point| point.as_os_str().len());
        let top = real.ancestors().last().unwrap_or(real);
        Volume {
            mount_point: deepest.unwrap_or(top).into(),
            id: above().fold(0, |id, mount| id.wrapping_add(mount.id)),
        }
    }

    /// The mount point of the volume that holds the path.
    pub(super) fn of(&self, path: &Path) -> Arc<Path> {
        match path.ancestors().find_map(|ancestor| self.mounted.get(ancestor)) {
            Some(volume) => Arc::clone(&volume.mount_point),
            None => self.volume_at(path).mount_point,
        }
    }

    /// Whether the path is a root, or is or was a mount point.
    pub(super) fn begins_at(&self, path: &Path) -> bool {
        self.mounted.contains_key(path) || self.known.contains_key(path)
    }

    /// Notes the volume on which a listing has found the path, which had this inode.
    pub(super) fn remember(&mut self, state: &mut State<'_>, path: &Path, inode: Option<u64>) {
        // The top of the file system cannot be unmounted.
        let volume = self.mounted.get(path).filter(|volume| volume.mount_point.parent().is_some());
        let found = volume
            .zip(inode)
            .map(|(volume, inode)| KnownMount { point: volume.mount_point.to_path_buf(), inode });
        if self.known.get(path) != found.as_ref() {
            state.set_mount(path, found.clone());
            self.known.remove(path);
            self.known.extend(found.map(|found| (path.to_owned(), found)));
        }
    }

    /// The volume that began at this path, if it is not mounted and the path still leads to its place.
    pub(super) fn missing_at(&self, path: &Path) -> Option<KnownMount> {
        let known = self.known.get(path)?;
        let is_mounted = self.table.iter().any(|mount| mount.point == known.point);
        let leads_there = self.real_path(path).is_none_or(|real| real.starts_with(&known.point));
        (!is_mounted && leads_there).then(|| known.clone())
    }

    /// Whether the file may be absent only because its volume is. One that `was_removed` is absent anyway, but
    /// an unmount is reported as the removal of the mount point too.
    pub(super) fn hides(&self, path: &Path, was_removed: bool) -> bool {
        path.ancestors()
            .take(if was_removed { 1 } else { usize::MAX })
            .any(|at| self.missing_at(at).is_some())
    }

    pub(super) fn missing(&self) -> usize {
        self.known
            .keys()
            .filter(|path| self.real_path(path).is_some() && self.missing_at(path).is_some())
            .count()
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        path.ancestors().find_map(|root| Some(self.real_paths.get(root)?.join(path.strip_prefix(root).ok()?)))
    }

    /// The path under which the target of a link is watched, if it is.
    pub(super) fn as_watched(&self, roots: &Roots, link: &Path, target: &Path) -> Option<PathBuf> {
        let mut path = self.real_path(link.parent()?)?;
        for component in target.components() {
            match component {
                Component::ParentDir => drop(path.pop()),
                Component::CurDir => {}
                other => path.push(other),
            }
        }
        let under = |(root, real): (&PathBuf, &PathBuf)| {
            Some(root.components().chain(path.strip_prefix(real).ok()?.components()).collect())
        };
        self.real_paths.iter().find_map(under).or(Some(path.clone())).filter(|path| roots.reaches(path))
    }
}
