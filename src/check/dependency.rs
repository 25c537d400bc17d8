//! What a verdict rests on besides the file's own bytes.

use std::path::{Path, PathBuf};

use crate::formats::Probe;
use crate::platform::FileStat;

/// A file that a check read or looked for, or a directory that it searched.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Dependency {
    pub(crate) path: PathBuf,
    /// For a directory, the endings of the names that were searched for.
    pub(crate) suffixes: &'static [&'static str],
    /// What the file was like when it was read, if it was there and can change.
    pub(crate) stat: Option<FileStat>,
}

impl Dependency {
    pub(super) fn file(path: &Path, stat: Option<FileStat>) -> Self {
        Self { path: path.to_owned(), suffixes: &[], stat }
    }

    /// The absolute path of the file or directory.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it is a directory that was searched for companions.
    pub fn is_directory(&self) -> bool {
        !self.suffixes.is_empty()
    }

    /// Whether a change of the file at this absolute path can change the verdict.
    pub fn covers(&self, changed: &Path) -> bool {
        if !self.is_directory() {
            return changed == self.path;
        }
        let name = Probe::whole(changed.as_os_str().as_encoded_bytes(), &[]);
        changed.parent() == Some(&self.path) && self.suffixes.iter().any(|suffix| name.name_ends_with(suffix))
    }
}
