//! All that is tied to an operating system. `unix/` and `windows/` have the same files with the same items, which
//! are described in `unix/`.

#[cfg(feature = "linter")]
#[cfg_attr(unix, path = "unix/file.rs")]
#[cfg_attr(windows, path = "windows/file.rs")]
pub(crate) mod file;
pub(crate) mod memory;
#[cfg_attr(unix, path = "unix/path.rs")]
#[cfg_attr(windows, path = "windows/path.rs")]
pub(crate) mod path;
#[cfg(feature = "linter")]
mod stat;
#[cfg(any(windows, test))]
mod wide;

#[cfg(feature = "cli")]
pub(crate) mod mounts;
#[cfg(feature = "cli")]
#[cfg_attr(unix, path = "unix/process.rs")]
#[cfg_attr(windows, path = "windows/process.rs")]
pub(crate) mod process;
#[cfg(feature = "cli")]
#[cfg_attr(unix, path = "unix/signals.rs")]
#[cfg_attr(windows, path = "windows/signals.rs")]
pub(crate) mod signals;
#[cfg(feature = "cli")]
#[cfg_attr(unix, path = "unix/state_files.rs")]
#[cfg_attr(windows, path = "windows/state_files.rs")]
pub(crate) mod state_files;
#[cfg(feature = "cli")]
pub(crate) mod systemd;
#[cfg(feature = "cli")]
pub(crate) mod terminal;
#[cfg(feature = "cli")]
pub(crate) mod writers;

pub(crate) use path::is_nameless;
#[cfg(feature = "linter")]
pub(crate) use stat::FileStat;

/// Whether file events come from inotify, which watches one directory at a time and tells when a file is closed.
#[cfg(feature = "cli")]
pub(crate) const HAS_INOTIFY: bool = cfg!(target_os = "linux");
