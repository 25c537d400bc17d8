//! Every writing of the state.

use std::path::Path;

use rusqlite::{Result, params};

use super::columns::{key, sink_name};
use super::database::Database;
use crate::catalogue::file::UNMOUNTED;
use crate::formats::Format;
use crate::paths::bytes;
use crate::platform::FileStat;
use crate::watch::roots::Roots;
use crate::watch::state::{Changes, KnownMount, OutboxEntry, Row, ScrubProgress, retired_path};

impl Database {
    /// Writes all of the changes, or none.
    pub(crate) fn save(&self, changes: &Changes) -> Result<()> {
        self.atomically(|| {
            changes.rows().try_for_each(|(path, row)| {
                row.map_or_else(|| self.remove(&path), |row| self.put(&path, row))
            })?;
            for ((sink, path), id) in &changes.acknowledged {
                let statement = "DELETE FROM outbox WHERE sink = ? AND path = ? AND id <= ?";
                self.run(statement, params![sink_name(*sink), bytes(path), id])?;
            }
            for OutboxEntry { id, sink, path, body } in changes.outbox.values() {
                self.run(
                    "REPLACE INTO outbox VALUES (?, ?, ?, ?)",
                    params![id, sink_name(*sink), bytes(path), body],
                )?;
            }
            changes.links.iter().try_for_each(|(path, target)| match target {
                Some(target) => self.run("REPLACE INTO links VALUES (?, ?)", [bytes(path), bytes(target)]),
                None => self.run("DELETE FROM links WHERE path = ?", [bytes(path)]),
            })?;
            changes.mounts.iter().try_for_each(|(path, mount)| self.set_mount(path, mount.as_ref()))?;
            changes.roots.iter().try_for_each(|roots| self.set_roots(roots))?;
            if let Some(ScrubProgress { began, position }) = &changes.scrub {
                let statement = "UPDATE progress SET scrub_began = ?, scrub_position = ?";
                self.run(statement, params![began, position.as_deref().map(bytes)])?;
            }
            if changes.is_scanned { self.run("UPDATE progress SET scanned = TRUE", []) } else { Ok(()) }
        })
    }

    /// Writes what `accept` has made of a row, and drops the history that it ends.
    pub(crate) fn accept(&self, path: &Path, old: &Row, new: &Row) -> Result<()> {
        self.atomically(|| {
            if old.report.as_ref().is_some_and(|report| report.has(UNMOUNTED)) {
                self.set_mount(path, None)?;
            }
            self.remove(&retired_path(new.stat.inode))?;
            self.put(path, new)
        })
    }

    /// Writes the row, unless `accept` has written a later revision.
    fn put(&self, path: &Path, row: &Row) -> Result<()> {
        let ((directory, name), FileStat { size, inode, modified, changed }) = (key(path), row.stat);
        let report = row.report.as_ref();
        let (announced, digest) = row.announced.map(|(verdict, digest)| (verdict.name(), digest)).unzip();
        let [hash, sound_hash] = [row.hash, row.sound_hash].map(|hash| hash.map(|hash| hash.0.to_be_bytes()));
        self.run(
            "INSERT INTO files VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE \
             SET (size, inode, modified, changed, companions, settings, revision, historic, format, verdict, \
                  announced, digest, hash, sound_hash, report, accepted) \
             = (?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16, ?17, ?18) WHERE ?9 >= revision",
            params![
                directory, name, size as i64, inode as i64, modified, changed, row.dependencies, row.settings, row.revision,
                row.has_historic_finding(), report.and_then(|report| report.format).map(Format::name),
                report.map(|report| report.verdict().name()), announced, digest, hash, sound_hash,
                report.and_then(|report| serde_json::to_string(report).ok()),
                row.accepted.as_ref().and_then(|snapshot| serde_json::to_string(snapshot).ok()),
            ],
        )
    }

    fn remove(&self, path: &Path) -> Result<()> {
        self.run("DELETE FROM files WHERE directory = ? AND name = ?", key(path))
    }

    fn set_mount(&self, path: &Path, mount: Option<&KnownMount>) -> Result<()> {
        match mount {
            Some(KnownMount { point, inode }) => self.run(
                "REPLACE INTO mounts VALUES (?, ?, ?)",
                params![bytes(path), bytes(point), *inode as i64],
            ),
            None => self.run("DELETE FROM mounts WHERE path = ?", [bytes(path)]),
        }
    }

    /// A new root has not been scanned.
    fn set_roots(&self, roots: &Roots) -> Result<()> {
        let statement = "UPDATE progress SET scanned = FALSE WHERE ? NOT IN (SELECT absolute FROM roots)";
        roots.paths().try_for_each(|root| self.run(statement, [bytes(root)]))?;
        self.run("DELETE FROM roots", [])?;
        let insert = "INSERT INTO roots VALUES (?, ?)";
        roots.0.iter().try_for_each(|root| self.run(insert, [bytes(&root.absolute), bytes(&root.typed)]))
    }
}
