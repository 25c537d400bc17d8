//! Paths as bytes, and the paths that mean something else than a file.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

pub(crate) fn path_bytes(path: &Path) -> &[u8] {
    path.as_os_str().as_bytes()
}

pub(crate) fn path_from_bytes(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

/// Whether the path stands for standard input or a descriptor, as `<(command)` gives, so that its name says nothing.
pub(crate) fn is_nameless(path: &Path) -> bool {
    let path = path_bytes(path);
    matches!(path, b"-" | b"/dev/stdin")
        || path.starts_with(b"/dev/fd/")
        || path.starts_with(b"/proc/self/fd/")
}

/// Whether the system makes up what is at the path, such as `/dev/stdout`, so that it must not be replaced.
pub(crate) fn is_special(path: &Path) -> bool {
    path.starts_with("/dev") || path.starts_with("/proc")
}
