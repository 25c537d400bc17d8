//! Pairs the entries of a run with their checksums, finds the bags among them, and adds the listed files that the
//! run did not meet.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};

use super::Listing;
use super::bag::{self, Bag};
use crate::check::record::Report;
use crate::check::skip::Skip;
use crate::check::subject::Origin;
use crate::check::walk::{Entry, Status};
use crate::paths;
use crate::policy::Policy;
use crate::policy::manifest::{Checksum, Manifest};
use crate::source::Tree;

pub(in crate::check) enum Item {
    Met(Entry, Option<Listing>),
    /// Only a manifest led to it.
    Unmet(Entry, Option<Listing>),
    /// What is wrong with the bag in this directory.
    Bag(PathBuf, Report),
}

/// Where bags and listed files are looked for.
#[derive(Clone, Copy)]
pub(in crate::check) enum Search<'a> {
    /// Under these roots of a walk.
    Under(&'a [PathBuf]),
    /// The entries are few, and have absolute paths. Only those named like a bag's own lead to one.
    Around,
}

pub(in crate::check) struct Listed<'a, I> {
    policy: &'a Policy,
    tree: &'a dyn Tree,
    entries: I,
    search: Search<'a>,
    roots: HashSet<&'a Path>,
    /// The user's manifests, and which of their checksums have been used.
    manifests: Vec<(&'a Manifest, Vec<bool>)>,
    /// The bags around the last entry, from the outermost, each with its directory as the entries spell it.
    bags: Vec<(PathBuf, Bag, Vec<bool>)>,
    /// The directories above the last entry in which a bag was looked for.
    tried: Vec<PathBuf>,
    ready: VecDeque<Item>,
    /// Says whether a file of the user's manifests is to be verified even if no entry is that file.
    is_wanted: &'a (dyn Fn(&Path) -> bool + Sync),
}

impl<'a, I: Iterator<Item = Entry>> Listed<'a, I> {
    pub(in crate::check) fn new(
        policy: &'a Policy,
        tree: &'a dyn Tree,
        entries: I,
        search: Search<'a>,
        manifests: &'a [Manifest],
        is_wanted: &'a (dyn Fn(&Path) -> bool + Sync),
    ) -> Self {
        let roots = match search {
            Search::Under(roots) => roots.iter().map(PathBuf::as_path).collect(),
            Search::Around => HashSet::new(),
        };
        let manifests = manifests.iter().map(|it| (it, vec![false; it.checksums.len()])).collect();
        let (bags, tried, ready) = Default::default();
        Self { policy, tree, entries, search, roots, manifests, bags, tried, ready, is_wanted }
    }

    fn meet(&mut self, entry: Entry) -> Item {
        while self.bags.last().is_some_and(|(directory, ..)| !entry.path.starts_with(directory)) {
            self.close_bag();
        }
        for directory in self.candidates(&entry).into_iter().rev() {
            let Some(mut bag) = Bag::read(self.policy, self.tree, &directory) else { continue };
            let report = std::mem::take(&mut bag.report);
            if report != Report::default() {
                self.ready.push_back(Item::Bag(directory.join(bag::DECLARATION), report));
            }
            let used = vec![false; bag.manifest.checksums.len()];
            self.bags.push((directory, bag, used));
        }
        let listing = self.listing(&entry.path);
        Item::Met(entry, listing)
    }

    /// The directories above the entry that may be bags and have not been tried, from the nearest.
    fn candidates(&mut self, entry: &Entry) -> Vec<PathBuf> {
        let path = &*entry.path;
        let Some(parent) = path.parent() else { return Vec::new() };
        if self.tried.last().is_some_and(|last| paths::bytes(last) == paths::bytes(parent)) {
            return Vec::new();
        }
        let mut found: Vec<&Path> = match self.search {
            Search::Under(_) if entry.origin == Origin::Named => Vec::new(),
            Search::Under(_) => {
                let below_root = parent.ancestors().take_while(|above| !self.roots.contains(above)).count();
                parent.ancestors().take(below_root + 1).collect()
            }
            Search::Around => bag::possible_bags(path).collect(),
        };
        self.tried.retain(|directory| parent.starts_with(directory));
        found.retain(|directory| !self.tried.iter().any(|tried| tried == directory));
        self.tried.extend(found.iter().rev().map(|&directory| directory.to_owned()));
        found.into_iter().map(Path::to_owned).collect()
    }

    fn listing(&mut self, path: &Path) -> Option<Listing> {
        let (mut listing, base) = (Listing::default(), &self.policy.base);
        let mut add = |manifest: &Manifest, used: &mut [bool]| {
            let found = manifest.find(base, path);
            used[found.clone()].fill(true);
            listing.checksums.extend_from_slice(&manifest.checksums[found.clone()]);
            found
        };
        for (manifest, used) in &mut self.manifests {
            add(manifest, used);
        }
        let mut lacking = Vec::new();
        for (_, bag, used) in &mut self.bags {
            let found = add(&bag.manifest, used);
            lacking.extend(bag.lacking(&self.policy.absolute(path), &bag.manifest.checksums[found]));
        }
        (!listing.checksums.is_empty() || !lacking.is_empty()).then_some(Listing { lacking, ..listing })
    }

    fn close_bag(&mut self) {
        let Some((directory, bag, used)) = self.bags.last() else { return };
        let spelt = |it: &Checksum| directory.join(paths::relative(&bag.manifest.root, &it.path));
        let unmet = unused(&bag.manifest, used).map(spelt).collect();
        self.add_unmet(unmet);
        self.bags.pop();
    }

    fn add_unmet(&mut self, mut unmet: Vec<PathBuf>) {
        unmet.dedup();
        for path in unmet {
            let listing = self.listing(&path);
            let status = if self.policy.excludes_file(&path) {
                Status::Skipped(Skip::Excluded)
            } else {
                Status::ToCheck
            };
            self.ready.push_back(Item::Unmet(Entry { path, origin: Origin::Discovered, status }, listing));
        }
    }

    fn finish(&mut self) {
        while !self.bags.is_empty() {
            self.close_bag();
        }
        while let Some((manifest, used)) = self.manifests.last() {
            let wanted = unused(manifest, used).map(|it| &it.path).filter(|path| (self.is_wanted)(path));
            let spelt = |path: &PathBuf| match self.search {
                Search::Under(_) => self.policy.typed(path),
                Search::Around => path.clone(),
            };
            let unmet = wanted.map(spelt).collect();
            self.add_unmet(unmet);
            self.manifests.pop();
        }
    }
}

fn unused<'m>(manifest: &'m Manifest, used: &'m [bool]) -> impl Iterator<Item = &'m Checksum> {
    manifest.checksums.iter().zip(used).filter(|(_, is_used)| !**is_used).map(|(checksum, _)| checksum)
}

impl<I: Iterator<Item = Entry>> Iterator for Listed<'_, I> {
    type Item = Item;

    fn next(&mut self) -> Option<Item> {
        if self.ready.is_empty() {
            match self.entries.next().map(|entry| self.meet(entry)) {
                Some(item) => self.ready.push_back(item),
                None => self.finish(),
            }
        }
        self.ready.pop_front()
    }
}
