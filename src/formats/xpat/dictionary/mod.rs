//! Reads the `.dd` file that ties a database together: its text, its index and its region sets.

mod mappings;
mod markup;

use std::collections::BTreeSet;
use std::fmt;

pub(super) use mappings::Mappings;
use markup::Element;

/// A database's `.dd` file, as far as the rules need it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DataDictionary {
    text_path: Option<Vec<u8>>,
    files: BTreeSet<Vec<u8>>,
    sets: Vec<RegionSet>,
    /// The mappings of the one index, or why alphabetic order cannot be known.
    mappings: Result<Mappings, &'static str>,
}

/// A `<Region>` entry. Its numbers stay as written: a wrong one is a finding on the region file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct RegionSet {
    pub name: Vec<u8>,
    pub offset: Vec<u8>,
    pub count: Vec<u8>,
    path: Vec<u8>,
}

/// Why bytes are not a data dictionary.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum DictionaryError {
    /// There is no `<DB>` tag.
    NoDatabase,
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
        let database = Element::root(bytes)?;
        let indices = database.select(&["Indices", "Index"])?;
        let regions = database.select(&["Regions", "Region"])?;
        let sets: Vec<_> = regions.iter().map(RegionSet::read).collect::<Result<_, _>>()?;

        let mut names = Vec::new();
        for index in &indices {
            names.extend(index.select(&["File", "SysName"])?);
            for part in ["FastFindCompression", "FastFindIndex", "FastFindWordList"] {
                names.extend(index.select(&["FastFind", part, "File", "SysName"])?);
            }
        }
        for region in &regions {
            names.extend(region.select(&["FastRegion", "File", "SysName"])?);
        }
        let paths = names.iter().map(Element::trimmed).chain(sets.iter().map(|set| set.path.as_slice()));
        let files = paths.filter(|path| !path.is_empty()).map(<[u8]>::to_vec).collect();

        let mappings = match indices.as_slice() {
            [] => Err("the dictionary has no index"),
            [index] => Mappings::read(index)?,
            _ => Err("the dictionary has several indices"),
        };
        Ok(Self { text_path: read_text_path(&database)?, files, sets, mappings })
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
        self.text_path.as_deref()
    }

    pub(super) fn sets_in(&self, file_name: &[u8]) -> impl Iterator<Item = &RegionSet> {
        self.sets.iter().filter(move |set| is_named(&set.path, file_name))
    }

    pub(super) fn mappings(&self) -> Result<&Mappings, &'static str> {
        self.mappings.as_ref().map_err(|&obstacle| obstacle)
    }
}

impl RegionSet {
    fn read(region: &Element<'_>) -> Result<Self, DictionaryError> {
        let value =
            |path| Ok(region.select(path)?.first().map(Element::trimmed).unwrap_or_default().to_vec());
        Ok(Self {
            name: value(&["Name"])?,
            offset: value(&["File", "Offset"])?,
            count: value(&["Count"])?,
            path: value(&["File", "SysName"])?,
        })
    }
}

impl fmt::Display for DictionaryError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoDatabase => out.write_str("not an XPAT data dictionary: it has no <DB> tag"),
            Self::Unclosed { tag, line } => write!(out, "<{tag:.64}> on line {line} is never closed"),
        }
    }
}

impl std::error::Error for DictionaryError {}

fn read_text_path(database: &Element<'_>) -> Result<Option<Vec<u8>>, DictionaryError> {
    let is_virtual = !database.select(&["Text", "MfsFiles"])?.is_empty();
    Ok(match database.select(&["Text", "Files", "File", "SysName"])?.as_slice() {
        [name] if !is_virtual && !name.trimmed().is_empty() => Some(name.trimmed().to_vec()),
        _ => None,
    })
}

fn is_named(path: &[u8], file_name: &[u8]) -> bool {
    !file_name.is_empty() && path.rsplit(|&byte| byte == b'/').next() == Some(file_name)
}
