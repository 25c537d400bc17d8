//! Reads what is about to be committed: the blobs in git's index, which can differ from the work tree.

mod blobs;
mod conversion;
mod index;
mod repository;
mod staged;

pub(crate) use repository::Repository;
pub(crate) use staged::Staged;
