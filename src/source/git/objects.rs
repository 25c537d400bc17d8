//! A repository's objects, as all its trees share them.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use super::batch::{Batch, Object};
use super::command::{Process, not_understood};
use super::output::{self, ObjectId, ObjectKind, TreeEntry};
use super::repository::Repository;
use crate::paths;
use crate::source::{Content, Disk, Tree, lfs};
use crate::sync::lock;

pub(super) type Directory = HashMap<OsString, TreeEntry>;

pub(super) struct Objects {
    pub repository: Repository,
    /// Where the files are taken to lie: the work tree, if there is one.
    pub top: PathBuf,
    pub batch: Mutex<Batch>,
    /// Those that were asked for in vain.
    pub missing: Mutex<HashSet<ObjectId>>,
    directories: Mutex<HashMap<ObjectId, Arc<Directory>>>,
    lfs_objects: OnceLock<Option<PathBuf>>,
}

impl Objects {
    /// `base` stands for the top of a repository that has no work tree.
    pub(super) fn open(repository: Repository, base: &Path) -> io::Result<Arc<Self>> {
        Ok(Self::with_batch(Batch::start(repository.git.clone())?, repository, base))
    }

    pub(super) fn with_batch(batch: Batch, repository: Repository, base: &Path) -> Arc<Self> {
        let top = repository.work_tree.as_deref().unwrap_or(base).to_owned();
        let (missing, directories, lfs_objects) = Default::default();
        Arc::new(Self { repository, top, batch: Mutex::new(batch), missing, directories, lfs_objects })
    }

    pub(super) fn resolve(&self, revision: &str) -> io::Result<Option<Object>> {
        lock(&self.batch).resolve(revision)
    }

    /// The tree of a commit that must be there.
    pub(super) fn tree_of(&self, commit: ObjectId) -> io::Result<ObjectId> {
        let tree = self.resolve(&format!("{commit}^{{tree}}"))?.map(|tree| tree.id);
        tree.ok_or_else(|| missing(format_args!("{commit}^{{tree}}")))
    }

    pub(super) fn read(&self, id: ObjectId, kind: ObjectKind) -> io::Result<Content> {
        let reply = lock(&self.batch).read(id).and_then(|object| object.ok_or_else(|| missing(id)));
        let object = reply.inspect_err(|_| lock(&self.missing).extend([id]))?;
        if object.kind == kind { Ok(object.content) } else { Err(not_understood()) }
    }

    pub(super) fn directory(&self, id: ObjectId) -> io::Result<Arc<Directory>> {
        if let Some(known) = lock(&self.directories).get(&id) {
            return Ok(Arc::clone(known));
        }
        let object = self.read(id, ObjectKind::Tree)?;
        let object = object.part(0, object.size())?;
        let entries = output::tree(&object, id.as_bytes().len()).ok_or_else(not_understood)?;
        let named = |(name, entry)| (paths::from_bytes(name).as_os_str().to_owned(), entry);
        let directory = Arc::new(entries.into_iter().map(named).collect());
        lock(&self.directories).insert(id, Arc::clone(&directory));
        Ok(directory)
    }

    /// What a Git LFS pointer, the blob of the file at `path`, stands for, if that is at hand.
    pub(super) fn lfs_content(&self, path: &Path, blob: ObjectId, pointer: &lfs::Pointer) -> Option<Content> {
        let store = self.lfs_objects.get_or_init(|| self.repository.lfs_objects().ok()).as_ref()?;
        let stored = store.join(&pointer.oid[..2]).join(&pointer.oid[2..4]).join(&pointer.oid);
        let open =
            |path, follow_link| Disk.open(path, follow_link).ok().filter(|it| it.size() == pointer.size);
        let checked_out = || open(path, false).filter(|_| self.repository.would_stage_as(path, blob));
        Some(open(&stored, true).or_else(checked_out)?.with_stat(None))
    }

    /// What a checkout makes of the blob through the user's own filter. None runs without a work tree.
    pub(super) fn smudged(&self, path: &Path, blob: ObjectId) -> Option<Content> {
        let mut option = OsString::from("--path=");
        option.push(path.strip_prefix(self.repository.work_tree.as_ref()?).ok()?);
        let mut command = self.repository.git.command(["cat-file", "--filters"]);
        let mut process = Process::start(command.arg(option).arg(blob.to_string())).ok()?;
        let content = Content::spool(&mut process.replies, LARGEST_SMUDGED).ok()?;
        process.output().ok().and(Some(content))
    }
}

/// git holds all that a filter gives in memory.
const LARGEST_SMUDGED: u64 = 4 << 30;

pub(super) fn missing(object: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!(
        "git's object {object} is missing, and fmtlint never fetches: in a partial clone \
         `git cat-file -s {object}` does, and in any other run `git fsck`"
    ))
}
