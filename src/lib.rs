//! Strict validators for flex scanner tables, Vespa FSA dictionaries, Plotnik PTKQ bytecode, XPAT exports
//! and Xerox Tioga documents.

#![warn(missing_docs)]
#![allow(dead_code)]

pub mod catalogue;
pub mod damage;
mod finding;
pub mod formats;
mod reader;
mod text;

pub use catalogue::Rule;
pub use finding::{Finding, Findings, Severity, Span, Verdict};
pub use formats::{Context, Decoded, Format, Model};
