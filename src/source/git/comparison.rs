//! A version of the repository, with the versions that it is to be compared with.

use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::attributes::AttributeReader;
use super::batch::Batch;
use super::command::{Git, Process};
use super::diff::{self, Diff, Sides};
use super::objects::Objects;
use super::output::ObjectId;
use super::repository::Repository;
use super::tree::GitTree;
use crate::text::Escaped;

const DEEPEN: &str = "this clone is shallow, so run `git fetch --unshallow`, or set `fetch-depth: 0` on GitHub \
                      or `GIT_DEPTH: 0` on GitLab";

pub(crate) struct Comparison {
    pub occasion: Occasion,
    pub tree: Arc<GitTree>,
    /// The version that it was made from.
    pub base: Base,
    /// Further versions that the receiver of a push has. What is the same in any base is not new.
    pub other_bases: Vec<Base>,
    /// A version that only serves as history: the other side of a merge, or what a forced push replaces.
    pub history: Option<Arc<GitTree>>,
    pub warnings: Vec<String>,
}

pub(crate) struct Base {
    pub tree: Arc<GitTree>,
    pub changes: Diff,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Occasion {
    Staged,
    /// All of a commit. Its base is empty.
    Revision,
    Range,
    /// A push to the ref of this escaped name.
    Push {
        name: String,
        is_server: bool,
    },
}

impl Comparison {
    /// The index against `HEAD`.
    pub(crate) fn staged(base: &Path) -> io::Result<Self> {
        // All four commands run side by side.
        let git = Git::in_work_tree();
        let diff = Process::start(&mut Sides::Index("HEAD").command(&git))?;
        let (attributes, batch) = (AttributeReader::of_index(&git), Batch::start(git.clone())?);
        let objects = Objects::with_batch(batch, Repository::with_work_tree(git)?, base);
        let Repository { git, empty_tree, .. } = &objects.repository;

        let tree_of =
            |name| io::Result::Ok(objects.resolve(&format!("{name}^{{tree}}"))?.map(|tree| tree.id));
        let (head, merged) = (tree_of("HEAD")?, tree_of("MERGE_HEAD")?);
        let root = head.unwrap_or(*empty_tree);
        let revision = root.to_string();
        let sides = Sides::Index(&revision);
        let is_unborn = head.is_none() && git.line(["rev-parse", "--quiet", "--verify", "HEAD"]).is_err();
        let diff = if is_unborn { Process::start(&mut sides.command(git))? } else { diff };

        let mut builder = Builder::new(&objects, attributes);
        let base = builder.base(root, sides, diff)?;
        Ok(builder.finish(Occasion::Staged, root, base, Vec::new(), merged))
    }

    /// A commit against nothing. `base` stands for the top of a bare repository.
    pub(crate) fn revision(base: &Path, revision: &str) -> io::Result<Self> {
        let objects = Objects::open(Repository::find()?, base)?;
        let tree = resolve(&objects, revision, "tree")?;
        Self::of_trees(&objects, Occasion::Revision, tree, &[], None)
    }

    /// `A..B`: B against its merge base with A. A side that is left out is `HEAD`.
    pub(crate) fn range(base: &Path, range: &str) -> io::Result<Self> {
        let sides = range.split_once("...").or_else(|| range.split_once(".."));
        let (from, to) =
            sides.ok_or_else(|| io::Error::other("a range has the form A..B, as in main..HEAD"))?;
        let objects = Objects::open(Repository::find()?, base)?;
        let [from, to] =
            [from, to].map(|side| resolve(&objects, if side.is_empty() { "HEAD" } else { side }, "commit"));
        let (from, to) = (from?, to?);
        let answer = objects.repository.git.line(["merge-base", &from.to_string(), &to.to_string()]);
        let Some(merge_base) = answer.as_ref().ok().and_then(|id| ObjectId::from_hex(id)) else {
            // git says nothing if there is none.
            let walk = objects.repository.git.line(["rev-list", "--quiet", &format!("{from}...{to}")]);
            let remedy =
                if objects.repository.is_shallow() { DEEPEN } else { "check the whole commit with --rev" };
            return Err(walk
                .err()
                .unwrap_or_else(|| io::Error::other(format!("they have no merge base; {remedy}"))));
        };
        Self::of_trees(&objects, Occasion::Range, objects.tree_of(to)?, &[objects.tree_of(merge_base)?], None)
    }

    pub(super) fn of_trees(
        objects: &Arc<Objects>,
        occasion: Occasion,
        tree: ObjectId,
        bases: &[ObjectId],
        history: Option<ObjectId>,
    ) -> io::Result<Self> {
        let Repository { git, empty_tree, .. } = &objects.repository;
        let mut builder = Builder::new(objects, AttributeReader::of_tree(git, tree));
        let mut compare = |&base: &ObjectId| {
            let sides = Sides::Trees(base, tree);
            builder.base(base, sides, Process::start(&mut sides.command(git))?)
        };
        let (first, others) = bases.split_first().unwrap_or((empty_tree, &[]));
        let (base, others) = (compare(first)?, others.iter().map(compare).collect::<io::Result<_>>()?);
        Ok(builder.finish(occasion, tree, base, others, history))
    }

    /// A tree that holds only these changes.
    pub(super) fn of_changes(objects: &Arc<Objects>, occasion: Occasion, changes: Diff) -> Self {
        let Repository { git, empty_tree, .. } = &objects.repository;
        let builder = Builder::new(objects, AttributeReader::of_tree(git, *empty_tree));
        let base = Base { tree: builder.plain(*empty_tree), changes };
        builder.finish(occasion, *empty_tree, base, Vec::new(), None)
    }
}

struct Builder<'a> {
    objects: &'a Arc<Objects>,
    attributes: Arc<Mutex<AttributeReader>>,
    warnings: Vec<String>,
}

impl<'a> Builder<'a> {
    fn new(objects: &'a Arc<Objects>, attributes: AttributeReader) -> Self {
        Self { objects, attributes: Arc::new(Mutex::new(attributes)), warnings: Vec::new() }
    }

    fn plain(&self, root: ObjectId) -> Arc<GitTree> {
        GitTree::new(self.objects, root, Default::default(), &self.attributes)
    }

    fn base(&mut self, root: ObjectId, sides: Sides<'_>, diff: Process) -> io::Result<Base> {
        let Objects { repository, top, .. } = &**self.objects;
        let mut changes = diff::read(diff, top)?;
        let old = changes.iter().filter(|(_, it)| it.old.is_some()).map(|(path, it)| (path.clone(), it.old));
        let tree = GitTree::new(self.objects, root, old.collect(), &self.attributes);
        if let Err(error) = sides.follow_renames(&repository.git, top, &mut changes) {
            self.warnings
                .push(format!("renamed files are not compared with their previous versions: {error}"));
        }
        Ok(Base { tree, changes })
    }

    fn finish(
        self,
        occasion: Occasion,
        root: ObjectId,
        base: Base,
        other_bases: Vec<Base>,
        history: Option<ObjectId>,
    ) -> Comparison {
        let new = base.changes.iter().map(|(path, change)| (path.clone(), change.new)).collect();
        let tree = GitTree::new(self.objects, root, new, &self.attributes);
        let history = history.map(|root| self.plain(root));
        Comparison { occasion, tree, base, other_bases, history, warnings: self.warnings }
    }
}

/// The commit or tree that a user's revision names.
fn resolve(objects: &Objects, revision: &str, kind: &str) -> io::Result<ObjectId> {
    let shown = Escaped(revision.as_bytes());
    let Some(object) = objects.resolve(revision)? else {
        let remedy = if ObjectId::from_hex(revision.as_bytes()).is_some_and(|id| id.is_null()) {
            "a new branch has no earlier commit, so start from the default branch, or use --rev"
        } else if objects.repository.is_shallow() {
            DEEPEN
        } else {
            "check its spelling, or fetch it"
        };
        return Err(io::Error::other(format!("`{shown}` is not a revision in this repository; {remedy}")));
    };
    let peeled = objects.resolve(&format!("{}^{{{kind}}}", object.id))?.map(|peeled| peeled.id);
    peeled.ok_or_else(|| io::Error::other(format!("`{shown}` names no commit, or the clone lacks its files")))
}
