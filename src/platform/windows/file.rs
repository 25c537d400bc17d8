//! Opens, reads and marks files.

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::windows::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::os::windows::io::AsHandle;
use std::path::Path;

use memmap2::MmapMut;

use super::FileStat;
use super::path::is_special;

const FILE_ATTRIBUTE_REPARSE_POINT: u32 = 0x400;
const FILE_FLAG_OPEN_REPARSE_POINT: u32 = 0x0020_0000;
/// Without it a directory cannot be opened.
const FILE_FLAG_BACKUP_SEMANTICS: u32 = 0x0200_0000;
const ERROR_SHARING_VIOLATION: i32 = 32;
const ERROR_LOCK_VIOLATION: i32 = 33;
/// Windows counts steps of 100 ns since 1601.
const STEPS_TO_1970: i64 = 116_444_736_000_000_000;

/// The standard library shares a file with writers and with those who delete it.
pub(crate) fn open(path: &Path, follow_link: bool) -> io::Result<File> {
    let open = |flags| File::options().read(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS | flags).open(path);
    if !follow_link {
        let file = open(FILE_FLAG_OPEN_REPARSE_POINT).map_err(explain)?;
        let metadata = file.metadata()?;
        if metadata.is_symlink() {
            return Err(io::Error::other("it is a link"));
        } else if metadata.file_attributes() & FILE_ATTRIBUTE_REPARSE_POINT == 0 {
            return Ok(file);
        }
        // A file that is deduplicated or in the cloud has its content behind the reparse point.
    }
    open(0).map_err(explain)
}

fn explain(error: io::Error) -> io::Error {
    match error.raw_os_error() {
        Some(ERROR_SHARING_VIOLATION | ERROR_LOCK_VIOLATION) => io::Error::new(
            io::ErrorKind::ResourceBusy,
            "another program keeps it to itself, and may still be writing it",
        ),
        _ => error,
    }
}

/// Opens a file without access to its content, which no other program can refuse or be refused for.
pub(super) fn open_attributes(path: &Path, follow_link: bool) -> io::Result<File> {
    let link = if follow_link { 0 } else { FILE_FLAG_OPEN_REPARSE_POINT };
    File::options().access_mode(0).custom_flags(FILE_FLAG_BACKUP_SEMANTICS | link).open(path)
}

pub(crate) fn stat(path: &Path, follow_link: bool) -> io::Result<(Metadata, FileStat)> {
    let opened = open_attributes(path, follow_link);
    let metadata = match &opened {
        Ok(file) => file.metadata(),
        // This falls back on the file's entry in its directory.
        Err(_) if follow_link => path.metadata(),
        Err(_) => path.symlink_metadata(),
    }?;
    let stat = stat_of(&metadata, opened.ok().as_ref());
    Ok((metadata, stat))
}

pub(crate) fn stat_if_regular(file: &File) -> io::Result<Option<FileStat>> {
    // A pipe has the attributes of a file.
    if !winapi_util::file::typ(file)?.is_disk() {
        return Ok(None);
    }
    Ok(Some(file.metadata()?).filter(Metadata::is_file).map(|metadata| stat_of(&metadata, Some(file))))
}

fn stat_of(metadata: &Metadata, file: Option<&File>) -> FileStat {
    let time = |steps: u64| (steps as i64).saturating_sub(STEPS_TO_1970).saturating_mul(100);
    let information = file.and_then(|file| winapi_util::file::information(file).ok());
    let modified = time(metadata.last_write_time());
    FileStat {
        size: metadata.len(),
        inode: information.map_or(0, |information| information.file_index()),
        modified,
        // NTFS's own time of change needs `unsafe`. A copy keeps its time of writing, but not that of its creation.
        changed: modified.max(time(metadata.creation_time())),
    }
}

/// A pipe is told by its path, since a look at it would take the place of its one reader.
pub(crate) fn open_pipe(path: &Path) -> io::Result<Option<File>> {
    if !is_special(path) {
        return Ok(None);
    }
    let file = File::open(path)?;
    Ok(winapi_util::file::typ(&file)?.is_pipe().then_some(file))
}

pub(crate) fn stdin() -> io::Result<File> {
    Ok(io::stdin().as_handle().try_clone_to_owned()?.into())
}

pub(crate) fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.seek_read(buffer, offset).map_err(explain)
}

pub(crate) fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<usize> {
    file.seek_write(bytes, offset)
}

/// A new file takes its permissions from its directory.
pub(crate) fn permissions(_mode: u32) -> Option<Permissions> {
    None
}

pub(crate) fn prefer_huge_pages(_map: &MmapMut) {}
