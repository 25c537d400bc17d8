//! The [`Linter`]: a file, and perhaps its previous version, in; a [`Record`] out.
//!
//! Every file takes the same way, whether it is on the disk, in git or in memory: read the ends, identify the
//! format, find the companions in the same tree, decode, name the cause, apply the policy.

pub(crate) mod archive;
pub(crate) mod baseline;
mod budget;
mod builder;
mod decode;
mod dependency;
mod detect;
mod error;
mod file;
pub(crate) mod git;
mod identify;
mod input;
mod judge;
mod layout;
mod linter;
mod loader;
pub(crate) mod manifest;
mod outputs;
pub(crate) mod panics;
pub(crate) mod pool;
mod read_ahead;
mod record;
mod run;
mod scratch;
mod skip;
mod subject;
pub(crate) mod walk;
mod wrong_content;

pub use builder::LinterBuilder;
pub use dependency::Dependency;
pub use error::Error;
pub use linter::Linter;
pub use record::{Cause, Diagnostic, Excerpt, Record, Report};

pub(crate) use self::{
    budget::Budget,
    detect::is_of_known_format,
    layout::Layout,
    loader::CachedTree,
    outputs::is_input,
    run::{CheckResult, Run},
    skip::Skip,
    subject::{Keep, Origin, Outcome, Subject},
};
