//! The files that a dictionary lists.

use super::DictionaryError;
use super::markup::Element;
use crate::finding::Span;

/// Where the `<File>` entries are, under `<DB>`.
const FILES: [(Role, &[&str]); 7] = [
    (Role::Text, &["Text", "Files", "File"]),
    (Role::Index, &["Indices", "Index", "File"]),
    (Role::FastFind, &["Indices", "Index", "FastFind", "FastFindCompression", "File"]),
    (Role::FastFind, &["Indices", "Index", "FastFind", "FastFindIndex", "File"]),
    (Role::FastFind, &["Indices", "Index", "FastFind", "FastFindWordList", "File"]),
    (Role::Regions, &["Regions", "Region", "File"]),
    (Role::FastRegion, &["Regions", "Region", "FastRegion", "File"]),
];

/// A `<File>` entry that has a `<SysName>`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::formats::xpat) struct FileEntry {
    pub role: Role,
    pub path: Vec<u8>,
    pub span: Span,
    pub mod_date: Option<(u64, Span)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::formats::xpat) enum Role {
    Text,
    Index,
    FastFind,
    Regions,
    FastRegion,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Index => "index",
            Self::FastFind => "fast-find file",
            Self::Regions => "region file",
            Self::FastRegion => "fast-region index",
        }
    }
}

impl FileEntry {
    pub(super) fn read_all(database: &Element<'_>) -> Result<Vec<Self>, DictionaryError> {
        let mut entries = Vec::new();
        for (role, path) in FILES {
            for file in database.select(path)? {
                entries.extend(Self::read(role, &file)?);
            }
        }
        Ok(entries)
    }

    fn read(role: Role, file: &Element<'_>) -> Result<Option<Self>, DictionaryError> {
        let date =
            |date: &Element<'_>| Some((str::from_utf8(date.trimmed()).ok()?.parse().ok()?, date.span()));
        let mod_date = file.select(&["ModDate"])?.first().and_then(date);
        let name = file.select(&["SysName"])?.first().copied().filter(|name| !name.trimmed().is_empty());
        Ok(name.map(|name| Self { role, path: name.trimmed().to_vec(), span: name.span(), mod_date }))
    }
}
