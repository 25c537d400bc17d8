//! git's index as a store of files.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use super::blobs::Blobs;
use super::repository::{Repository, Running};
use crate::paths;
use crate::scan::companions::{self, Store};
use crate::scan::{Content, lfs, lock};

pub(super) struct Index {
    pub repository: Repository,
    /// The absolute paths of the data dictionaries that it holds.
    pub dictionaries: Vec<PathBuf>,
    /// The regular files, by absolute path. Most commits never need them.
    entries: OnceLock<Entries>,
    blobs: Mutex<Blobs>,
    /// Many files share a text, and reading a blob again is slow.
    last_companion: Mutex<Option<(PathBuf, Arc<Content>)>>,
}

pub(super) struct Entries {
    pub blobs: HashMap<PathBuf, String>,
    /// Those that `git add --intent-to-add` made. They read as empty, and no commit takes them.
    pub intended: HashSet<PathBuf>,
}

/// Links and submodules have other modes.
pub(super) fn is_regular(mode: &str) -> bool {
    mode.starts_with("100")
}

impl Index {
    pub(super) fn open() -> io::Result<Self> {
        let (listing, blobs) = (list(":(top,icase)*.dd")?, Blobs::start()?);
        let repository = Repository::find()?;
        let dictionaries = parse(&repository.top, &listing.output()?).into_keys().collect();
        let (entries, last_companion) = Default::default();
        Ok(Self { repository, dictionaries, entries, blobs: Mutex::new(blobs), last_companion })
    }

    pub(super) fn entries(&self) -> io::Result<&Entries> {
        if let Some(entries) = self.entries.get() {
            return Ok(entries);
        }
        let (listing, seen, unseen) =
            (list(":(top)")?, changed("--ita-visible-in-index")?, changed("--ita-invisible-in-index")?);
        let top = &self.repository.top;
        let (mut blobs, committed) = (parse(top, &listing.output()?), names(top, &unseen.output()?));
        let intended = &names(top, &seen.output()?) - &committed;
        blobs.retain(|path, _| !intended.contains(path));
        Ok(self.entries.get_or_init(|| Entries { blobs, intended }))
    }

    /// The content of a blob at `path`: for a file under Git LFS the real one, if it is at hand.
    pub(super) fn content(&self, path: &Path, oid: &str) -> io::Result<Content> {
        let blob = lock(&self.blobs).read(oid)?;
        let Content::Memory(bytes) = &blob else { return Ok(blob) };
        let Some(pointer) = lfs::Pointer::parse(bytes) else { return Ok(blob) };
        if !self.repository.is_under_lfs(path)? {
            return Ok(blob);
        }
        let (first, second) = (&pointer.oid[..2], &pointer.oid[2..4]);
        let stored = self.repository.lfs_objects()?.join(first).join(second).join(pointer.oid);
        let checked_out = || {
            let file = Content::open(path, false).ok().filter(|file| file.size() == pointer.size)?;
            self.repository.would_stage_as(path, oid).then_some(file)
        };
        Ok(Content::open(&stored, true).ok().or_else(checked_out).unwrap_or(blob))
    }
}

impl Store for Index {
    fn dictionaries(&self, directory: &Path) -> Vec<PathBuf> {
        let beside = self.dictionaries.iter().filter(|path| path.parent() == Some(directory));
        beside.filter(|path| companions::is_dictionary(path)).cloned().collect()
    }

    fn open(&self, path: &Path) -> io::Result<Arc<Content>> {
        let mut last = lock(&self.last_companion);
        if let Some((_, content)) = last.as_ref().filter(|(known, _)| known == path) {
            return Ok(Arc::clone(content));
        }
        let content = self.content(path, self.entries()?.blobs.get(path).ok_or_else(not_staged)?)?;
        Ok(Arc::clone(&last.insert((path.to_owned(), companions::fetched(content)?)).1))
    }
}

fn not_staged() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "it is not staged")
}

fn list(pathspec: &str) -> io::Result<Running> {
    Running::start(["ls-files", "--stage", "--full-name", "-z", "--", pathspec])
}

fn changed(intents: &str) -> io::Result<Running> {
    Running::start([
        "diff",
        "--cached",
        "--name-only",
        "-z",
        "--no-relative",
        "--no-renames",
        "--diff-filter=d",
        intents,
    ])
}

fn names(top: &Path, listing: &[u8]) -> HashSet<PathBuf> {
    listing
        .split(|&byte| byte == 0)
        .filter(|name| !name.is_empty())
        .map(|name| top.join(paths::from_bytes(name)))
        .collect()
}

/// Reads records of the form `mode oid stage<TAB>path`. Stages other than 0 are sides of a conflict.
fn parse(top: &Path, listing: &[u8]) -> HashMap<PathBuf, String> {
    let entry = |record: &[u8]| {
        let (details, path) = record.split_at(memchr::memchr(b'\t', record)?);
        let (mode, oid) = str::from_utf8(details).ok()?.strip_suffix(" 0")?.split_once(' ')?;
        is_regular(mode).then(|| (top.join(paths::from_bytes(&path[1..])), oid.to_owned()))
    };
    listing.split(|&byte| byte == 0).filter_map(entry).collect()
}
