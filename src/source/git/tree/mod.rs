//! A commit as a tree. It reads only the directories that it is asked about. The index is `HEAD` with the staged
//! changes laid over it, so it is never listed whole either.

mod listing;
mod lookup;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use super::attributes::AttributeReader;
use super::diff::{self, Change};
use super::objects::Objects;
use super::output::{Attributes, Mode, ObjectId, ObjectKind, TreeEntry};
use super::repository::Repository;
use crate::formats::Probe;
use crate::source::{Content, FileKind, Metadata, Tree, lfs};
use crate::sync::lock;

pub(crate) struct GitTree {
    objects: Arc<Objects>,
    root: ObjectId,
    /// What a diff has said of some paths. It beats `root`, and spares reading their directories.
    overlay: BTreeMap<PathBuf, Option<TreeEntry>>,
    /// Those of the newest version, for the older ones too.
    attributes: Arc<Mutex<AttributeReader>>,
    /// The files whose filter could not be undone.
    still_filtered: Mutex<HashSet<PathBuf>>,
    /// Absent files that the disk must not stand in for.
    withheld: OnceLock<HashSet<PathBuf>>,
}

impl GitTree {
    pub(super) fn new(
        objects: &Arc<Objects>,
        root: ObjectId,
        overlay: BTreeMap<PathBuf, Option<TreeEntry>>,
        attributes: &Arc<Mutex<AttributeReader>>,
    ) -> Arc<Self> {
        let (objects, attributes) = (Arc::clone(objects), Arc::clone(attributes));
        let (still_filtered, withheld) = Default::default();
        Arc::new(Self { objects, root, overlay, attributes, still_filtered, withheld })
    }

    /// Another commit of the same repository.
    pub(crate) fn at_revision(&self, revision: &str) -> Option<Arc<Self>> {
        let root = self.objects.resolve(&format!("{revision}^{{tree}}")).ok()??.id;
        Some(Self::new(&self.objects, root, BTreeMap::new(), &self.attributes))
    }

    pub(crate) fn top(&self) -> &Path {
        &self.objects.top
    }

    pub(crate) fn repository(&self) -> &Repository {
        &self.objects.repository
    }

    /// The file or link at `path`, as if it had just been added.
    pub(crate) fn as_change(&self, path: &Path) -> io::Result<Option<Change>> {
        let new = self.lookup(path)?.filter(|entry| entry.mode != Mode::Directory);
        Ok(new.map(|_| Change { new, old: None, renamed_from: None, is_unmerged: false }))
    }

    /// Whether both trees have the same at `path`.
    pub(crate) fn agrees_with(&self, other: &Self, path: &Path) -> bool {
        matches!((self.lookup(path), other.lookup(path)), (Ok(ours), Ok(theirs)) if ours == theirs)
    }

    /// Asks git ahead for these files, which are about to be opened in this order.
    pub(crate) fn prefetch<'a>(&self, files: impl Iterator<Item = (&'a Path, Option<&'a Change>)>) {
        let (mut blobs, mut paths) = (Vec::new(), Vec::new());
        for (path, change) in files {
            let old = change.and_then(|change| change.previous_path(path).and(change.old));
            blobs.extend(self.lookup(path).ok().flatten().into_iter().chain(old).map(|entry| entry.id));
            paths.push(self.name_for_git(path));
        }
        lock(&self.objects.batch).expect(blobs.into_iter());
        lock(&self.attributes).load(paths);
    }

    pub(crate) fn attributes(&self, path: &Path) -> Attributes {
        lock(&self.attributes).get(self.name_for_git(path)).unwrap_or_default()
    }

    /// Why git could not tell the attributes.
    pub(crate) fn attributes_failure(&self) -> Option<String> {
        lock(&self.attributes).failure().map(str::to_owned)
    }

    /// The attributes under which `git add` turned the work tree's file into this tree's, if it did.
    pub(crate) fn staged_under(&self, path: &Path) -> Option<Attributes> {
        self.repository().would_stage_as(path, self.lookup(path).ok()??.id).then_some(())?;
        AttributeReader::of_work_tree(&self.repository().git).get(path)
    }

    /// Whether opening the file gave its blob as it is, although a filter wrote that.
    pub(crate) fn is_still_filtered(&self, path: &Path) -> bool {
        lock(&self.still_filtered).contains(path)
    }

    /// Whether any object could not be read so far.
    pub(crate) fn lacks_objects(&self) -> bool {
        !lock(&self.objects.missing).is_empty()
    }

    /// Whether opening the file failed for want of its blob.
    pub(crate) fn lacks_blob(&self, path: &Path) -> bool {
        self.lacks_objects()
            && self.follow(path).is_ok_and(|(_, entry)| lock(&self.objects.missing).contains(&entry.id))
    }

    /// Makes the absence of these files an error other than `NotFound`, on which the disk would be tried.
    pub(crate) fn withhold(&self, paths: HashSet<PathBuf>) {
        self.withheld.get_or_init(|| paths);
    }

    fn name_for_git<'a>(&self, path: &'a Path) -> &'a Path {
        path.strip_prefix(self.top()).ok().filter(|_| self.repository().work_tree.is_none()).unwrap_or(path)
    }
}

impl Tree for GitTree {
    fn list(&self, directory: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
        let (directory, entry) = self.entry(directory, true)?;
        let committed = self.objects.directory(entry.id)?;
        let mut kinds: HashMap<_, _> =
            committed.iter().map(|(name, it)| (name.as_os_str(), it.mode)).collect();
        for (rest, entry) in self.below(&directory) {
            let mut names = rest.iter();
            match (names.next().unwrap_or_default(), names.next(), entry) {
                (name, None, None) => kinds.remove(name),
                (name, None, Some(entry)) => kinds.insert(name, entry.mode),
                (name, Some(_), Some(_)) => kinds.insert(name, Mode::Directory),
                (_, Some(_), None) => None,
            };
        }
        Ok(kinds.into_iter().map(|(name, mode)| (name.to_owned(), diff::kind(mode))).collect())
    }

    fn metadata(&self, path: &Path, follow_link: bool) -> io::Result<Metadata> {
        Ok(Metadata { kind: diff::kind(self.entry(path, follow_link)?.1.mode), stat: None })
    }

    /// Gives the real content of a file that is stored through a filter, if that can be had.
    fn open(&self, path: &Path, follow_link: bool) -> io::Result<Content> {
        let (path, TreeEntry { mode: Mode::File, id }) = self.entry(path, follow_link)? else {
            return Err(crate::source::content::not_regular());
        };
        let blob = self.objects.read(id, ObjectKind::Blob)?;
        let attributes = lock(&self.attributes).get(self.name_for_git(&path));
        let filter = attributes.as_ref().map(|attributes| attributes.filter.as_deref());
        if let (Some(pointer), None | Some(Some("lfs"))) = (lfs::Pointer::of(&blob), filter) {
            return Ok(self.objects.lfs_content(&path, id, &pointer).unwrap_or(blob));
        }
        if attributes.as_ref().and_then(Attributes::other_filter).is_none() {
            return Ok(blob);
        }
        // git gives the blob itself if the filter fails or is not set up.
        let start = |content: &Content| (content.size(), content.part(0, Probe::WINDOW as u64).ok());
        Ok(self.objects.smudged(&path, id).filter(|real| start(real) != start(&blob)).unwrap_or_else(|| {
            lock(&self.still_filtered).insert(path);
            blob
        }))
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(self.entry(path, true)?.0)
    }
}
