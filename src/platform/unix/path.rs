//! Paths as bytes, the several spellings of one path, and the paths that mean something else than a file.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{env, io};

/// Whether the system's usual volumes take several spellings of one name.
pub(crate) const IGNORES_CASE: bool = cfg!(target_os = "macos");

/// The path as reports, globs, git and the state have it: with `/` between its names on every system.
pub(crate) fn bytes(path: &Path) -> Cow<'_, [u8]> {
    Cow::Borrowed(path.as_os_str().as_bytes())
}

/// The reverse of [`bytes`].
pub(crate) fn from_bytes(bytes: &[u8]) -> Cow<'_, Path> {
    Cow::Borrowed(Path::new(OsStr::from_bytes(bytes)))
}

/// A path that was written in a file, which must not be able to lead us to another machine.
pub(crate) fn from_content(bytes: &[u8]) -> Cow<'_, Path> {
    from_bytes(bytes)
}

/// What follows `directory` in `path`. Neither has `.` or a doubled separator, so this is quicker than
/// [`Path::strip_prefix`].
pub(crate) fn inside<'a>(directory: &Path, path: &'a Path) -> Option<&'a Path> {
    let directory = directory.as_os_str().as_bytes();
    let rest = match path.as_os_str().as_bytes().strip_prefix(directory)? {
        [b'/', rest @ ..] | rest @ [] => rest,
        rest => directory.ends_with(b"/").then_some(rest)?,
    };
    Some(Path::new(OsStr::from_bytes(rest)))
}

/// The path with the usual spelling of its drive or share.
pub(crate) fn with_plain_prefix(path: &Path) -> Cow<'_, Path> {
    Cow::Borrowed(path)
}

/// The path in a form that any call of the system takes, however long it is.
pub(crate) fn unlimited(path: &Path) -> Cow<'_, Path> {
    Cow::Borrowed(path)
}

/// The working directory, without links.
pub(crate) fn working_directory() -> io::Result<PathBuf> {
    env::current_dir()
}

/// The absolute path without links.
pub(crate) fn real(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize()
}

/// The name that the file's directory lists, if `path` reaches it under another spelling.
pub(crate) fn stored_name(path: &Path) -> Option<OsString> {
    let name = path.file_name().filter(|_| IGNORES_CASE && !path.is_symlink())?;
    let stored = real(path).ok()?.file_name()?.to_owned();
    // macOS may answer with any of a file's hard links.
    let folded = |name: &OsStr| composed(name.as_ref()).to_string_lossy().to_lowercase();
    (stored != name && folded(&stored) == folded(name)).then_some(stored)
}

/// The path with each accent joined to its letter, as git and editors write it, if the system takes both forms
/// for one name.
pub(crate) fn composed(path: &Path) -> Cow<'_, Path> {
    #[cfg(target_os = "macos")]
    if let Some(text) = path.to_str().filter(|text| !text.is_ascii()) {
        return Cow::Owned(unicode_normalization::UnicodeNormalization::nfc(text).collect::<String>().into());
    }
    Cow::Borrowed(path)
}

/// Whether the path stands for standard input or a descriptor, as `<(command)` gives, so that its name says nothing.
pub(crate) fn is_nameless(path: &Path) -> bool {
    let path = path.as_os_str().as_bytes();
    matches!(path, b"-" | b"/dev/stdin")
        || path.starts_with(b"/dev/fd/")
        || path.starts_with(b"/proc/self/fd/")
}

/// Whether the path is a device, a pipe or the file behind `/dev/stdout`, which must not be replaced.
pub(crate) fn is_special(path: &Path) -> bool {
    path.exists() && (!path.is_file() || path.starts_with("/dev") || path.starts_with("/proc"))
}
