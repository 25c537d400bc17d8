//! Files that exist only in memory. A directory exists while a file is under it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::tree::{children, kind_in};
use super::{Content, FileKind, Metadata, Tree};
use crate::sync::lock;

#[derive(Debug, Default)]
pub(crate) struct Memory(Mutex<BTreeMap<PathBuf, Content>>);

impl Memory {
    pub(crate) fn write(&self, path: PathBuf, content: Content) {
        lock(&self.0).insert(path, content);
    }
}

impl Tree for Memory {
    fn list(&self, directory: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
        Ok(children(&lock(&self.0), directory))
    }

    fn metadata(&self, path: &Path, _follow_link: bool) -> io::Result<Metadata> {
        let files = lock(&self.0);
        Ok(Metadata { kind: kind_in(&files, path)?, stat: files.get(path).and_then(Content::stat) })
    }

    fn open(&self, path: &Path, _follow_link: bool) -> io::Result<Content> {
        lock(&self.0).get(path).cloned().ok_or(io::ErrorKind::NotFound.into())
    }
}
