//! Compares trees with the state, a directory to a job, and decides when to do so again.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use tracing::warn;

use super::context::Context;
use super::{Core, Phase};
use crate::finding::Verdict;
use crate::paths;
use crate::policy::watch_settings::WatchSettings;
use crate::watch::hint::Hint;
use crate::watch::jobs::{JobKind, ListTask, Listing, Route, Start};
use crate::watch::roots::Roots;
use crate::watch::state::{CHECK_AGAIN, Row};

#[derive(Debug, Default)]
pub(super) struct Scans {
    /// The directories whose next listing goes on into their subdirectories.
    recursive: HashSet<PathBuf>,
    /// The trees that events do not cover.
    pub polled: BTreeSet<PathBuf>,
    missing_roots: BTreeSet<PathBuf>,
    /// The roots in the state, until those that are no longer watched have been left; and what is left to visit.
    former: Option<(Roots, Vec<PathBuf>)>,
    /// No scan has ended since the roots were set.
    pub is_first: bool,
    next_poll: Option<Instant>,
    next_reconcile: Option<Instant>,
}

impl Scans {
    pub(super) fn restart(&mut self, former: Roots, roots: &Roots) {
        let left = former.paths().filter(|root| roots.split(root).is_none()).map(Path::to_owned).collect();
        let recursive = std::mem::take(&mut self.recursive);
        *self = Self { recursive, former: Some((former, left)), is_first: true, ..Self::default() };
    }

    /// A period counts from the end of the last scan, so that scans of a slow disk do not pile up.
    pub(super) fn set_timers(&mut self, watch: &WatchSettings, now: Instant) {
        let must_poll = !self.polled.is_empty() || !self.missing_roots.is_empty();
        self.next_poll = self.next_poll.or(must_poll.then(|| now + watch.poll_interval));
        self.next_reconcile = self.next_reconcile.or(watch.reconcile.map(|period| now + period));
    }

    pub(super) fn next_due(&self, now: Instant) -> Option<Instant> {
        [self.former.as_ref().map(|_| now), self.next_poll, self.next_reconcile].into_iter().flatten().min()
    }
}

impl Core {
    pub(super) fn rescan(&mut self, cx: &mut Context<'_, '_>) {
        self.scans.next_reconcile = None;
        cx.state.expire_retired(cx.now.unix);
        // The scan finds again what is still in use.
        self.dependents.clear();
        self.ancestors = Default::default();
        let settings = Arc::clone(&self.settings);
        settings.roots.paths().for_each(|root| self.scan(root));
        for path in settings.listed.iter() {
            if cx.state.row(path).is_none() {
                self.mark_dirty(cx, path);
            }
        }
    }

    pub(super) fn scan(&mut self, tree: &Path) {
        self.scans.recursive.insert(tree.to_owned());
        if self.settings.roots.is_root(tree) { self.resolve(tree) } else { self.list(tree) }
    }

    pub(super) fn list(&mut self, directory: &Path) {
        self.scheduler.push(JobKind::List, self.volumes.of(directory), directory.into());
    }

    /// The volume is not known before the links are followed, so each root has a queue of its own.
    pub(super) fn resolve(&mut self, path: &Path) {
        let queue = if self.settings.roots.is_root(path) { path } else { paths::directory_of(path) };
        self.scheduler.push(JobKind::Resolve, queue.into(), path.into());
    }

    pub(super) fn run_scan_timers(&mut self, cx: &mut Context<'_, '_>) {
        let now = cx.now.instant;
        if self.scans.next_reconcile.take_if(|due| *due <= now).is_some() {
            self.rescan(cx);
        }
        if self.scans.next_poll.take_if(|due| *due <= now).is_some() {
            self.dependents.clear_cache();
            std::mem::take(&mut self.scans.polled).iter().for_each(|tree| self.scan(tree));
            self.scans.missing_roots.clone().iter().for_each(|root| self.resolve(root));
        }
    }

    /// Announces the end of the files that only former roots cover, a directory at a time, and keeps their
    /// history. Returns whether that is done.
    pub(super) fn leave_former_roots(&mut self, cx: &mut Context<'_, '_>) -> bool {
        let Some((former, to_visit)) = &mut self.scans.former else { return true };
        let Some(directory) = to_visit.pop() else {
            cx.state.set_roots(&self.settings.roots);
            self.scans.former = None;
            return true;
        };
        // A daemon that starts on part of an old root need only end the alarms of the rest.
        let is_news = |row: &Row| {
            row.announced.is_some_and(|(verdict, _)| self.phase == Phase::Ready || verdict != Verdict::Valid)
        };
        to_visit.extend(cx.state.subdirectories(&directory));
        let files = cx.state.files_in(&directory).into_keys().map(|name| directory.join(name));
        for path in files.chain([directory.clone()]).filter(|path| self.settings.roots.split(path).is_none())
        {
            if let Some(row) = cx.state.row(&path).filter(is_news) {
                cx.remove(former, &path, row, true);
            }
        }
        false
    }

    pub(super) fn on_ancestor_change(&mut self, cx: &mut Context<'_, '_>, entry: &Path) {
        for path in self.ancestors.paths_through(entry) {
            if self.settings.roots.is_root(&path) {
                self.scan(&path);
            }
            if self.dependents.is_dependency(&path) {
                self.resolve(&path);
                self.on_change(cx, &path, Hint::default());
            }
        }
    }

    pub(super) fn on_route(&mut self, path: &Path, route: Option<Route>) {
        let Some(route) = route else { return };
        // An event about a new entry may have come before this answer, and been dropped.
        if self.ancestors.add(path, &route) {
            return self.resolve(path);
        }
        if !self.settings.roots.is_root(path) {
            return self.check_dependents(path);
        }
        self.volumes.set_real_path(path, route.real);
        if route.must_poll {
            self.scans.polled.insert(path.to_owned());
        }
        if route.exists {
            self.scans.missing_roots.remove(path);
            self.scans.recursive.insert(path.to_owned());
        } else if self.scans.missing_roots.insert(path.to_owned()) {
            warn!("{} is gone; waiting for it to come back", paths::shown(&self.settings.roots.typed(path)));
        }
        if self.scans.recursive.contains(path) {
            self.list(path);
        }
    }

    pub(super) fn list_task(&mut self, cx: &mut Context<'_, '_>, directory: &Path) -> ListTask {
        ListTask {
            is_recursive: self.scans.recursive.remove(directory),
            own: cx.state.row(directory).map(|row| row.known()),
            files: cx.state.files_in(directory),
            missing_mount: self.volumes.missing_at(directory).filter(|_| cx.state.knows(directory)),
        }
    }

    pub(super) fn on_listing(
        &mut self,
        cx: &mut Context<'_, '_>,
        directory: &Path,
        start: Start,
        listing: Listing,
    ) {
        let Listing { is_recursive, own, inode, is_directory, must_poll, fault, entries } = listing;
        if self.settings.roots.split(directory).is_none() {
            return;
        }
        let old = cx.state.row(directory);
        let is_volume = self.volumes.begins_at(directory);
        if old.as_ref().map(Row::known) != own || is_volume && start.mounts != self.volumes.generation {
            self.scans.recursive.extend(is_recursive.then(|| directory.to_owned()));
            return self.list(directory);
        }
        if must_poll && !directory.ancestors().any(|ancestor| self.scans.polled.contains(ancestor)) {
            self.scans.polled.insert(directory.to_owned());
        }
        let is_complete = fault.is_none();
        if is_volume && is_complete {
            self.volumes.remember(cx.state, directory, inode);
        }
        let roots = &self.settings.roots;
        match (fault, old) {
            (Some(report), _) if report.findings.is_empty() => {}
            (Some(report), old) => {
                let row = Row { report: Some(report), settings: CHECK_AGAIN, ..old.unwrap_or_default() };
                cx.record(roots, directory, row);
            }
            (None, Some(old)) if is_directory => cx.remove(roots, directory, old, false),
            (None, _) => {}
        }

        // What an unreadable or unmounted directory held may be unharmed, so nothing of it is forgotten.
        let is_complete = is_complete && !self.volumes.hides(directory, false);
        entries.links.iter().for_each(|(link, target)| self.on_link(cx, link, target));
        entries.changed.iter().for_each(|path| self.mark_dirty(cx, path));
        // Their own dependents are left alone, or two files that depend on each other could take turns for ever.
        entries.outdated.iter().for_each(|path| self.check_again(cx, path, false));
        entries.missing.iter().filter(|_| is_complete).for_each(|path| self.mark_dirty(cx, path));
        let is_new = self.register(directory, &entries.dependencies);
        if is_new && start.cache != self.dependents.generation {
            self.list(directory);
        }
        if is_recursive {
            let mut subdirectories =
                if is_complete { cx.state.subdirectories(directory) } else { BTreeSet::new() };
            subdirectories.extend(entries.subdirectories);
            subdirectories.iter().rev().for_each(|subdirectory| self.scan(subdirectory));
        }
    }
}
