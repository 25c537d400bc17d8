//! Opens, reads and marks files.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt, PermissionsExt};
use std::path::Path;

use memmap2::MmapMut;
use rustix::fs::{Mode, OFlags};

use super::FileStat;
use super::stat::NANOSECONDS;

/// Opens a file to read. It never waits, even if a FIFO has just taken the file's place. On Windows it fails with
/// `ResourceBusy` if another program will not share the file.
pub(crate) fn open(path: &Path, follow_link: bool) -> io::Result<File> {
    let link = if follow_link { OFlags::empty() } else { OFlags::NOFOLLOW };
    let flags = link | OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
    Ok(rustix::fs::open(path, flags, Mode::empty())?.into())
}

pub(crate) fn stat(path: &Path, follow_link: bool) -> io::Result<(Metadata, FileStat)> {
    let metadata = if follow_link { path.metadata() } else { path.symlink_metadata() }?;
    let stat = stat_of(&metadata);
    Ok((metadata, stat))
}

pub(crate) fn stat_if_regular(file: &File) -> io::Result<Option<FileStat>> {
    Ok(Some(file.metadata()?).filter(Metadata::is_file).as_ref().map(stat_of))
}

fn stat_of(metadata: &Metadata) -> FileStat {
    let time = |seconds: i64, nanoseconds| seconds.wrapping_mul(NANOSECONDS).wrapping_add(nanoseconds);
    FileStat {
        size: metadata.len(),
        inode: metadata.ino(),
        modified: time(metadata.mtime(), metadata.mtime_nsec()),
        changed: time(metadata.ctime(), metadata.ctime_nsec()),
    }
}

/// Opens the path if it is a pipe, without waiting for a writer to come. Reads do wait for one that is there.
pub(crate) fn open_pipe(path: &Path) -> io::Result<Option<File>> {
    if !path.metadata()?.file_type().is_fifo() {
        return Ok(None);
    }
    let pipe = open(path, true)?;
    rustix::fs::fcntl_setfl(&pipe, OFlags::empty())?;
    Ok(Some(pipe))
}

pub(crate) fn stdin() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Reads without relying on the cursor, so that threads can share the file. Windows moves the cursor all the same.
pub(crate) fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.read_at(buffer, offset)
}

pub(crate) fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<usize> {
    file.write_at(bytes, offset)
}

/// The permissions that a Unix mode stands for, if the system has such.
pub(crate) fn permissions(mode: u32) -> Option<Permissions> {
    Some(Permissions::from_mode(mode))
}

/// Asks for huge pages, which spare 511 of every 512 page faults.
pub(crate) fn prefer_huge_pages(_map: &MmapMut) {
    #[cfg(target_os = "linux")]
    let _only_a_hint = _map.advise(memmap2::Advice::HugePage);
}
