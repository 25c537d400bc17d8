//! What tests need of the system. Each compiles everywhere; a test that needs what a system lacks is ignored there.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

pub use self::own::*;

/// The variables that any program may need.
pub const KEPT_VARIABLES: [&str; 5] = ["PATH", "TMPDIR", "SYSTEMROOT", "TEMP", "TMP"];

#[cfg(unix)]
mod own {
    use std::fs::{self, Permissions};
    use std::os::unix::ffi::OsStringExt;
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    pub fn symlink(target: impl AsRef<Path>, link: impl AsRef<Path>) -> io::Result<()> {
        std::os::unix::fs::symlink(target, link)
    }

    pub fn set_mode(path: impl AsRef<Path>, mode: u32) {
        fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
    }

    pub fn raw_name(bytes: &[u8]) -> OsString {
        OsString::from_vec(bytes.to_vec())
    }

    pub fn real_path(path: &Path) -> PathBuf {
        path.canonicalize().unwrap()
    }

    pub fn is_root() -> bool {
        rustix::process::geteuid().is_root()
    }
}

#[cfg(windows)]
mod own {
    use std::os::windows::fs::{symlink_dir, symlink_file};

    use super::*;

    pub fn symlink(target: impl AsRef<Path>, link: impl AsRef<Path>) -> io::Result<()> {
        let is_directory = link.as_ref().with_file_name(target.as_ref()).is_dir();
        if is_directory { symlink_dir(target, link) } else { symlink_file(target, link) }
    }

    /// Git for Windows runs any script that begins with `#!`.
    pub fn set_mode(_path: impl AsRef<Path>, _mode: u32) {}

    pub fn raw_name(bytes: &[u8]) -> OsString {
        String::from_utf8_lossy(bytes).into_owned().into()
    }

    pub fn real_path(path: &Path) -> PathBuf {
        path.canonicalize().unwrap().to_str().unwrap().trim_start_matches(r"\\?\").into()
    }

    pub fn is_root() -> bool {
        false
    }
}
