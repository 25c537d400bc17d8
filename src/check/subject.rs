//! What goes into the check of one file, and what comes out.

use std::path::{Path, PathBuf};

use super::dependency::Dependency;
use super::loader::CachedTree;
use super::manifest::Listing;
use super::record::{Record, Report};
use super::skip::Skip;
use crate::platform;
use crate::policy::Policy;
use crate::policy::baseline::ContentHash;
use crate::policy::facts::Snapshot;
use crate::policy::manifest::Digest;
use crate::source::archive::ArchiveKind;

/// A file to check.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    /// The tree that holds it and its companions.
    pub tree: &'a CachedTree,
    /// `-` for standard input.
    pub path: &'a Path,
    pub origin: Origin,
    /// The last accepted version.
    pub previous: Option<&'a Snapshot>,
    /// What manifests say of it.
    pub listing: Option<&'a Listing>,
    pub keep: Keep,
}

/// How a file came to be checked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The user named it, so it must be of a known format.
    Named,
    /// It is passed over if it is of no known format.
    Discovered,
}

/// What to work out besides the report.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Keep {
    pub hash: bool,
    pub snapshot: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Outcome {
    /// `None` if the file was passed over.
    pub report: Option<Report>,
    /// Why, if it was.
    pub skip: Skip,
    /// It is an archive, whose members are still to be checked.
    pub archive: Option<ArchiveKind>,
    pub hash: Option<ContentHash>,
    /// Those that its listing needs.
    pub digests: Vec<Digest>,
    pub snapshot: Option<Snapshot>,
    pub dependencies: Vec<Dependency>,
}

impl Outcome {
    pub(crate) fn into_record(self, path: impl Into<PathBuf>) -> Record {
        Record { path: path.into(), report: self.report.unwrap_or_default(), dependencies: self.dependencies }
    }
}

impl<'a> Subject<'a> {
    pub(crate) fn new(tree: &'a CachedTree, path: &'a Path, origin: Origin) -> Self {
        Self { tree, path, origin, previous: None, listing: None, keep: Keep::default() }
    }

    /// The same file, to be remembered as a previous version.
    pub(super) fn for_snapshot(self) -> Self {
        Self { keep: Keep { snapshot: true, hash: false }, ..self }
    }

    /// The kind of archive that the file turned out to be, if its members are to be checked.
    pub(super) fn opens(&self, policy: &Policy, outcome: &Outcome) -> Option<ArchiveKind> {
        outcome.archive.filter(|_| self.origin == Origin::Named || policy.opens_archives())
    }

    /// The last component of the path; none for standard input or a descriptor.
    pub(super) fn name(&self) -> Option<&'a [u8]> {
        self.path
            .file_name()
            .filter(|_| !platform::is_nameless(self.path))
            .map(|name| name.as_encoded_bytes())
    }
}
