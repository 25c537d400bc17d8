//! git's index and its commits as trees. Their files can differ from those in the work tree.
//!
//! All goes through git's plumbing commands, and nothing is ever fetched.

mod attributes;
mod batch;
mod command;
mod comparison;
mod diff;
mod large_blob;
mod objects;
pub mod output;
mod push;
mod repository;
mod tree;

pub(crate) use comparison::{Base, Comparison, Occasion};
pub(crate) use diff::Diff;
pub(crate) use output::{Attributes, LineEnd, Text};
pub(crate) use push::Push;
pub(crate) use repository::{Hooks, Repository};
pub(crate) use tree::GitTree;
