//! Writes XPAT files, and the dictionaries and texts that go with them.

mod database;
mod fuzzing;
mod indexed;
mod specimens;
mod structured;
mod whole_database;
mod workloads;
mod writer;

pub(crate) use database::database_files;
pub use database::{Dictionary, Set, TEXT, alphabetic};
use fmtlint::Format;
pub use fuzzing::{check_in_chunks, fuzz_decoder, fuzz_dictionary, fuzz_stream};
pub use indexed::Indexed;
pub use writer::File;

use crate::Kit;

pub static KIT: Kit = Kit {
    format: Format::Xpat,
    valid: specimens::valid,
    damaged: specimens::damaged,
    reseal: fuzzing::reseal,
    raw: fuzzing::raw,
    structured: structured::run,
    workloads: workloads::ALL,
};
