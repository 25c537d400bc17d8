//! All that is tied to an operating system.

#[cfg(feature = "linter")]
pub(crate) mod file;
mod path;
#[cfg(feature = "linter")]
mod stat;

pub(crate) use path::{is_nameless, is_special, path_bytes, path_from_bytes};
#[cfg(feature = "linter")]
pub(crate) use stat::FileStat;
