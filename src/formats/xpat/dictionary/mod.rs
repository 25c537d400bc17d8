//! Reads the `.dd` file that ties a database together: its text, its index and its region sets.

pub(super) mod check;
mod entries;
pub(super) mod files;
mod index_points;
mod mappings;
mod markup;
pub(super) mod recognise;
mod stop_words;
mod syntax;
mod values;

use std::collections::BTreeSet;
use std::fmt;

pub(super) use entries::{FileEntry, Role};
pub(super) use index_points::IndexPoints;
pub(super) use mappings::Mappings;
use markup::Element;
pub(super) use stop_words::StopWords;

/// `.dd` also names disk images, which must not be read.
pub(super) const SIZE_LIMIT: u64 = 16 << 20;

/// A database's `.dd` file, as far as the rules need it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DataDictionary {
    text_path: Result<Vec<u8>, &'static str>,
    files: BTreeSet<Vec<u8>>,
    entries: Vec<FileEntry>,
    sets: Vec<RegionSet>,
    /// The settings of the one index, or why they cannot be known.
    index: Result<Box<IndexSettings>, &'static str>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct IndexSettings {
    pub mappings: Mappings,
    pub points: Result<IndexPoints, &'static str>,
    pub stop_words: Option<StopWords>,
}

/// A `<Region>` entry. Its numbers stay as written: a wrong one is a finding on the region file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct RegionSet {
    pub name: Vec<u8>,
    pub offset: Vec<u8>,
    pub count: Vec<u8>,
    pub description: Vec<u8>,
    path: Vec<u8>,
}

/// Why bytes are not a data dictionary.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum DictionaryError {
    /// There is no `<DB>` tag.
    NoDatabase,
    /// It was saved with two or four bytes to a character, which XPAT does not read.
    #[non_exhaustive]
    Encoding {
        /// `UTF-16` or `UTF-32`.
        name: &'static str,
    },
    /// An element does not end within the one that holds it.
    #[non_exhaustive]
    Unclosed {
        /// The element's name.
        tag: String,
        /// The line on which it begins, counted from 1.
        line: usize,
    },
}

impl DataDictionary {
    /// Reads a dictionary. Elements that no rule needs are passed over.
    pub fn parse(bytes: &[u8]) -> Result<Self, DictionaryError> {
        if let Some(name) = recognise::wide_encoding(bytes) {
            return Err(DictionaryError::Encoding { name });
        }
        let database = Element::root(bytes)?;
        let regions = database.select(&["Regions", "Region"])?;
        let sets = regions.iter().map(RegionSet::read).collect::<Result<_, _>>()?;

        let entries = FileEntry::read_all(&database)?;
        let built = entries.iter().filter(|entry| entry.role != Role::Text);
        let files = built.map(|entry| entry.path.clone()).collect();

        let index = match database.select(&["Indices", "Index"])?.as_slice() {
            [] => Err("the dictionary has no index"),
            [index] => IndexSettings::read(index)?.map(Box::new),
            _ => Err("the dictionary has several indices"),
        };
        Ok(Self { text_path: read_text_path(&database)?, files, entries, sets, index })
    }

    /// The paths of the region files, indexes and other XPAT files that it lists, as written: each once, sorted.
    pub fn files(&self) -> impl Iterator<Item = &[u8]> {
        self.files.iter().map(Vec::as_slice)
    }

    /// Whether a region file, index or other XPAT file of this database has this last path component.
    pub fn lists(&self, file_name: &[u8]) -> bool {
        self.files().any(|path| is_named(path, file_name))
    }

    /// The path of the text as the dictionary gives it, if the text is one real file.
    pub fn text_path(&self) -> Option<&[u8]> {
        self.text_path.as_deref().ok()
    }

    /// Why there is no [`text_path`](Self::text_path).
    pub(super) fn text_obstacle(&self) -> Option<&'static str> {
        self.text_path.as_ref().err().copied()
    }

    pub(super) fn entries(&self) -> &[FileEntry] {
        &self.entries
    }

    pub(super) fn sets(&self) -> &[RegionSet] {
        &self.sets
    }

    pub(super) fn lists_as_index(&self, file_name: &[u8]) -> bool {
        self.entries.iter().any(|entry| entry.role == Role::Index && is_named(&entry.path, file_name))
    }

    pub(super) fn sets_in(&self, file_name: &[u8]) -> impl Iterator<Item = &RegionSet> {
        self.sets.iter().filter(move |set| is_named(&set.path, file_name))
    }

    pub(super) fn index(&self) -> Result<&IndexSettings, &'static str> {
        self.index.as_deref().map_err(|&obstacle| obstacle)
    }

    /// The mappings that define alphabetic order, or why that cannot be known.
    pub(super) fn collation(&self) -> Result<&Mappings, &'static str> {
        let index = self.index()?;
        if index.stop_words.is_some() { Err("the index has stop words") } else { Ok(&index.mappings) }
    }

    pub(super) fn index_points(&self) -> Result<&IndexPoints, &'static str> {
        self.index()?.points.as_ref().map_err(|&obstacle| obstacle)
    }
}

impl IndexSettings {
    fn read(index: &Element<'_>) -> Result<Result<Self, &'static str>, DictionaryError> {
        Ok(match Mappings::read(index)? {
            Ok(mappings) => Ok(Self {
                points: IndexPoints::read(index, &mappings)?,
                stop_words: StopWords::read(index, &mappings)?,
                mappings,
            }),
            Err(obstacle) => Err(obstacle),
        })
    }
}

impl RegionSet {
    fn read(region: &Element<'_>) -> Result<Self, DictionaryError> {
        let value = |path| {
            region.select(path).map(|found| found.first().map(Element::trimmed).unwrap_or_default().to_vec())
        };
        Ok(Self {
            name: value(&["Name"])?,
            offset: value(&["File", "Offset"])?,
            count: value(&["Count"])?,
            description: value(&["Desc"])?,
            path: value(&["File", "SysName"])?,
        })
    }
}

impl fmt::Display for DictionaryError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoDatabase => out.write_str("not an XPAT data dictionary: it has no <DB> tag"),
            Self::Encoding { name } => {
                write!(out, "it is saved as {name}, but XPAT reads only ASCII or Latin-1")
            }
            Self::Unclosed { tag, line } => write!(out, "<{tag:.64}> on line {line} is never closed"),
        }
    }
}

impl std::error::Error for DictionaryError {}

fn read_text_path(database: &Element<'_>) -> Result<Result<Vec<u8>, &'static str>, DictionaryError> {
    if !database.select(&["Text", "MfsFiles"])?.is_empty() {
        return Ok(Err("XPAT assembles the text from several files (MfsFiles)"));
    }
    Ok(match database.select(&["Text", "Files", "File", "SysName"])?.as_slice() {
        [name] if !name.trimmed().is_empty() => Ok(name.trimmed().to_vec()),
        [] | [_] => Err("the dictionary names no text"),
        _ => Err("the database has several texts"),
    })
}

/// The last component of a path, which may have been written on Windows.
pub(super) fn base_name(path: &[u8]) -> &[u8] {
    path.rsplit(|byte| b"/\\".contains(byte)).next().unwrap_or(path)
}

fn is_named(path: &[u8], file_name: &[u8]) -> bool {
    let directory = path.strip_suffix(file_name).filter(|_| !file_name.is_empty());
    directory.is_some_and(|directory| matches!(directory.last(), None | Some(b'/' | b'\\')))
}
