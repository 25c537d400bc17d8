//! git's index as a tree.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::commit::Commit;
use super::diff::{self, Change};
use super::objects::{Objects, is_regular};
use super::repository::Running;
use crate::formats::Format;
use crate::formats::companions::CompanionKind;
use crate::paths;
use crate::source::tree::{children, kind_in};
use crate::source::{Content, FileKind, Metadata, Tree};

/// What is about to be committed.
pub(crate) struct Staging {
    pub index: Arc<Index>,
    pub head: Arc<dyn Tree>,
    /// By absolute path.
    pub changes: BTreeMap<PathBuf, Change>,
}

pub(crate) struct Index {
    objects: Arc<Objects>,
    /// The companions that name other files, wherever they are.
    pub naming_companions: Vec<PathBuf>,
    /// The blobs of the changed files. Most commits need no others.
    known: HashMap<PathBuf, String>,
    entries: OnceLock<Entries>,
}

pub(crate) struct Entries {
    /// The regular files.
    pub blobs: BTreeMap<PathBuf, String>,
    /// Those that `git add --intent-to-add` made. They read as empty, and no commit takes them.
    pub intended: HashSet<PathBuf>,
}

impl Staging {
    pub(crate) fn open() -> io::Result<Self> {
        let suffixes =
            Format::companion_kinds().filter(|kind| kind.names_files).flat_map(|kind| kind.suffixes);
        let (diff, listing) =
            (diff::start_staged()?, list(suffixes.map(|suffix| format!(":(top,icase)*{suffix}")))?);
        let (objects, diff, listing) = (Objects::open(), diff.output(), listing.output());
        let objects = Arc::new(objects?);
        let top = &objects.repository.top;
        let (changes, companions) = (diff::parse(top, &diff?), parse(top, &listing?));

        let before = changes.values().filter_map(|change| change.before.clone()).collect();
        let head = Arc::new(Commit::new(Arc::clone(&objects), "HEAD", before));
        let known =
            changes.iter().filter_map(|(path, change)| Some((path.clone(), change.blob.clone()?))).collect();
        let naming_companions = companions.into_keys().collect();
        let index = Arc::new(Index { objects, naming_companions, known, entries: OnceLock::new() });
        Ok(Self { index, head, changes })
    }
}

impl Index {
    /// The top of the work tree.
    pub(crate) fn top(&self) -> &Path {
        &self.objects.repository.top
    }

    pub(crate) fn entries(&self) -> io::Result<&Entries> {
        if let Some(entries) = self.entries.get() {
            return Ok(entries);
        }
        let (listing, seen, unseen) = (
            list([":(top)".to_owned()].into_iter())?,
            changed("--ita-visible-in-index")?,
            changed("--ita-invisible-in-index")?,
        );
        let top = self.top();
        let (mut blobs, committed) = (parse(top, &listing.output()?), names(top, &unseen.output()?));
        let intended = &names(top, &seen.output()?) - &committed;
        blobs.retain(|path, _| !intended.contains(path));
        Ok(self.entries.get_or_init(|| Entries { blobs, intended }))
    }
}

impl Tree for Index {
    fn list(&self, directory: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
        Ok(children(&self.entries()?.blobs, directory))
    }

    fn metadata(&self, path: &Path, _follow_link: bool) -> io::Result<Metadata> {
        if self.known.contains_key(path) {
            return Ok(Metadata { kind: FileKind::File, stat: None });
        }
        Ok(Metadata { kind: kind_in(&self.entries()?.blobs, path).map_err(|_| not_staged())?, stat: None })
    }

    fn open(&self, path: &Path, _follow_link: bool) -> io::Result<Content> {
        match self.known.get(path) {
            Some(blob) => self.objects.file(path, blob),
            None => self.objects.file(path, self.entries()?.blobs.get(path).ok_or_else(not_staged)?),
        }
    }

    fn search(&self, directory: &Path, kind: &CompanionKind) -> Vec<PathBuf> {
        let is_wanted = |path: &&PathBuf| path.parent() == Some(directory) && kind.has_suffix(path);
        match kind.names_files {
            true => self.naming_companions.iter().filter(is_wanted).cloned().collect(),
            false => {
                self.entries().iter().flat_map(|all| all.blobs.keys()).filter(is_wanted).cloned().collect()
            }
        }
    }
}

fn not_staged() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "it is not staged")
}

fn list(pathspecs: impl Iterator<Item = String>) -> io::Result<Running> {
    Running::start(
        ["ls-files", "--stage", "--full-name", "-z", "--"].map(String::from).into_iter().chain(pathspecs),
    )
}

fn changed(intents: &str) -> io::Result<Running> {
    let form = ["--name-only", "-z", "--no-relative", "--no-renames"];
    Running::start(["diff", "--cached", "--diff-filter=d", intents].into_iter().chain(form))
}

fn names(top: &Path, listing: &[u8]) -> HashSet<PathBuf> {
    let names = listing.split(|&byte| byte == 0).filter(|name| !name.is_empty());
    names.map(|name| top.join(paths::from_bytes(name))).collect()
}

/// Reads records of the form `mode oid stage<TAB>path`. Stages other than 0 are sides of a conflict.
fn parse(top: &Path, listing: &[u8]) -> BTreeMap<PathBuf, String> {
    let entry = |record: &[u8]| {
        let (details, path) = record.split_at(memchr::memchr(b'\t', record)?);
        let (mode, oid) = str::from_utf8(details).ok()?.strip_suffix(" 0")?.split_once(' ')?;
        is_regular(mode).then(|| (top.join(paths::from_bytes(&path[1..])), oid.to_owned()))
    };
    listing.split(|&byte| byte == 0).filter_map(entry).collect()
}
