//! git's index and its commits as trees. Their files can differ from those in the work tree.

mod commit;
mod diff;
mod index;
mod objects;
mod repository;

pub(crate) use diff::Change;
pub(crate) use index::{Index, Staging};
pub(crate) use repository::Repository;
