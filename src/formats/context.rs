//! What a decoder may know about a file besides its bytes.

use std::sync::Arc;

use super::flex::ScannerSource;
use super::ptkq::Grammar;
use super::xpat::{DataDictionary, DatabaseFiles};

/// A file's name and companions.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Context<'a> {
    /// The last component of the file's path.
    pub file_name: Option<&'a [u8]>,
    /// Check a region file as the single set that `import` takes, whatever its name.
    pub single_set: bool,
    /// The data dictionary of the database that the file belongs to.
    pub dictionary: Option<&'a DataDictionary>,
    /// What the search for that database's files found.
    #[doc(hidden)]
    pub database_files: Option<&'a DatabaseFiles>,
    /// That database's text.
    pub text: Option<Text<'a>>,
    /// The flex scanner that loads the file.
    pub scanner: Option<&'a ScannerSource>,
    /// Scanners that only share the file's name. One counts if the file has the set that it loads.
    pub(crate) scanners_beside: &'a [Arc<ScannerSource>],
    /// The tree-sitter grammar that a PTKQ module will run against.
    pub grammar: Option<&'a Grammar>,
}

impl<'a> Context<'a> {
    /// The context of a file that has a name and no companions.
    pub fn named(file_name: &'a [u8]) -> Self {
        Self { file_name: Some(file_name), ..Self::default() }
    }
}

/// The text of an XPAT database.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Text<'a> {
    /// Its size alone, which is enough to check that pointers lie in it.
    Size(u64),
    /// Its content, which alphabetic order needs.
    Bytes(&'a [u8]),
}

impl Text<'_> {
    /// The size in bytes.
    pub fn size(self) -> u64 {
        match self {
            Self::Size(size) => size,
            Self::Bytes(bytes) => bytes.len() as u64,
        }
    }
}
