//! Checks the members of a compressed stream as they pass, unless their checks ask about other members.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, SyncSender};
use std::thread;

use super::Outcomes;
use super::keeper::{self, Keeper};
use super::members::{Members, WORTH_THREADS};
use crate::check::file;
use crate::check::identify::formats_that_may_list;
use crate::check::loader::CachedTree;
use crate::check::walk::is_git_directory;
use crate::formats::Probe;
use crate::source::archive::{Archive, ArchiveKind, Visitor, member_path};
use crate::source::{Content, FileKind, Metadata, Tree};

/// A shorter member is checked sooner than it is looked at twice, or handed to another thread.
const LONGEST_SHORT: u64 = 32 << 10;

/// Lists the archive, and gives the outcomes of the members that have been checked meanwhile, by their places.
pub(super) fn read(
    members: &Members<'_>,
    path: &Path,
    kind: ArchiveKind,
    content: &Content,
    depth: usize,
) -> (Archive, BTreeMap<usize, Outcomes>) {
    let check = |(index, path, content): Job| Some((index, check_alone(members, path, &content, depth)?));
    let is_long = depth == 1 && content.size() >= WORTH_THREADS && matches!(kind, ArchiveKind::Compressed(_));
    thread::scope(|scope| {
        // The helper takes a member only when it is idle, so at most two are held.
        let (helper, jobs) = mpsc::sync_channel(0);
        let help = move || jobs.into_iter().filter_map(check).collect::<Vec<_>>();
        let helping = is_long.then(|| thread::Builder::new().spawn_scoped(scope, help).ok()).flatten();
        let keeper = Keeper::new(members.policy, path);
        let mut passing = Passing { members, archive: path, depth, keeper, helper, checked: BTreeMap::new() };
        let archive =
            Archive::read(&members.policy.absolute(path), kind, content, &members.limits, &mut passing);
        let Passing { mut checked, helper, .. } = passing;
        drop(helper);
        checked.extend(helping.and_then(|helping| helping.join().ok()).unwrap_or_default());
        (archive, checked)
    })
}

type Job = (usize, PathBuf, Content);

struct Passing<'a> {
    members: &'a Members<'a>,
    archive: &'a Path,
    depth: usize,
    keeper: Keeper<'a>,
    helper: SyncSender<Job>,
    checked: BTreeMap<usize, Outcomes>,
}

impl Visitor for Passing<'_> {
    fn wants(&self, name: &Path, start: &[u8], size: u64) -> bool {
        let path = member_path(self.archive, name);
        self.keeper.wants(name, start, size)
            || !self.members.is_excluded(&path)
                && keeper::is_read_whole(self.members.policy, &path, start, size)
    }

    fn visit(&mut self, index: usize, name: &Path, content: &Content) -> bool {
        let (is_companion, policy) = (self.keeper.visit(index, name, content), self.members.policy);
        let (path, size) = (member_path(self.archive, name), content.size());
        if self.members.is_excluded(&path) || name.ancestors().any(is_git_directory) {
            return is_companion;
        }
        let head = || content.part(0, Probe::WINDOW as u64).unwrap_or_default();
        let format =
            (size > LONGEST_SHORT).then(|| keeper::likely_format(policy, &path, &head(), size)).flatten();
        let will_ask = match format {
            Some(_) => Unlisted::answer(|tree| file::dependencies(policy, tree, &path, format)).is_none(),
            None => formats_that_may_list(name.as_os_str().as_encoded_bytes(), size).next().is_some(),
        };
        if will_ask {
            return true;
        } else if format.is_some() && self.helper.try_send((index, path.clone(), content.clone())).is_ok() {
            return is_companion;
        }
        let Some(outcomes) = check_alone(self.members, path, content, self.depth) else { return true };
        self.checked.insert(index, outcomes);
        is_companion
    }
}

fn check_alone(members: &Members<'_>, path: PathBuf, content: &Content, depth: usize) -> Option<Outcomes> {
    let outcome = Unlisted::answer(|tree| members.check_file(tree, &path, content))?;
    match outcome.archive {
        // A companion that the user named may be in the archive around it.
        Some(_) if members.policy.named_companions().next().is_some() => None,
        Some(kind) => Some(members.of(members.outermost.tree, &path, kind, content, depth + 1)),
        None => Some(vec![(path, outcome)]),
    }
}

/// An archive whose members are not all known yet. It notes whether it was asked.
#[derive(Default)]
struct Unlisted(AtomicBool);

impl Unlisted {
    /// The result of `job`, if it asked nothing of the tree.
    fn answer<T>(job: impl FnOnce(&CachedTree) -> T) -> Option<T> {
        let unlisted = Arc::new(Self::default());
        let result = job(&CachedTree::new(Arc::clone(&unlisted) as _));
        (!unlisted.0.load(Relaxed)).then_some(result)
    }

    fn ask<T>(&self) -> io::Result<T> {
        self.0.store(true, Relaxed);
        Err(io::ErrorKind::NotFound.into())
    }
}

impl Tree for Unlisted {
    fn list(&self, _directory: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
        self.ask()
    }

    fn metadata(&self, _path: &Path, _follow_link: bool) -> io::Result<Metadata> {
        self.ask()
    }

    fn open(&self, _path: &Path, _follow_link: bool) -> io::Result<Content> {
        self.ask()
    }
}
