//! All that is tied to an operating system.

#[cfg(feature = "linter")]
pub(crate) mod file;
mod path;
#[cfg(feature = "linter")]
mod stat;

#[cfg(feature = "cli")]
pub(crate) mod mounts;
#[cfg(feature = "cli")]
pub(crate) mod process;
#[cfg(feature = "cli")]
pub(crate) mod signals;
#[cfg(feature = "cli")]
pub(crate) mod state_files;
#[cfg(feature = "cli")]
pub(crate) mod systemd;
#[cfg(feature = "cli")]
pub(crate) mod writers;

pub(crate) use path::{is_nameless, is_special, path_bytes, path_from_bytes};
#[cfg(feature = "linter")]
pub(crate) use stat::FileStat;
