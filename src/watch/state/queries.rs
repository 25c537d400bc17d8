//! Every query on the state.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use rusqlite::{Result, params};

use super::columns::{ROW, joined_path, json_at, key, named_at, path_at, read_known, read_row};
use super::database::Database;
use super::retired;
use super::row::{Known, LOOK_AGAIN, Row};
use crate::check::Report;
use crate::finding::Verdict;
use crate::formats::Format;
use crate::paths;
use crate::platform::FileStat;
use crate::watch::roots::{Root, Roots};

/// Where an event in the outbox is to go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sink {
    Output,
    Command,
}

pub(crate) type Letter = (i64, Sink, PathBuf, Vec<u8>);

impl Database {
    pub(crate) fn get(&self, path: &Path) -> Result<Option<Row>> {
        self.first(&format!("SELECT {ROW} FROM files WHERE directory = ? AND name = ?"), key(path), read_row)
    }

    pub(super) fn with_history_at(&self, inode: u64) -> Result<Vec<Row>> {
        self.all(&format!("SELECT {ROW} FROM files WHERE historic AND inode = ?"), [inode as i64], read_row)
    }

    /// Writes the row, unless `accept` has written a later revision.
    pub(crate) fn put(&self, path: &Path, row: &Row) -> Result<()> {
        let ((directory, name), FileStat { size, inode, modified, changed }) = (key(path), row.stamp);
        let report = row.report.as_ref();
        let (announced, digest) = row.announced.map(|(verdict, digest)| (verdict.name(), digest)).unzip();
        let [hash, sound_hash] = [row.hash, row.sound_hash].map(|hash| hash.map(|hash| hash.0.to_be_bytes()));
        self.run(
            "REPLACE INTO files SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16, ?17, ?18 \
             WHERE ?9 >= coalesce((SELECT revision FROM files WHERE directory = ?1 AND name = ?2), 0)",
            params![
                directory, name, size as i64, inode as i64, modified, changed, row.companions, row.settings, row.revision,
                row.has_historic_finding(), report.and_then(|report| report.format).map(Format::name),
                report.map(|report| report.verdict().name()), announced, digest, hash, sound_hash,
                report.and_then(|report| serde_json::to_string(report).ok()),
                row.accepted.as_ref().and_then(|snapshot| serde_json::to_string(snapshot).ok()),
            ],
        )
    }

    pub(super) fn remove(&self, path: &Path) -> Result<()> {
        self.run("DELETE FROM files WHERE directory = ? AND name = ?", key(path))
    }

    /// Drops the history that the file left behind under an earlier name.
    pub(crate) fn remove_retired(&self, inode: u64) -> Result<()> {
        self.remove(&retired::path(inode))
    }

    pub(super) fn files_in(&self, directory: &Path) -> Result<HashMap<OsString, Known>> {
        let query = "SELECT size, inode, modified, changed, companions, settings, name FROM files WHERE directory = ?";
        self.all(query, [paths::bytes(directory)], |row| {
            Ok((path_at(row, 6)?.into_os_string(), read_known(row)?))
        })
    }

    /// Hops from one directory to the next, and so does not read every file's row.
    pub(super) fn directories_under(&self, tree: &Path) -> Result<BTreeSet<PathBuf>> {
        let (tree, inside) = (paths::bytes(tree), tree.join(""));
        let next = |query, from: &[u8]| self.first(query, [from], |row| path_at(row, 0));
        let mut directories: BTreeSet<PathBuf> =
            next("SELECT directory FROM files WHERE directory = ? LIMIT 1", tree)?.into_iter().collect();
        let mut position = inside.clone();
        while let Some(directory) = next(
            "SELECT directory FROM files WHERE directory > ? ORDER BY directory LIMIT 1",
            paths::bytes(&position),
        )? {
            if !paths::bytes(&directory).starts_with(paths::bytes(&inside)) {
                break;
            }
            position.clone_from(&directory);
            directories.insert(directory);
        }
        Ok(directories)
    }

    /// Whether it has a file at or under `path`.
    pub(crate) fn knows(&self, path: &Path) -> Result<bool> {
        Ok(self.get(path)?.is_some() || !self.directories_under(path)?.is_empty())
    }

    pub(super) fn due_another_look(&self) -> Result<Vec<PathBuf>> {
        self.all("SELECT directory, name FROM files WHERE settings = ?", [LOOK_AGAIN], joined_path)
    }

    /// The next file of a known format, and its size.
    pub(super) fn next_hashed(&self, after: Option<&Path>) -> Result<Option<(PathBuf, u64)>> {
        let query = "SELECT directory, name, size FROM files WHERE (directory, name) > (?, ?) AND hash NOTNULL ORDER BY directory, name LIMIT 1";
        self.first(query, after.map(key).unwrap_or_default(), |row| {
            Ok((joined_path(row)?, row.get::<_, i64>(2)? as u64))
        })
    }

    /// Calls `visit` with the path, format and verdict of every file.
    pub(crate) fn each_verdict(
        &self,
        mut visit: impl FnMut(PathBuf, Option<Format>, Option<Verdict>),
    ) -> Result<()> {
        self.all("SELECT directory, name, format, verdict FROM files", [], |row| {
            visit(joined_path(row)?, named_at(row, 2)?, named_at(row, 3)?);
            Ok(())
        })
    }

    /// The files with findings.
    pub(crate) fn violations(&self) -> Result<Vec<(PathBuf, Report)>> {
        let query = "SELECT directory, name, report FROM files WHERE verdict != 'valid'";
        self.all(query, [], |row| Ok((joined_path(row)?, json_at(row, 2)?.unwrap_or_default())))
    }

    pub(crate) fn roots(&self) -> Result<Roots> {
        let root = |row: &rusqlite::Row<'_>| Ok(Root { absolute: path_at(row, 0)?, typed: path_at(row, 1)? });
        let mut roots: Vec<Root> = self.all("SELECT absolute, typed FROM roots", [], root)?;
        roots.sort_by(|a, b| a.absolute.cmp(&b.absolute));
        Ok(Roots(roots))
    }

    pub(super) fn set_roots(&self, roots: &Roots) -> Result<()> {
        self.run("DELETE FROM roots", [])?;
        roots.0.iter().try_for_each(|root| {
            self.run(
                "INSERT INTO roots VALUES (?, ?)",
                [paths::bytes(&root.absolute), paths::bytes(&root.typed)],
            )
        })
    }

    pub(super) fn undelivered(&self) -> Result<Vec<Letter>> {
        self.all("SELECT id, sink = 'command', path, body FROM outbox ORDER BY id", [], |row| {
            Ok((
                row.get(0)?,
                if row.get(1)? { Sink::Command } else { Sink::Output },
                path_at(row, 2)?,
                row.get(3)?,
            ))
        })
    }

    pub(super) fn enqueue(&self, (id, sink, path, body): &Letter) -> Result<()> {
        let sink = if *sink == Sink::Command { "command" } else { "output" };
        self.run("REPLACE INTO outbox VALUES (?, ?, ?, ?)", params![id, sink, paths::bytes(path), body])
    }

    pub(super) fn acknowledge(&self, id: i64) -> Result<()> {
        self.run("DELETE FROM outbox WHERE id = ?", [id])
    }

    pub(crate) fn is_scanned(&self) -> Result<bool> {
        Ok(self.first("SELECT scanned FROM progress", [], |row| row.get(0))?.unwrap_or(false))
    }

    pub(super) fn set_scanned(&self) -> Result<()> {
        self.run("UPDATE progress SET scanned = TRUE", [])
    }

    pub(super) fn scrub(&self) -> Result<Option<(i64, Option<PathBuf>)>> {
        self.first("SELECT scrub_began, scrub_position FROM progress WHERE scrub_began NOTNULL", [], |row| {
            Ok((
                row.get(0)?,
                row.get_ref(1)?.as_blob_or_null()?.map(|bytes| paths::from_bytes(bytes).to_owned()),
            ))
        })
    }

    pub(super) fn set_scrub(&self, began: i64, position: Option<&Path>) -> Result<()> {
        self.run(
            "UPDATE progress SET scrub_began = ?, scrub_position = ?",
            params![began, position.map(paths::bytes)],
        )
    }
}
