//! Strict validators for flex scanner tables, Vespa FSA dictionaries, Plotnik PTKQ bytecode, XPAT exports
//! and Xerox Tioga documents.
//!
//! A decoder takes bytes and gives [`Findings`] and a typed [`Model`]. It never panics, touches no file, and
//! takes time and memory linear in the input.
//!
//! ```
//! use fmtlint::formats::Probe;
//! use fmtlint::{Context, Format, Verdict};
//!
//! let bytes = b"PTKQ, and then the copy was cut short";
//! let (format, _) = Probe::whole(b"query.bin", bytes).detect().expect("a known signature");
//! assert_eq!(format, Format::Ptkq);
//!
//! let findings = format.decode(bytes, &Context::default()).findings;
//! assert_eq!(findings.verdict(), Verdict::Error);
//! assert_eq!(findings.kept()[0].rule, "ptkq/truncated");
//! ```
//!
//! The default feature `cli` builds the `fmtlint` command. With `default-features = false` the crate is the
//! decoders and [`damage`] alone.

#![warn(missing_docs)]
#![cfg_attr(not(feature = "cli"), allow(dead_code, reason = "some helpers serve only the command"))]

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
#[doc(hidden)]
pub mod policy;

#[cfg(feature = "cli")]
mod atomic;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "cli")]
mod scan;
#[cfg(feature = "cli")]
mod watch;

pub use catalogue::Rule;
pub use finding::{Finding, Findings, Severity, Span, Verdict};
pub use formats::{Context, Decoded, Format, Model};
