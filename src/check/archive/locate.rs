//! Opens a file that the user named, which may be a member of an archive.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::keeper::Keeper;
use super::members::{DEEPEST, guarded};
use super::recognise;
use crate::check::input::Input;
use crate::check::loader::CachedTree;
use crate::check::subject::{Origin, Subject};
use crate::paths;
use crate::policy::Policy;
use crate::source::Content;
use crate::source::archive::{Archive, ArchiveKind, Fault, Limits};

/// The archive around a file, if it is a member of one.
#[derive(Default)]
pub(crate) struct Around {
    pub tree: Option<CachedTree>,
    /// What is wrong with that archive. A compressed stream has one checksum for all its members.
    pub fault: Option<Fault>,
}

/// A file that really has the path comes before a member of that name.
pub(crate) fn open_named(policy: &Policy, tree: &CachedTree, path: &Path) -> (io::Result<Content>, Around) {
    let content = tree.source.open_named(path, policy.max_file_size());
    // A member's name need not be one that the system allows.
    let is_absent =
        |error: &io::Error| matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::InvalidFilename);
    if !content.as_ref().is_err_and(is_absent) {
        return (content, Around::default());
    }
    let path = policy.absolute(path);
    match guarded(|| Ok(around(policy, tree, &path))) {
        Ok(around) => {
            match around.tree.as_ref().map_or(content, |archive| archive.source.open(&path, true)) {
                Ok(content) => (Ok(content), around),
                error => (error, Around::default()),
            }
        }
        Err(panic) => (Err(panic.into()), Around::default()),
    }
}

/// Opens each archive on the way to this absolute path.
fn around(policy: &Policy, tree: &CachedTree, path: &Path) -> Around {
    let (mut inner, mut limits, mut fault): (Option<CachedTree>, _, _) = (None, None, None);
    let bytes = paths::bytes(path);
    for end in memchr::memmem::find_iter(&bytes, b"!/").take(DEEPEST) {
        let (outer, at) = (inner.as_ref().unwrap_or(tree), &*paths::from_bytes(&bytes[..end]));
        let Ok(content) = outer.source.open(at, true) else { continue };
        let Some(kind) = kind(policy, Subject::new(outer, at, Origin::Named), &content) else { continue };
        let limits = limits.get_or_insert_with(|| Limits::new(content.size(), policy.max_file_size()));
        let mut keeper = Keeper::new(policy, at);
        keeper.named.insert(path.to_owned());
        let archive = Archive::read(at, kind, &content, limits, &mut keeper);
        fault = fault.or(archive.fault.clone());
        inner = Some(outer.with_inner(Arc::new(archive)));
    }
    Around { tree: inner, fault }
}

/// The kind of archive that a file is.
pub(crate) fn kind(policy: &Policy, subject: Subject<'_>, content: &Content) -> Option<ArchiveKind> {
    recognise(subject, &policy.scope(subject.path), &Input::new(content, 0).ok()?)
}
