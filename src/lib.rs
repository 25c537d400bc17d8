//! Strict validators for flex scanner tables, Vespa FSA dictionaries, Plotnik PTKQ bytecode, XPAT exports
//! and Xerox Tioga documents.
//!
//! A [decoder](formats) takes bytes and gives [`Findings`] and a typed [`Model`]. It never panics, touches no
//! file, and takes time and memory linear in the input.
//!
//! With `default-features = false` the crate is the decoders and [`damage`] alone. The feature `linter` adds
//! `Linter`, which checks paths under a config as the command does. The default feature `cli` adds the command.

#![warn(missing_docs)]
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "some helpers serve only the command")
)]

pub mod catalogue;
pub mod damage;
mod finding;
pub mod formats;
mod reader;
mod text;

#[cfg(feature = "policy")]
mod json;
#[cfg(feature = "policy")]
mod paths;
#[cfg(feature = "policy")]
mod platform;
#[cfg(feature = "policy")]
#[doc(hidden)]
pub mod policy;

#[cfg(feature = "linter")]
mod atomic;
#[cfg(feature = "linter")]
pub mod check;
#[cfg(feature = "linter")]
mod source;
#[cfg(feature = "linter")]
mod sync;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod draft;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "cli")]
mod watch;

pub use catalogue::Rule;
#[cfg(feature = "linter")]
pub use check::{Linter, Record};
pub use finding::{Finding, Findings, Severity, Span, Verdict};
pub use formats::{Context, Decoded, Format, Model};
#[cfg(feature = "linter")]
#[doc(hidden)]
pub use source::git::output as git_output;
