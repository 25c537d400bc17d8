//! Opens, reads and marks files.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, FileTypeExt, PermissionsExt};
use std::path::Path;

use memmap2::MmapMut;
use rustix::fs::{Mode, OFlags};

/// Opens a file to read. It never waits, even if a FIFO has just taken the file's place.
pub(crate) fn open(path: &Path, follow_link: bool) -> io::Result<File> {
    let link = if follow_link { OFlags::empty() } else { OFlags::NOFOLLOW };
    let flags = link | OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
    Ok(rustix::fs::open(path, flags, Mode::empty())?.into())
}

pub(crate) fn is_pipe(metadata: &Metadata) -> bool {
    metadata.file_type().is_fifo()
}

/// Opens a pipe without waiting for a writer to come. Reads do wait for one that is there.
pub(crate) fn open_pipe(path: &Path) -> io::Result<File> {
    let pipe = open(path, true)?;
    rustix::fs::fcntl_setfl(&pipe, OFlags::empty())?;
    Ok(pipe)
}

pub(crate) fn stdin() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Reads without moving a cursor, so that threads can share the file.
pub(crate) fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.read_at(buffer, offset)
}

/// The permissions that a Unix mode stands for.
pub(crate) fn permissions(mode: u32) -> Permissions {
    Permissions::from_mode(mode)
}

/// Asks for huge pages, which spare 511 of every 512 page faults.
pub(crate) fn prefer_huge_pages(_map: &MmapMut) {
    #[cfg(target_os = "linux")]
    let _only_a_hint = _map.advise(memmap2::Advice::HugePage);
}
