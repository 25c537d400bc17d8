//! Reads the state's columns as our own types.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use rusqlite::types::Type;
use rusqlite::{Error, Result};
use serde::de::DeserializeOwned;

use crate::check::Report;
use crate::paths;
use crate::platform::FileStat;
use crate::policy::baseline::ContentHash;
use crate::policy::by_name::Named;
use crate::watch::announcement;
use crate::watch::state::{self, Known, Row};

/// The columns that [`read_row`] takes, of which [`read_known`] takes the first seven.
macro_rules! select_rows {
    ($rest:literal) => {
        concat!(
            "SELECT size, inode, modified, changed, companions, settings, format, ",
            "revision, announced, digest, hash, sound_hash, report, accepted FROM files ",
            $rest
        )
    };
}
pub(super) use select_rows;

/// The directory and the name under which a path is stored.
pub(super) fn key(path: &Path) -> (Cow<'_, [u8]>, Cow<'_, [u8]>) {
    let (directory, name) = state::split(path);
    (paths::bytes(directory.as_ref()), paths::bytes(name.as_ref()))
}

pub(super) fn read_known(row: &rusqlite::Row<'_>) -> Result<Known> {
    let (size, inode) = (row.get::<_, i64>(0)? as u64, row.get::<_, i64>(1)? as u64);
    let stat = FileStat { size, inode, modified: row.get(2)?, changed: row.get(3)? };
    Ok(Known { stat, dependencies: row.get(4)?, settings: row.get(5)?, format: named_at(row, 6)? })
}

pub(super) fn read_row(row: &rusqlite::Row<'_>) -> Result<Row> {
    let Known { stat, dependencies, settings, .. } = read_known(row)?;
    let hash = |index: usize| -> Result<_> {
        Ok(row.get::<_, Option<[u8; 16]>>(index)?.map(|bytes| ContentHash(u128::from_be_bytes(bytes))))
    };
    Ok(Row {
        stat,
        dependencies,
        settings,
        revision: row.get(7)?,
        announced: named_at(row, 8)?.zip(row.get(9)?),
        hash: hash(10)?,
        sound_hash: hash(11)?,
        report: report_at(row, 12)?,
        accepted: json_at(row, 13)?,
    })
}

pub(super) fn path_at(row: &rusqlite::Row<'_>, index: usize) -> Result<PathBuf> {
    Ok(paths::from_bytes(row.get_ref(index)?.as_blob()?).into_owned())
}

pub(super) fn joined_path(row: &rusqlite::Row<'_>) -> Result<PathBuf> {
    Ok(path_at(row, 0)?.join(paths::from_bytes(row.get_ref(1)?.as_blob()?)))
}

pub(super) fn named_at<T: Named>(row: &rusqlite::Row<'_>, index: usize) -> Result<Option<T>> {
    let named =
        |name| T::named(name).ok_or_else(|| damaged(index, "a format or verdict has an unknown name"));
    row.get_ref(index)?.as_str_or_null()?.map(named).transpose()
}

pub(super) fn report_at(row: &rusqlite::Row<'_>, index: usize) -> Result<Option<Report>> {
    let report = json_at(row, index)?;
    report.iter().try_for_each(announcement::validate).map_err(|error| damaged(index, error))?;
    Ok(report)
}

fn json_at<T: DeserializeOwned>(row: &rusqlite::Row<'_>, index: usize) -> Result<Option<T>> {
    let parsed = row.get_ref(index)?.as_str_or_null()?.map(serde_json::from_str).transpose();
    parsed.map_err(|error| damaged(index, error))
}

pub(super) fn damaged(index: usize, why: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
    Error::FromSqlConversionFailure(index, Type::Text, why.into())
}

pub(super) fn sink_name(sink: state::Sink) -> &'static str {
    match sink {
        state::Sink::Output => "output",
        state::Sink::Command => "command",
    }
}
