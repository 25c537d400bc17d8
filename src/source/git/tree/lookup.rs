//! Finds what a path leads to.

use std::io;
use std::ops::Bound::{Excluded, Unbounded};
use std::path::{Component, Path, PathBuf};

use super::GitTree;
use crate::paths;
use crate::source::git::output::{Mode, ObjectKind, TreeEntry};

const MOST_LINKS: usize = 40;
const LONGEST_LINK: u64 = 4096;

impl GitTree {
    /// The overlay's entries inside a directory.
    pub(super) fn below<'a>(
        &'a self,
        directory: &'a Path,
    ) -> impl Iterator<Item = (&'a Path, Option<TreeEntry>)> {
        let after = self.overlay.range::<Path, _>((Excluded(directory), Unbounded));
        after.map_while(move |(path, &entry)| Some((path.strip_prefix(directory).ok()?, entry)))
    }

    /// What is at a path that goes through no link.
    pub(super) fn lookup(&self, path: &Path) -> io::Result<Option<TreeEntry>> {
        let entry = match self.overlay.get(path) {
            Some(&entry) => entry,
            None => self.committed(path)?,
        };
        let directory = TreeEntry { mode: Mode::Directory, id: self.repository().empty_tree };
        Ok(entry.or_else(|| self.below(path).find_map(|(_, entry)| entry).and(Some(directory))))
    }

    fn committed(&self, path: &Path) -> io::Result<Option<TreeEntry>> {
        let Ok(names) = path.strip_prefix(self.top()) else { return Ok(None) };
        let mut entry = Some(TreeEntry { mode: Mode::Directory, id: self.root });
        for name in names {
            let Some(above) = entry.filter(|above| above.mode == Mode::Directory) else { return Ok(None) };
            entry = self.objects.directory(above.id)?.get(name).copied();
        }
        Ok(entry)
    }

    /// Where a path leads through the links that stay inside the tree.
    pub(super) fn follow(&self, path: &Path) -> io::Result<(PathBuf, TreeEntry)> {
        let mut real = path.to_owned();
        for _ in 0..MOST_LINKS {
            let found = real.ancestors().find_map(|above| Some(above).zip(self.lookup(above).transpose()));
            let (above, entry) = found.ok_or_else(|| self.absent(path))?;
            match entry? {
                TreeEntry { mode: Mode::Link, id } => {
                    let target = self.objects.read(id, ObjectKind::Blob)?.part(0, LONGEST_LINK)?;
                    let rest = real.strip_prefix(above).unwrap_or(&real);
                    real = fold(&above.with_file_name(paths::from_bytes(&target).as_os_str()).join(rest));
                }
                entry if above == real => return Ok((real, entry)),
                _ => return Err(self.absent(path)),
            }
        }
        Err(io::Error::other("its symbolic links form a loop"))
    }

    pub(super) fn entry(&self, path: &Path, follow_link: bool) -> io::Result<(PathBuf, TreeEntry)> {
        match self.lookup(path)? {
            Some(entry) if !follow_link || entry.mode != Mode::Link => Ok((path.to_owned(), entry)),
            _ => self.follow(path),
        }
    }

    fn absent(&self, path: &Path) -> io::Error {
        let is_withheld = self.withheld.get().is_some_and(|paths| paths.contains(path));
        let kind = if is_withheld { io::ErrorKind::Other } else { io::ErrorKind::NotFound };
        io::Error::new(kind, "it is not in the commit")
    }
}

/// Folds `..` without asking the disk, which knows nothing of this tree's links.
fn fold(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut folded, component| {
        match component {
            Component::ParentDir => drop(folded.pop()),
            other => folded.push(other),
        }
        folded
    })
}
