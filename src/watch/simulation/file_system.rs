//! A file system in memory, with inodes, links, mounts, open files and the events that inotify would give.
//! It can also do as Windows and macOS do.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use crate::platform::FileStat;
use crate::platform::mounts::Mount;
use crate::watch::core::Event;
use crate::watch::hint::{Hint, LastWrite};
use crate::watch::jobs::WatchKind;

pub(super) type Inode = usize;

const TOP: Inode = 1;

#[derive(Debug, Clone)]
pub(super) enum Data {
    File(Vec<u8>),
    Directory(BTreeMap<OsString, Inode>),
    Link(PathBuf),
}

#[derive(Debug, Clone)]
pub(super) struct Node {
    pub data: Data,
    pub has_holes: bool,
    modified: i64,
    changed: i64,
}

#[derive(Default)]
pub(super) struct FileSystem {
    pub nodes: Vec<Node>,
    /// Nanoseconds since 1970. Each change moves it, so no two have the same time.
    pub clock: i64,
    pub open: BTreeSet<Inode>,
    /// No event tells of a close, and nothing shows who has a file open.
    pub hides_writers: bool,
    /// The files that cannot be opened, since another program keeps them to itself.
    pub unshared: BTreeSet<Inode>,
    /// A name that is not there reaches one that differs only in case.
    pub ignores_case: bool,
    /// For each directory that a volume hides, the volume's top and its mount point.
    mounts: BTreeMap<Inode, (Inode, PathBuf)>,
    pub are_mounts_changed: bool,
    pub watches: BTreeMap<(PathBuf, WatchKind), Inode>,
    pub events: VecDeque<Event>,
}

impl FileSystem {
    pub(super) fn new(clock: i64) -> Self {
        let mut this = Self { clock, ..Self::default() };
        // No file has the inode 0.
        while this.add_volume() < TOP {}
        this
    }

    fn add(&mut self, data: Data) -> Inode {
        self.clock += 1;
        self.nodes.push(Node { data, has_holes: false, modified: self.clock, changed: self.clock });
        self.nodes.len() - 1
    }

    pub(super) fn add_volume(&mut self) -> Inode {
        self.add(Data::Directory(BTreeMap::new()))
    }

    pub(super) fn stat(&self, inode: Inode) -> FileStat {
        let Node { data, modified, changed, .. } = &self.nodes[inode];
        let size = if let Data::File(bytes) = data { bytes.len() as u64 } else { 0 };
        FileStat { size, inode: inode as u64, modified: *modified, changed: *changed }
    }

    pub(super) fn entries(&self, directory: Inode) -> io::Result<&BTreeMap<OsString, Inode>> {
        let Data::Directory(entries) = &self.nodes[directory].data else {
            return Err(ErrorKind::NotADirectory.into());
        };
        Ok(entries)
    }

    pub(super) fn find(&self, path: &Path, follow_link: bool) -> io::Result<Inode> {
        let mut trail = vec![TOP];
        self.descend(&mut trail, path, follow_link, 0)?;
        Ok(trail[trail.len() - 1])
    }

    fn descend(&self, trail: &mut Vec<Inode>, path: &Path, follow_link: bool, depth: u32) -> io::Result<()> {
        let mut components = path.components().peekable();
        while let Some(component) = components.next() {
            let Component::Normal(name) = component else {
                trail.truncate(if component == Component::RootDir { 1 } else { (trail.len() - 1).max(1) });
                continue;
            };
            let entries = self.entries(trail[trail.len() - 1])?;
            let other_case =
                || entries.iter().find(|(it, _)| self.ignores_case && it.eq_ignore_ascii_case(name));
            let inode = *entries.get(name).or_else(|| Some(other_case()?.1)).ok_or(ErrorKind::NotFound)?;
            match &self.nodes[inode].data {
                Data::Link(_) if depth > 8 => return Err(ErrorKind::NotFound.into()),
                Data::Link(target) if follow_link || components.peek().is_some() => {
                    self.descend(trail, target, true, depth + 1)?;
                }
                _ => trail.push(self.mounts.get(&inode).map_or(inode, |&(top, _)| top)),
            }
        }
        Ok(())
    }

    fn place(&self, path: &Path) -> io::Result<(Inode, OsString)> {
        let directory = self.find(path.parent().ok_or(ErrorKind::InvalidInput)?, true)?;
        self.entries(directory)?;
        Ok((directory, path.file_name().ok_or(ErrorKind::InvalidInput)?.to_owned()))
    }

    fn watched_as(&self, directory: Inode, kind: WatchKind) -> Vec<PathBuf> {
        let watches =
            self.watches.iter().filter(|&(&(_, its_kind), &inode)| (inode, its_kind) == (directory, kind));
        watches.map(|((path, _), _)| path.clone()).collect()
    }

    fn emit(&mut self, (directory, name): &(Inode, OsString), mut hint: Hint) {
        if self.hides_writers {
            if hint.last_write == LastWrite::Closed && hint.is_modified {
                return;
            }
            hint.last_write = LastWrite::Unknown;
        }
        for kind in [WatchKind::Contents, WatchKind::Names] {
            for path in self.watched_as(*directory, kind).into_iter().map(|directory| directory.join(name)) {
                // notify drops the watches under a path that is removed or renamed.
                self.watches.retain(|(watched, its_kind), _| {
                    !(hint.is_vacated && *its_kind == kind && watched.starts_with(&path))
                });
                match kind {
                    WatchKind::Contents => self.events.push_back(Event::Changed(path, hint)),
                    WatchKind::Names => {
                        self.events.extend((!hint.is_modified).then_some(Event::AncestorChanged(path)))
                    }
                }
            }
        }
    }

    fn set_entry(&mut self, place: &(Inode, OsString), inode: Option<Inode>, hint: Hint) {
        let Data::Directory(entries) = &mut self.nodes[place.0].data else { unreachable!() };
        let old = entries.remove(&place.1);
        entries.extend(inode.map(|inode| (place.1.clone(), inode)));
        self.clock += 1;
        old.into_iter().chain(inode).for_each(|inode| self.nodes[inode].changed = self.clock);
        self.emit(place, hint);
    }

    /// Gives a new name to a new file, directory or link.
    pub(super) fn create(&mut self, path: impl AsRef<Path>, data: Data) -> io::Result<Inode> {
        let inode = self.add(data);
        self.link(inode, path.as_ref()).map(|()| inode)
    }

    pub(super) fn link(&mut self, inode: Inode, path: &Path) -> io::Result<()> {
        if self.find(path, false).is_ok() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        let hint = if self.entries(inode).is_ok() { Hint::MOVED_IN } else { Hint::CREATED };
        self.place(path).map(|place| self.set_entry(&place, Some(inode), hint))
    }

    pub(super) fn make_directories(&mut self, path: impl AsRef<Path>) {
        for directory in path.as_ref().ancestors().collect::<Vec<_>>().into_iter().rev() {
            let _may_exist = self.create(directory, Data::Directory(BTreeMap::new()));
        }
    }

    /// Writes a file and leaves it open. A link is not written through.
    pub(super) fn begin_write(&mut self, path: impl AsRef<Path>, bytes: &[u8]) -> io::Result<Inode> {
        let path = path.as_ref();
        let inode = self.find(path, false).or_else(|_| self.create(path, Data::File(Vec::new())))?;
        let Data::File(_) = self.nodes[inode].data else { return Err(ErrorKind::IsADirectory.into()) };
        self.clock += 1;
        let (modified, changed) = (self.clock, self.clock);
        self.nodes[inode] = Node { data: Data::File(bytes.to_vec()), has_holes: false, modified, changed };
        self.open.insert(inode);
        self.emit(&self.place(path)?, Hint::WRITTEN);
        Ok(inode)
    }

    pub(super) fn write(&mut self, path: impl AsRef<Path>, bytes: &[u8]) -> io::Result<Inode> {
        let inode = self.begin_write(&path, bytes)?;
        self.open.remove(&inode);
        self.emit(&self.place(path.as_ref())?, Hint::CLOSED);
        Ok(inode)
    }

    /// The event comes under whatever names the file has by now.
    pub(super) fn close(&mut self, inode: Inode) {
        self.open.remove(&inode);
        for directory in 0..self.nodes.len() {
            let names = self.entries(directory).cloned().unwrap_or_default().into_iter();
            names
                .filter(|&(_, it)| it == inode)
                .for_each(|(name, _)| self.emit(&(directory, name), Hint::CLOSED));
        }
    }

    pub(super) fn remove(&mut self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        let names = self.entries(self.find(path, false)?).cloned().unwrap_or_default();
        names.keys().try_for_each(|name| self.remove(path.join(name)))?;
        self.place(path).map(|place| self.set_entry(&place, None, Hint::VACATED))
    }

    pub(super) fn rename(&mut self, from: impl AsRef<Path>, to: impl AsRef<Path>) -> io::Result<()> {
        let (from, to) = (from.as_ref(), to.as_ref());
        let (inode, places) = (self.find(from, false)?, [self.place(from)?, self.place(to)?]);
        let mut trail = vec![TOP];
        self.descend(&mut trail, to.parent().unwrap_or(to), true, 0)?;
        let is_directory = |inode| self.entries(inode).is_ok();
        let is_blocked = |old| old == inode || is_directory(old) || is_directory(inode);
        if trail.contains(&inode) || self.find(to, false).is_ok_and(is_blocked) {
            return Err(ErrorKind::InvalidInput.into());
        }
        self.set_entry(&places[0], None, Hint::VACATED);
        self.set_entry(&places[1], Some(inode), Hint::MOVED_IN);
        let watched = |(directory, name): (Inode, _)| {
            Some(self.watched_as(directory, WatchKind::Contents).pop()?.join(name))
        };
        if let [Some(from), Some(to)] = places.map(watched) {
            self.events.push_back(Event::Renamed { from, to });
        }
        Ok(())
    }

    pub(super) fn mount(&mut self, volume: Inode, point: &str) {
        if !self.mounts.values().any(|&(top, _)| top == volume) {
            self.mounts.insert(self.find(point.as_ref(), true).unwrap(), (volume, point.into()));
            self.are_mounts_changed = true;
        }
    }

    /// Watches get an event only if the volume `is_gone`, and not mounted anywhere else.
    pub(super) fn unmount(&mut self, volume: Inode, is_gone: bool) {
        for (_, (_, point)) in self.mounts.extract_if(.., |_, (top, _)| *top == volume) {
            let ended = self.watches.extract_if(.., |(path, _), _| is_gone && path.starts_with(&point));
            self.events.extend(ended.map(|((path, _), _)| Event::Changed(path, Hint::VACATED)));
            self.are_mounts_changed = true;
        }
    }

    pub(super) fn mount_table(&self) -> Vec<Mount> {
        let others = self.mounts.values().map(|(top, point)| Mount { point: point.clone(), id: *top as u64 });
        others.chain([Mount { point: "/".into(), id: 0 }]).collect()
    }
}
