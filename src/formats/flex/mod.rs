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
mod compressed;
mod directory;
mod dump;
mod fast;
mod fields;
mod full;
mod header;
mod model;
mod recognise;
mod sets;
mod spec;
mod states;
mod table;

pub use model::{Automaton, Layout, Set, Tables};
pub(super) use spec::Spec;
pub use table::{Table, TableId};

use super::Decoded;

/// Checks `bytes` as a file of scanner tables.
pub fn decode(bytes: &[u8]) -> Decoded<Tables<'_>> {
    sets::decode(bytes, compressed::Budget::for_file(bytes.len()))
}
