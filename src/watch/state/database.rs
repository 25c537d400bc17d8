//! The SQLite file that holds the state, and every query on it.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::types::Type;
use rusqlite::{
    Connection, Error, OpenFlags, OptionalExtension, Params, Result, TransactionBehavior, params,
};
use serde::de::DeserializeOwned;

use super::row::{Known, LOOK_AGAIN, Row};
use crate::finding::Verdict;
use crate::formats::Format;
use crate::paths;
use crate::policy::baseline::ContentHash;
use crate::policy::by_name::Named;
use crate::scan::{Report, Stamp};
use crate::watch::roots::{Root, Roots};

/// Each takes the schema from one version to the next. Released ones never change.
const MIGRATIONS: [&str; 1] = [include_str!("schema.sql")];
/// `FMTL`
const APPLICATION_ID: i32 = 0x464d_544c;
const BUSY_PATIENCE: Duration = Duration::from_secs(5);
const ROW: &str = "size, inode, modified, changed, companions, settings, revision, announced, digest, hash, sound_hash, report, accepted";

#[derive(Debug)]
pub(crate) enum OpenError {
    /// It is damaged, or is not a state at all.
    Unreadable(String),
    /// A later release wrote it.
    Newer(i64),
    Other(Error),
}

/// Where an event in the outbox is to go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sink {
    Output,
    Command,
}

pub(crate) type Letter = (i64, Sink, PathBuf, Vec<u8>);

#[derive(Debug)]
pub(crate) struct Database(Connection);

impl Database {
    /// Opens the state, making it or bringing it up to date first if need be.
    pub(super) fn create(path: &Path) -> std::result::Result<Self, OpenError> {
        let mut database =
            Self::connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE)?;
        let version = database.version()?;
        // A crash of the machine may lose the last changes, which a scan finds again, but never harms the file.
        database.0.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 8388608;",
        )?;
        if version < MIGRATIONS.len() {
            let transaction = database.0.transaction_with_behavior(TransactionBehavior::Immediate)?;
            MIGRATIONS[version..].iter().try_for_each(|migration| transaction.execute_batch(migration))?;
            transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
            transaction.pragma_update(None, "user_version", MIGRATIONS.len() as i64)?;
            transaction.commit()?;
        }
        let tables = "SELECT * FROM progress, roots, outbox, files LIMIT 0";
        database.0.prepare(tables).map_err(|error| OpenError::Unreadable(error.to_string()))?;
        Ok(database)
    }

    /// Opens a state that a daemon has made, whether or not that still runs.
    pub(crate) fn open(path: &Path, for_writing: bool) -> std::result::Result<Self, OpenError> {
        let access =
            if for_writing { OpenFlags::SQLITE_OPEN_READ_WRITE } else { OpenFlags::SQLITE_OPEN_READ_ONLY };
        let database = Self::connect(path, access)?;
        if database.version()? == 0 {
            Err(OpenError::Unreadable("it is empty".to_owned()))
        } else {
            Ok(database)
        }
    }

    fn connect(path: &Path, access: OpenFlags) -> Result<Self> {
        let connection = Connection::open_with_flags(path, access | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
        connection.busy_timeout(BUSY_PATIENCE)?;
        Ok(Self(connection))
    }

    fn version(&self) -> std::result::Result<usize, OpenError> {
        let question =
            "SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version";
        match self.0.query_row(question, [], |row| <(i32, i64, i64)>::try_from(row))? {
            (0, 0, 0) => Ok(0),
            (APPLICATION_ID, version @ 1.., _) if version <= MIGRATIONS.len() as i64 => Ok(version as usize),
            (_, version, _) if version > MIGRATIONS.len() as i64 => Err(OpenError::Newer(version)),
            _ => Err(OpenError::Unreadable("it is another program's database".to_owned())),
        }
    }

    /// Does all of `job` or none of it.
    pub(crate) fn atomically<T, E: From<Error>>(
        &self,
        job: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let transaction = rusqlite::Transaction::new_unchecked(&self.0, TransactionBehavior::Immediate)?;
        let result = job()?;
        transaction.commit()?;
        Ok(result)
    }

    fn run(&self, statement: &str, parameters: impl Params) -> Result<()> {
        self.0.prepare_cached(statement)?.execute(parameters).map(drop)
    }

    fn first<T>(
        &self,
        query: &str,
        parameters: impl Params,
        read: impl FnOnce(&rusqlite::Row<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.0.prepare_cached(query)?.query_row(parameters, read).optional()
    }

    fn all<T, C: FromIterator<T>>(
        &self,
        query: &str,
        parameters: impl Params,
        read: impl FnMut(&rusqlite::Row<'_>) -> Result<T>,
    ) -> Result<C> {
        self.0.prepare_cached(query)?.query_map(parameters, read)?.collect()
    }

    pub(crate) fn get(&self, path: &Path) -> Result<Option<Row>> {
        self.first(&format!("SELECT {ROW} FROM files WHERE directory = ? AND name = ?"), key(path), read_row)
    }

    pub(super) fn with_history_at(&self, inode: u64) -> Result<Vec<Row>> {
        self.all(&format!("SELECT {ROW} FROM files WHERE historic AND inode = ?"), [inode as i64], read_row)
    }

    /// Writes the row, unless `accept` has written a later revision.
    pub(crate) fn put(&self, path: &Path, row: &Row) -> Result<()> {
        let ((directory, name), Stamp { size, inode, modified, changed }) = (key(path), row.stamp);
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
        self.all("SELECT absolute, typed FROM roots ORDER BY absolute", [], root).map(Roots)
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

/// Whether the error shows that the file is damaged, as opposed to full, busy or forbidden.
pub(super) fn is_damage(error: &Error) -> bool {
    use rusqlite::ErrorCode::{DatabaseCorrupt, NotADatabase};
    matches!(error.sqlite_error_code(), Some(DatabaseCorrupt | NotADatabase))
        || matches!(
            error,
            Error::FromSqlConversionFailure(..)
                | Error::InvalidColumnType(..)
                | Error::IntegralValueOutOfRange(..)
        )
}

impl From<Error> for OpenError {
    fn from(error: Error) -> Self {
        if is_damage(&error) { Self::Unreadable(error.to_string()) } else { Self::Other(error) }
    }
}

impl std::fmt::Display for OpenError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Unreadable(why) => out.write_str(why),
            Self::Newer(version) => write!(
                out,
                "it has version {version}, from a newer fmtlint; this one reads up to {}",
                MIGRATIONS.len()
            ),
            Self::Other(error) => write!(out, "{}", crate::text::Escaped(error.to_string().as_bytes())),
        }
    }
}

impl std::error::Error for OpenError {}

pub(super) fn key(path: &Path) -> (&[u8], &[u8]) {
    let bytes = paths::bytes(path);
    let slash = memchr::memrchr(b'/', bytes).unwrap_or(0);
    (&bytes[..slash.max(1).min(bytes.len())], bytes.get(slash + 1..).unwrap_or_default())
}

fn read_known(row: &rusqlite::Row<'_>) -> Result<Known> {
    let (size, inode) = (row.get::<_, i64>(0)? as u64, row.get::<_, i64>(1)? as u64);
    let stamp = Stamp { size, inode, modified: row.get(2)?, changed: row.get(3)? };
    Ok(Known { stamp, companions: row.get(4)?, settings: row.get(5)? })
}

fn read_row(row: &rusqlite::Row<'_>) -> Result<Row> {
    let Known { stamp, companions, settings } = read_known(row)?;
    let hash = |index: usize| -> Result<_> {
        Ok(row.get::<_, Option<[u8; 16]>>(index)?.map(|bytes| ContentHash(u128::from_be_bytes(bytes))))
    };
    Ok(Row {
        stamp,
        companions,
        settings,
        revision: row.get(6)?,
        announced: named_at(row, 7)?.zip(row.get(8)?),
        hash: hash(9)?,
        sound_hash: hash(10)?,
        report: json_at(row, 11)?,
        accepted: json_at(row, 12)?,
    })
}

fn path_at(row: &rusqlite::Row<'_>, index: usize) -> Result<PathBuf> {
    Ok(paths::from_bytes(row.get_ref(index)?.as_blob()?).to_owned())
}

fn joined_path(row: &rusqlite::Row<'_>) -> Result<PathBuf> {
    Ok(path_at(row, 0)?.join(paths::from_bytes(row.get_ref(1)?.as_blob()?)))
}

fn named_at<T: Named>(row: &rusqlite::Row<'_>, index: usize) -> Result<Option<T>> {
    Ok(row.get_ref(index)?.as_str_or_null()?.and_then(T::named))
}

fn json_at<T: DeserializeOwned>(row: &rusqlite::Row<'_>, index: usize) -> Result<Option<T>> {
    let parsed = row.get_ref(index)?.as_str_or_null()?.map(serde_json::from_str).transpose();
    parsed.map_err(|error| Error::FromSqlConversionFailure(index, Type::Text, error.into()))
}
