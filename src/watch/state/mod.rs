//! The daemon's memory across restarts.

mod columns;
mod database;
mod inheritance;
pub(crate) mod location;
mod queries;
mod retired;
mod row;
mod store;
mod unsaved;
mod view;

pub(crate) use database::Database;
pub(super) use queries::Sink;
pub(super) use row::{Known, LOOK_AGAIN, Row};
pub(super) use store::Store;
