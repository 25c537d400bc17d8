//! Scanner tables that flex writes with `--tables-file`.
//!
//! A file is a run of [`Set`]s, one per scanner, each a header and a run of [`Table`]s that hold an
//! automaton in one of three [`Layout`]s. Tables are read in place, at the width they are stored in.

mod accidents;
mod actions;
mod array;
mod bits;
mod canonical;
mod classes;
mod companions;
mod compressed;
mod directory;
mod dump;
mod fast;
mod fields;
mod full;
mod header;
mod model;
mod recognise;
mod records;
mod scanner;
mod sections;
mod sets;
mod spec;
mod states;
mod table;
mod textconv;

pub use model::{Automaton, Layout, Set, Tables};
pub use scanner::{ScannerError, ScannerSource};
pub(super) use spec::Spec;
pub use table::{Table, TableId};

use super::{Context, Decoded};

/// Checks `bytes` as a file of scanner tables.
pub fn decode(bytes: &[u8]) -> Decoded<Tables<'_>> {
    sets::decode(bytes, compressed::Budget::for_file(bytes.len()))
}

/// Like [`decode`], and compares the tables with the context's scanner.
pub fn decode_with<'a>(bytes: &'a [u8], context: &Context<'_>) -> Decoded<Tables<'a>> {
    let mut decoded = decode(bytes);
    let sets = decoded.model.as_ref().map_or(&[][..], |tables| &tables.sets);
    scanner::check(sets, context, &mut decoded.findings);
    decoded
}
