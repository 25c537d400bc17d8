//! Reads what `git diff --raw` says has changed.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use super::objects::is_regular;
use super::repository::Running;
use crate::paths;

/// What became of one path.
#[derive(Debug)]
pub(crate) struct Change {
    /// The new blob; none if the path is no longer a regular file.
    pub blob: Option<String>,
    /// The file's absolute path and blob before, if it was there with other content.
    pub before: Option<(PathBuf, String)>,
    pub is_unmerged: bool,
}

/// Starts comparing the index with `HEAD`. The user's own settings must not change what is listed.
pub(super) fn start_staged() -> io::Result<Running> {
    let form = ["--raw", "-z", "--no-abbrev", "--no-relative", "--no-color"];
    Running::start(["diff", "--cached", "--find-renames", "--ignore-submodules"].into_iter().chain(form))
}

/// Reads records of the form `:mode mode oid oid status<NUL>path<NUL>`; a rename has two paths.
pub(super) fn parse(top: &Path, diff: &[u8]) -> BTreeMap<PathBuf, Change> {
    let mut changes = BTreeMap::new();
    let mut fields = diff.split(|&byte| byte == 0);
    while let Some(details) =
        fields.next().and_then(|details| str::from_utf8(details).ok()?.strip_prefix(':'))
    {
        let [old_mode, new_mode, old_blob, new_blob, status] = details.split(' ').collect::<Vec<_>>()[..]
        else {
            break;
        };
        let mut path = || top.join(paths::from_bytes(fields.next().unwrap_or_default()));
        let old_path = path();
        let new_path = if status.starts_with(['R', 'C']) { path() } else { old_path.clone() };
        if status.starts_with('R') {
            changes.entry(old_path.clone()).or_insert(Change {
                blob: None,
                before: None,
                is_unmerged: false,
            });
        }
        let before = (is_regular(old_mode) && old_blob != new_blob).then(|| (old_path, old_blob.to_owned()));
        let blob = is_regular(new_mode).then(|| new_blob.to_owned());
        changes.insert(new_path, Change { blob, before, is_unmerged: status == "U" });
    }
    changes
}
