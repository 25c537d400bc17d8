//! Where the daemon keeps its state, and how it tells one file from another.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::{env, io};

use super::FileStat;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct FileId {
    pub device: u64,
    pub inode: u64,
}

impl FileId {
    pub(crate) fn at(path: &Path) -> Option<Self> {
        Self::of(&super::file::open_attributes(path, true).ok()?)
    }

    pub(crate) fn with_stat(path: &Path) -> Option<(Self, FileStat)> {
        Self::at(path).zip(FileStat::at(path))
    }

    pub(crate) fn of(file: &File) -> Option<Self> {
        let information = winapi_util::file::information(file).ok()?;
        Some(Self { device: information.volume_serial_number(), inode: information.file_index() })
    }
}

pub(crate) fn user_directory() -> Option<PathBuf> {
    let chosen = env::var_os("LOCALAPPDATA").map(PathBuf::from).filter(|path| path.is_absolute());
    chosen.or_else(|| Some(env::home_dir()?.join(r"AppData\Local")).filter(|path| path.is_absolute()))
}

/// It takes its permissions from the directory above, and a user's profile is private.
pub(crate) fn create_private_directory(path: &Path) -> io::Result<()> {
    fs::create_dir_all(path)
}

/// A lock here keeps every other handle from reading.
pub(crate) fn can_lock_database(_place: &Path) -> bool {
    false
}
