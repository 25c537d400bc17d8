//! Every reading of the state. `status` and `accept` may meet a state of version 1, which has no links or mounts.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Result;
use rusqlite::params;

use super::columns::{
    joined_path, key, named_at, path_at, read_known, read_row, report_at, select_rows, sink_name,
};
use super::database::Database;
use crate::check::Report;
use crate::finding::Verdict;
use crate::formats::Format;
use crate::paths;
use crate::watch::roots::{Root, Roots};
use crate::watch::state::{
    CHECK_AGAIN, Known, KnownMount, OutboxEntry, Row, SavedState, ScrubProgress, Sink,
};

const SEPARATOR: u8 = b'/';

impl Database {
    /// The files with findings.
    pub(crate) fn violations(&self) -> Result<Vec<(PathBuf, Report)>> {
        let query = "SELECT directory, name, report FROM files WHERE verdict != 'valid'";
        Ok(self.all(query, [], |row| Ok((joined_path(row)?, report_at(row, 2)?.unwrap_or_default())))?)
    }

    pub(crate) fn is_scanned(&self) -> Result<bool> {
        Ok(self.first("SELECT scanned FROM progress", [], |row| row.get(0))?.unwrap_or(false))
    }

    /// The first directory with files whose path is `from` or sorts after it.
    fn next_directory(&self, from: &[u8]) -> Result<Option<Vec<u8>>> {
        let query = "SELECT directory FROM files WHERE directory >= ? ORDER BY directory LIMIT 1";
        Ok(self.first(query, [from], |row| row.get(0))?)
    }
}

impl SavedState for Database {
    fn row(&self, path: &Path) -> Result<Option<Row>> {
        Ok(self.first(select_rows!("WHERE directory = ? AND name = ?"), key(path), read_row)?)
    }

    fn files_in(&self, directory: &Path) -> Result<BTreeMap<OsString, Known>> {
        let query = "SELECT size, inode, modified, changed, companions, settings, format, name \
                     FROM files WHERE directory = ?";
        Ok(self
            .all(query, [paths::bytes(directory)], |row| Ok((path_at(row, 7)?.into(), read_known(row)?)))?)
    }

    /// Hops from one subdirectory to the next, and so does not read every file's row.
    fn subdirectories(&self, directory: &Path) -> Result<BTreeSet<PathBuf>> {
        let inside = directory.join("");
        let (inside, mut found) = (&*paths::bytes(&inside), BTreeSet::new());
        let mut from = [inside, &[0]].concat();
        while let Some(next) = self.next_directory(&from)?
            && let Some(rest) = next.strip_prefix(inside)
        {
            let end = memchr::memchr(SEPARATOR, rest);
            let name = &rest[..end.unwrap_or(rest.len())];
            found.extend(paths::from_bytes(name).file_name().map(|name| directory.join(name)));
            from = [inside, name, &[if end.is_some() { SEPARATOR + 1 } else { 0 }]].concat();
        }
        Ok(found)
    }

    fn has_files_under(&self, directory: &Path) -> Result<bool> {
        let inside = directory.join("");
        let (directory, inside) = (&*paths::bytes(directory), &*paths::bytes(&inside));
        Ok(self.next_directory(directory)?.is_some_and(|next| next == directory)
            || self.next_directory(inside)?.is_some_and(|next| next.starts_with(inside)))
    }

    fn paths_with_inode(&self, inode: u64) -> Result<Vec<PathBuf>> {
        Ok(self.all("SELECT directory, name FROM files WHERE inode = ?", [inode as i64], joined_path)?)
    }

    fn historic_rows(&self, inode: u64) -> Result<Vec<Row>> {
        let query = select_rows!("INDEXED BY files_with_history WHERE historic AND inode = ?");
        Ok(self.all(query, [inode as i64], read_row)?)
    }

    fn paths_to_check_again(&self) -> Result<Vec<PathBuf>> {
        Ok(self.all("SELECT directory, name FROM files WHERE settings = ?", [CHECK_AGAIN], joined_path)?)
    }

    fn next_hashed(&self, after: Option<&Path>) -> Result<Option<(PathBuf, u64)>> {
        let query = "SELECT directory, name, size FROM files WHERE (directory, name) > (?, ?) AND hash NOTNULL \
                     ORDER BY directory, name LIMIT 1";
        let read = |row: &rusqlite::Row<'_>| Ok((joined_path(row)?, row.get::<_, i64>(2)? as u64));
        Ok(self.first(query, after.map(key).unwrap_or_default(), read)?)
    }

    fn each_verdict(&self, visit: &mut dyn FnMut(PathBuf, Option<Format>, Option<Verdict>)) -> Result<()> {
        Ok(self.all("SELECT directory, name, format, verdict FROM files", [], |row| {
            visit(joined_path(row)?, named_at(row, 2)?, named_at(row, 3)?);
            Ok(())
        })?)
    }

    fn link(&self, path: &Path) -> Result<Option<PathBuf>> {
        Ok(self
            .first("SELECT target FROM links WHERE path = ?", [paths::bytes(path)], |row| path_at(row, 0))?)
    }

    fn mounts(&self) -> Result<BTreeMap<PathBuf, KnownMount>> {
        Ok(self.all("SELECT path, point, inode FROM mounts", [], |row| {
            Ok((
                path_at(row, 0)?,
                KnownMount { point: path_at(row, 1)?, inode: row.get::<_, i64>(2)? as u64 },
            ))
        })?)
    }

    fn roots(&self) -> Result<Roots> {
        let root = |row: &rusqlite::Row<'_>| Ok(Root { absolute: path_at(row, 0)?, typed: path_at(row, 1)? });
        let mut roots: Vec<Root> = self.all("SELECT absolute, typed FROM roots", [], root)?;
        roots.sort_by(|a, b| a.absolute.cmp(&b.absolute));
        Ok(Roots(roots))
    }

    fn scrub(&self) -> Result<Option<ScrubProgress>> {
        Ok(self.first(
            "SELECT scrub_began, scrub_position FROM progress WHERE scrub_began NOTNULL",
            [],
            |row| {
                let position =
                    row.get_ref(1)?.as_blob_or_null()?.map(|bytes| paths::from_bytes(bytes).into_owned());
                Ok(ScrubProgress { began: row.get(0)?, position })
            },
        )?)
    }

    fn outbox(&self, sink: Sink, after: i64, count: usize) -> Result<Vec<OutboxEntry>> {
        // The plus keeps SQLite from the index, with which it would sort the whole outbox.
        let query = "SELECT id, path, body FROM outbox WHERE id > ? AND +sink = ? ORDER BY id LIMIT ?";
        Ok(self.all(query, params![after, sink_name(sink), count as i64], |row| {
            Ok(OutboxEntry { id: row.get(0)?, sink, path: path_at(row, 1)?, body: row.get(2)? })
        })?)
    }

    fn last_outbox_id(&self) -> Result<i64> {
        Ok(self.first("SELECT id FROM outbox ORDER BY id DESC LIMIT 1", [], |row| row.get(0))?.unwrap_or(0))
    }
}
