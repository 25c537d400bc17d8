//! Works out what a push brings: for each ref, how its new tip differs from the commits that the receiver has.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::path::Path;
use std::sync::Arc;

use super::command::not_understood;
use super::comparison::{Comparison, Occasion};
use super::diff::Change;
use super::objects::{self, Objects};
use super::output::{self, Mode, ObjectId, ObjectKind, TreeEntry, Update};
use super::repository::Repository;
use crate::paths;
use crate::text::Escaped;

/// Gives a comparison for each tip that is new to the receiver, oldest first.
pub(crate) struct Push {
    objects: Arc<Objects>,
    is_server: bool,
    tips: VecDeque<Tip>,
    /// The commits that the receiver has, and the tips that were given already.
    known: Vec<ObjectId>,
}

struct Tip {
    update: Update,
    /// What the ref leads to through any tags.
    id: ObjectId,
    kind: ObjectKind,
    /// Whether the receiver has the commit, but has judged only those after it.
    is_passed_over: bool,
}

impl Push {
    /// From the input of a `pre-receive` hook. The repository's files are taken to lie in `base`.
    pub(crate) fn received(base: &Path, input: &[u8]) -> io::Result<Self> {
        let updates = output::pre_receive(input).ok_or_else(|| malformed("OLD NEW REF"))?;
        Self::plan(Objects::open(Repository::without_work_tree()?, base)?, updates, "--all", true)
    }

    /// From the input of a `pre-push` hook. The remote is taken to have what was last fetched from it.
    pub(crate) fn sent(base: &Path, remote: &str, input: &[u8]) -> io::Result<Self> {
        let updates = output::pre_push(input).ok_or_else(|| malformed("SOURCE NEW REF OLD"))?;
        Self::to_remote(Objects::open(Repository::find()?, base)?, remote, updates)
    }

    /// Like [`Self::sent`], from the names of one source and the ref that it goes to.
    pub(crate) fn sent_ref(base: &Path, remote: &str, source: &str, name: &str) -> io::Result<Self> {
        let objects = Objects::open(Repository::find()?, base)?;
        let new = objects.resolve(source)?.ok_or_else(|| objects::missing(Escaped(source.as_bytes())))?.id;
        Self::to_remote(objects, remote, vec![Update { name: name.into(), old: None, new: Some(new) }])
    }

    fn to_remote(objects: Arc<Objects>, remote: &str, updates: Vec<Update>) -> io::Result<Self> {
        // Nothing is on record of a bare URL, so there all remotes stand in for it.
        let is_named =
            objects.repository.git.line(["config", "--get", &format!("remote.{remote}.url")]).is_ok();
        let known = if is_named { format!("--remotes={remote}") } else { "--remotes".to_owned() };
        Self::plan(objects, updates, &known, false)
    }

    fn plan(objects: Arc<Objects>, updates: Vec<Update>, known: &str, is_server: bool) -> io::Result<Self> {
        let olds: Vec<ObjectId> = updates.iter().filter_map(|update| update.old).collect();
        let (mut commits, mut tips) = (HashMap::new(), VecDeque::new());
        for update in updates {
            let Some(new) = update.new else { continue };
            let object = objects.resolve(&format!("{new}^{{}}"))?.ok_or_else(|| objects::missing(new))?;
            let tip = Tip { update, id: object.id, kind: object.kind, is_passed_over: false };
            match tip.kind {
                ObjectKind::Commit => drop(commits.entry(tip.id).or_insert(tip)),
                _ => tips.push_back(tip),
            }
        }
        let ids: Vec<ObjectId> = commits.keys().copied().collect();
        let (new, known) = walk(&objects, &ids, &olds, &["--not", known])?;
        tips.extend(new.iter().rev().filter_map(|commit| commits.remove(commit)));
        let git = &objects.repository.git;
        let mut rest: Vec<Tip> = commits.into_values().collect();
        rest.sort_by(|left, right| left.update.name.cmp(&right.update.name));
        for tip in rest {
            let (Some(old), id) = (tip.update.old, tip.id.to_string()) else { continue };
            let refs = if is_server { "refs" } else { "refs/remotes" };
            let is_forward = git.line(["merge-base", "--is-ancestor", &old.to_string(), &id]).is_ok();
            if is_forward
                && git.start(["for-each-ref", "--count=1", "--points-at", &id, refs])?.output()?.is_empty()
            {
                tips.push_back(Tip { is_passed_over: true, ..tip });
            }
        }
        Ok(Self { objects, is_server, tips, known })
    }

    fn compare(&mut self, Tip { update, id, kind, is_passed_over }: Tip) -> io::Result<Comparison> {
        let (objects, git) = (&self.objects, &self.objects.repository.git);
        let occasion = Occasion::Push { name: Escaped(&update.name).to_string(), is_server: self.is_server };
        if kind == ObjectKind::Blob {
            let new = Some(TreeEntry { mode: Mode::File, id });
            let path = objects.top.join(paths::from_bytes(&update.name));
            let change = Change { new, old: None, renamed_from: None, is_unmerged: false };
            return Ok(Comparison::of_changes(objects, occasion, [(path, change)].into()));
        }
        if kind == ObjectKind::Tree {
            return Comparison::of_trees(objects, occasion, id, &[], None);
        }

        let (_, mut bases) =
            walk(objects, &[id], if is_passed_over { update.old.as_slice() } else { &self.known }, &[])?;
        if bases.len() > 1 {
            let names = bases.iter().map(ObjectId::to_string);
            let newest =
                git.line(["merge-base".to_owned(), "--independent".to_owned()].into_iter().chain(names))?;
            bases = output::commits(&newest).ok_or_else(not_understood)?.0;
            bases.sort_by_key(|&base| Some(base) != update.old);
        }
        self.known.push(id);
        let is_ancestor = |old: &ObjectId| {
            bases.contains(old)
                || git.line(["merge-base", "--is-ancestor", &old.to_string(), &id.to_string()]).is_ok()
        };
        // A client need not have the commit that it overwrites.
        let replaced = update.old.filter(|old| !is_ancestor(old)).and_then(|old| objects.tree_of(old).ok());
        let bases: Vec<ObjectId> =
            bases.iter().map(|&base| objects.tree_of(base)).collect::<io::Result<_>>()?;
        Comparison::of_trees(objects, occasion, objects.tree_of(id)?, &bases, replaced)
    }
}

impl Iterator for Push {
    type Item = io::Result<Comparison>;

    fn next(&mut self) -> Option<Self::Item> {
        self.tips.pop_front().map(|tip| self.compare(tip))
    }
}

/// The commits that `tips` reach and `known` do not, newest first, and their parents among the known.
fn walk(
    objects: &Objects,
    tips: &[ObjectId],
    known: &[ObjectId],
    more: &[&str],
) -> io::Result<(Vec<ObjectId>, Vec<ObjectId>)> {
    let options = ["rev-list", "--ignore-missing", "--topo-order", "--boundary", "--stdin"];
    let mut process = objects.repository.git.start(options.iter().chain(more))?;
    let lines = tips.iter().map(|id| format!("{id}\n")).chain(known.iter().map(|id| format!("^{id}\n")));
    process.send(lines.collect::<String>().as_bytes());
    output::commits(&process.output()?).ok_or_else(not_understood)
}

fn malformed(form: &str) -> io::Error {
    io::Error::other(format!("standard input must be what git gives the hook: lines of the form `{form}`"))
}
