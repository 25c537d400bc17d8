//! The state in SQLite, where it outlasts restarts.

mod columns;
mod database;
pub(crate) mod files;
mod inheritance;
mod live;
pub(crate) mod location;
mod queries;
mod updates;

pub(crate) use database::Database;
pub(super) use database::{OpenError, is_damage};
pub(super) use live::Store;
