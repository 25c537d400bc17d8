//! The daemon's memory: what has been saved, and the changes since. Nothing here knows how it is saved.

mod changes;
mod retired;
mod row;
mod saved;
mod view;

pub(super) use changes::{Changes, split};
pub(super) use retired::retired_path;
pub(super) use row::{CHECK_AGAIN, Known, Row};
pub(crate) use saved::SavedState;
pub(super) use saved::{KnownMount, OutboxEntry, ScrubProgress, Sink};
pub(super) use view::{Counts, State};
