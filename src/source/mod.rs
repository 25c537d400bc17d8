//! Where bytes come from. Every source is a [`Tree`]: the disk, git's index, a commit, an archive or memory.

pub(crate) mod archive;
mod content;
mod disk;
pub(crate) mod git;
pub(crate) mod lfs;
mod memory;
mod tree;

pub(crate) use content::Content;
pub(crate) use disk::Disk;
pub(crate) use memory::Memory;
pub(crate) use tree::{FileKind, Metadata, Tree};
