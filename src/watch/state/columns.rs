//! Reads the state's columns as our own types.

use std::path::{Path, PathBuf};

use rusqlite::types::Type;
use rusqlite::{Error, Result};
use serde::de::DeserializeOwned;

use super::row::{Known, Row};
use crate::paths;
use crate::platform::FileStat;
use crate::policy::baseline::ContentHash;
use crate::policy::by_name::Named;

/// The columns that [`read_row`] takes, of which [`read_known`] takes the first six.
pub(super) const ROW: &str = "size, inode, modified, changed, companions, settings, \
                              revision, announced, digest, hash, sound_hash, report, accepted";

/// The directory and the name under which a path is stored.
pub(super) fn key(path: &Path) -> (&[u8], &[u8]) {
    let bytes = paths::bytes(path);
    let slash = memchr::memrchr(b'/', bytes).unwrap_or(0);
    (&bytes[..slash.max(1).min(bytes.len())], bytes.get(slash + 1..).unwrap_or_default())
}

pub(super) fn read_known(row: &rusqlite::Row<'_>) -> Result<Known> {
    let (size, inode) = (row.get::<_, i64>(0)? as u64, row.get::<_, i64>(1)? as u64);
    let stamp = FileStat { size, inode, modified: row.get(2)?, changed: row.get(3)? };
    Ok(Known { stamp, companions: row.get(4)?, settings: row.get(5)? })
}

pub(super) fn read_row(row: &rusqlite::Row<'_>) -> Result<Row> {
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

pub(super) fn path_at(row: &rusqlite::Row<'_>, index: usize) -> Result<PathBuf> {
    Ok(paths::from_bytes(row.get_ref(index)?.as_blob()?).to_owned())
}

pub(super) fn joined_path(row: &rusqlite::Row<'_>) -> Result<PathBuf> {
    Ok(path_at(row, 0)?.join(paths::from_bytes(row.get_ref(1)?.as_blob()?)))
}

pub(super) fn named_at<T: Named>(row: &rusqlite::Row<'_>, index: usize) -> Result<Option<T>> {
    Ok(row.get_ref(index)?.as_str_or_null()?.and_then(T::named))
}

pub(super) fn json_at<T: DeserializeOwned>(row: &rusqlite::Row<'_>, index: usize) -> Result<Option<T>> {
    let parsed = row.get_ref(index)?.as_str_or_null()?.map(serde_json::from_str).transpose();
    parsed.map_err(|error| Error::FromSqlConversionFailure(index, Type::Text, error.into()))
}
