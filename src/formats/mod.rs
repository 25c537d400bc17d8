//! The decoders: one module per format, each turning bytes into findings and a typed model.
//!
//! They are pure (no file system, clock or config), never recurse on input, and take time and memory linear
//! in the file's size.
//!
//! ```
//! use fmtlint::formats::Probe;
//! use fmtlint::{Context, Format, Verdict};
//!
//! let bytes = b"PTKQ\x03\0\0\0";
//! let (format, _) = Probe::whole(b"query.bin", bytes).detect().expect("a known signature");
//! assert_eq!(format, Format::Ptkq);
//!
//! let findings = format.decode(bytes, &Context::default()).findings;
//! assert_eq!(findings.verdict(), Verdict::Error);
//! assert_eq!(findings.kept()[0].rule, "ptkq/truncated");
//! ```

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
pub(crate) mod section;
pub(crate) mod textconv;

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
