//! Writes files so that a reader sees the whole of one or none of it.

use std::fs::Permissions;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::paths;
use crate::platform::file::permissions;

/// Writes `path`, replacing what is there. A link to a file is followed.
pub(crate) fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let mode = path.metadata().map_or(permissions(0o666), |metadata| metadata.permissions());
    prepare(&path, mode, write)?.persist(&path).map(drop).map_err(|failure| failure.error)
}

/// Writes `path`, and fails with `AlreadyExists` if anything is there.
pub(crate) fn create(path: &Path, mode: u32, bytes: &[u8]) -> io::Result<()> {
    prepare(path, permissions(mode), |out| out.write_all(bytes))?
        .persist_noclobber(path)
        .map(drop)
        .map_err(|failure| failure.error)
}

fn prepare(
    path: &Path,
    mode: Permissions,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".fmtlint-").permissions(mode);
    let temporary = builder.tempfile_in(paths::directory_of(path))?;
    let mut out = BufWriter::new(temporary.as_file());
    write(&mut out)?;
    out.into_inner()?.sync_all()?;
    Ok(temporary)
}
