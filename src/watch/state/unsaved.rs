//! The changes that wait in memory for the next save.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::columns;
use super::database::Database;
use super::queries::Letter;
use super::row::Row;
use crate::paths;
use crate::watch::roots::Roots;

#[derive(Debug, Default)]
pub(super) struct Unsaved {
    /// By directory and name; `None` for a row to delete.
    pub rows: BTreeMap<OsString, BTreeMap<OsString, Option<Row>>>,
    /// `None` for a letter to delete.
    pub letters: BTreeMap<i64, Option<Letter>>,
    pub roots: Option<Roots>,
    pub scrub: Option<(i64, Option<PathBuf>)>,
    pub is_scanned: bool,
    pub changes: usize,
}

impl Unsaved {
    pub(super) fn rows(&self) -> impl Iterator<Item = (PathBuf, Option<&Row>)> {
        self.rows.iter().flat_map(|(directory, rows)| {
            rows.iter().map(move |(name, row)| (Path::new(directory).join(name), row.as_ref()))
        })
    }

    pub(super) fn write(&self, database: &Database) -> rusqlite::Result<()> {
        self.rows().try_for_each(|(path, row)| {
            row.map_or_else(|| database.remove(&path), |row| database.put(&path, row))
        })?;
        for (&id, letter) in &self.letters {
            letter.as_ref().map_or_else(|| database.acknowledge(id), |letter| database.enqueue(letter))?;
        }
        self.roots.iter().try_for_each(|roots| database.set_roots(roots))?;
        self.scrub
            .iter()
            .try_for_each(|(began, position)| database.set_scrub(*began, position.as_deref()))?;
        if self.is_scanned { database.set_scanned() } else { Ok(()) }
    }
}

pub(super) fn split(path: &Path) -> (&OsStr, &OsStr) {
    let (directory, name) = columns::key(path);
    (paths::from_bytes(directory).as_os_str(), paths::from_bytes(name).as_os_str())
}
