//! Where the daemon keeps its state, and how it tells one file from another.

use std::fs::{DirBuilder, File, Metadata};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::{env, io};

use super::{FileStat, file, mounts};

/// The same for every name of a file, for as long as its volume stays mounted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct FileId {
    pub device: u64,
    pub inode: u64,
}

impl FileId {
    pub(crate) fn at(path: &Path) -> Option<Self> {
        Some(Self::from(&path.metadata().ok()?))
    }

    /// Of a regular file.
    pub(crate) fn with_stat(path: &Path) -> Option<(Self, FileStat)> {
        let (metadata, stat) = file::stat(path, true).ok()?;
        metadata.is_file().then(|| (Self::from(&metadata), stat))
    }

    pub(crate) fn of(file: &File) -> Option<Self> {
        Some(Self::from(&file.metadata().ok()?))
    }
}

impl From<&Metadata> for FileId {
    fn from(metadata: &Metadata) -> Self {
        Self { device: metadata.dev(), inode: metadata.ino() }
    }
}

/// The directory in which the user's programs keep their state.
pub(crate) fn user_directory() -> Option<PathBuf> {
    let chosen = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    chosen.or_else(|| Some(env::home_dir()?.join(".local/state")).filter(|path| path.is_absolute()))
}

/// Makes the directory and those above it, for their owner alone.
pub(crate) fn create_private_directory(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)
}

/// Whether a lock on a whole file here leaves SQLite's own locks alone.
pub(crate) fn can_lock_database(place: &Path) -> bool {
    cfg!(target_os = "linux") && mounts::network_file_system(place).is_none()
}
