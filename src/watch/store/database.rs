//! Opens the SQLite file that holds the state, and keeps its schema up to date.

use std::path::Path;
use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::{Connection, Error, OpenFlags, OptionalExtension, Params, Result, TransactionBehavior};

use super::columns::damaged;
use super::files::{beside, real_path};
use crate::paths;
use crate::watch::announcement::Announcement;

/// Each takes the schema from one version to the next. Released ones never change.
const MIGRATIONS: [&str; 2] = [include_str!("version-1.sql"), include_str!("version-2.sql")];
/// `FMTL`
const APPLICATION_ID: i32 = 0x464d_544c;
const BUSY_TIMEOUT: Duration = Duration::from_secs(5);
const MOST_STATEMENTS: usize = 64;

#[derive(Debug)]
pub(crate) enum OpenError {
    /// It is damaged, or is not a state at all.
    Unreadable(String),
    /// A later release wrote it.
    Newer(i64),
    Other(Error),
}

#[derive(Debug)]
pub(crate) struct Database(Connection);

impl Database {
    /// Opens the state, making it or bringing it up to date first if need be.
    pub(crate) fn create(path: &Path) -> std::result::Result<Self, OpenError> {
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
        database.verify().map(|()| database)
    }

    /// Looks for the damage that no later query would meet.
    pub(crate) fn verify(&self) -> std::result::Result<(), OpenError> {
        let tables = "SELECT * FROM progress, roots, outbox, files, links, mounts LIMIT 0";
        self.0.prepare(tables).map_err(|error| OpenError::Unreadable(error.to_string()))?;
        Ok(self.all("SELECT body FROM outbox WHERE sink != 'command'", [], |row| {
            Announcement::decode(row.get_ref(0)?.as_blob()?).map(drop).map_err(|error| damaged(0, error))
        })?)
    }

    /// Opens a state that a daemon has made, whether or not that still runs.
    pub(crate) fn open(path: &Path, for_writing: bool) -> std::result::Result<Self, OpenError> {
        let access =
            if for_writing { OpenFlags::SQLITE_OPEN_READ_WRITE } else { OpenFlags::SQLITE_OPEN_READ_ONLY };
        let mut database = Self::connect(path, access)?;
        let version = match database.version() {
            // Even a reader has to make the log's files. Without a log nothing is writing, so it can do without.
            Err(OpenError::Other(_)) if !for_writing && !beside(&real_path(path), "-wal").exists() => {
                let uri =
                    format!("file:{}?immutable=1", percent_encode(&paths::bytes(path), NON_ALPHANUMERIC));
                database = Self::connect(uri.as_ref(), access | OpenFlags::SQLITE_OPEN_URI)?;
                database.version()
            }
            version => version,
        };
        if version? == 0 { Err(OpenError::Unreadable("it is empty".to_owned())) } else { Ok(database) }
    }

    fn connect(path: &Path, access: OpenFlags) -> Result<Self> {
        let connection = Connection::open_with_flags(path, access | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
        connection.busy_timeout(BUSY_TIMEOUT)?;
        connection.set_prepared_statement_cache_capacity(MOST_STATEMENTS);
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

    /// Writes all that it holds to an empty file.
    pub(super) fn copy_to(&self, path: &Path) -> Result<()> {
        self.run("VACUUM INTO CAST(? AS TEXT)", [paths::bytes(path)])
    }

    /// Until [`end_reading`](Self::end_reading), queries share one lock and see the state as the first one did.
    pub(super) fn begin_reading(&self) {
        let _each_query_can_lock_for_itself = self.run("BEGIN", []);
    }

    pub(super) fn end_reading(&self) {
        if !self.0.is_autocommit() {
            let _nothing_was_written = self.run("ROLLBACK", []);
        }
    }

    /// Does all of `job` or none of it.
    pub(super) fn atomically<T>(&self, job: impl FnOnce() -> Result<T>) -> Result<T> {
        let transaction = rusqlite::Transaction::new_unchecked(&self.0, TransactionBehavior::Immediate)?;
        let result = job()?;
        transaction.commit()?;
        Ok(result)
    }

    pub(crate) fn run(&self, statement: &str, parameters: impl Params) -> Result<()> {
        self.0.prepare_cached(statement)?.execute(parameters).map(drop)
    }

    pub(super) fn first<T>(
        &self,
        query: &str,
        parameters: impl Params,
        read: impl FnOnce(&rusqlite::Row<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.0.prepare_cached(query)?.query_row(parameters, read).optional()
    }

    pub(super) fn all<T, C: FromIterator<T>>(
        &self,
        query: &str,
        parameters: impl Params,
        read: impl FnMut(&rusqlite::Row<'_>) -> Result<T>,
    ) -> Result<C> {
        self.0.prepare_cached(query)?.query_map(parameters, read)?.collect()
    }
}

/// Whether the error shows that the file is damaged, as opposed to full, busy or forbidden.
pub(crate) fn is_damage(error: &Error) -> bool {
    use rusqlite::ErrorCode::{DatabaseCorrupt, NotADatabase};
    matches!(error.sqlite_error_code(), Some(DatabaseCorrupt | NotADatabase))
        || matches!(
            error,
            Error::FromSqlConversionFailure(..)
                | Error::InvalidColumnType(..)
                | Error::IntegralValueOutOfRange(..)
                | Error::Utf8Error(..)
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
