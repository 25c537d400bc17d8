//! The decoders: one module per format, each turning bytes into findings and a typed model.
//!
//! They are pure (no file system, clock or config), never recurse on input, and take time and memory linear
//! in the file's size.

#![deny(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing,
    clippy::arithmetic_side_effects
)]

pub(crate) mod accidents;
pub(crate) mod companions;
mod context;
pub(crate) mod fields;
pub(crate) mod file_format;
mod outline;
pub(crate) mod parallel;
mod probe;
mod registry;

pub mod flex;
pub mod fsa;
pub mod ptkq;
pub mod tioga;
pub mod xpat;

pub use context::{Context, Text};
pub use fields::{Datum, Field, Kind, Value};
pub use outline::{DumpOptions, Outline};
pub use probe::{Probe, Recognition};
pub use registry::{Format, Model};

use crate::finding::Findings;

/// The outcome of decoding one file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Decoded<M> {
    /// The file's structure, as far as it could be read. Trust it only if there is no error.
    pub model: Option<M>,
    /// What is wrong with the file.
    pub findings: Findings,
}

impl<M> Decoded<M> {
    pub(crate) fn map<N>(self, wrap: impl FnOnce(M) -> N) -> Decoded<N> {
        Decoded { model: self.model.map(wrap), findings: self.findings }
    }
}
