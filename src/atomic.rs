//! Writes files so that a reader sees the whole of one or none of it.

use std::fs::Permissions;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::paths;
use crate::platform::file::permissions;
use crate::platform::path::unlimited;

/// Writes `path`, replacing what is there. A link to a file is followed.
pub(crate) fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let path = paths::real(path).unwrap_or_else(|_| path.to_owned());
    let path = unlimited(&path);
    let mode = permissions(0o666).map(|new| path.metadata().map_or(new, |old| old.permissions()));
    prepare(&path, mode, write)?.persist(&path).map(drop).map_err(|failure| failure.error)
}

/// Writes `path`, and fails with `AlreadyExists` if anything is there.
pub(crate) fn create(path: &Path, mode: u32, bytes: &[u8]) -> io::Result<()> {
    let path = unlimited(path);
    prepare(&path, permissions(mode), |out| out.write_all(bytes))?
        .persist_noclobber(&path)
        .map(drop)
        .map_err(|failure| failure.error)
}

/// Gives the file a Unix mode, if the system has such.
pub(crate) fn set_mode(path: &Path, mode: u32) -> io::Result<()> {
    permissions(mode).map_or(Ok(()), |mode| std::fs::set_permissions(path, mode))
}

fn prepare(
    path: &Path,
    mode: Option<Permissions>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".fmtlint-");
    if let Some(mode) = mode {
        builder.permissions(mode);
    }
    let temporary = builder.tempfile_in(paths::directory_of(path))?;
    let mut out = BufWriter::new(temporary.as_file());
    write(&mut out)?;
    out.into_inner()?.sync_all()?;
    Ok(temporary)
}
