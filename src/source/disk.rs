//! The file system, with its pipes and standard input.

use std::ffi::OsString;
use std::fs::{self, FileType};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use super::content::not_regular;
use super::{Content, FileKind, Metadata, Tree};
use crate::paths;
use crate::platform::file;

#[derive(Debug)]
pub(crate) struct Disk;

impl Tree for Disk {
    fn list(&self, directory: &Path) -> io::Result<Vec<(OsString, FileKind)>> {
        // An entry whose kind cannot be learnt is taken for a file, so that opening it reports why.
        let named = |entry: fs::DirEntry| (entry.file_name(), entry.file_type().map_or(FileKind::File, kind));
        fs::read_dir(directory)?.map(|entry| entry.map(named)).collect()
    }

    fn metadata(&self, path: &Path, follow_link: bool) -> io::Result<Metadata> {
        let (metadata, stat) = file::stat(path, follow_link)?;
        Ok(Metadata { kind: kind(metadata.file_type()), stat: Some(stat) })
    }

    fn open(&self, path: &Path, follow_link: bool) -> io::Result<Content> {
        Content::of_file(file::open(path, follow_link)?)
    }

    /// `-` is standard input.
    fn open_named(&self, path: &Path, limit: u64) -> io::Result<Content> {
        if path.as_os_str() == "-" {
            let mut input = file::stdin()?;
            let is_whole_file = file::stat_if_regular(&input)?.is_some() && input.stream_position()? == 0;
            return if is_whole_file { Content::of_file(input) } else { Content::spool(input, limit) };
        }
        if let Some(pipe) = file::open_pipe(path)? {
            return match Content::spool(pipe, limit)? {
                content if content.size() == 0 => Err(io::Error::other("it is a FIFO with nothing in it")),
                content => Ok(content),
            };
        }
        if path.metadata()?.is_file() { self.open(path, true) } else { Err(not_regular()) }
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        paths::real(path)
    }
}

fn kind(file_type: FileType) -> FileKind {
    match file_type {
        _ if file_type.is_file() => FileKind::File,
        _ if file_type.is_dir() => FileKind::Directory,
        _ if file_type.is_symlink() => FileKind::Link,
        _ => FileKind::Other,
    }
}
