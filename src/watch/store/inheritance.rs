//! A daemon that starts on new roots takes over what the user's other states know of their files.

use std::path::Path;

use anyhow::Result;

use super::database::Database;
use super::{files, location};
use crate::watch::roots::Roots;
use crate::watch::state::{CHECK_AGAIN, Changes, Row, SavedState, State};

/// `path` is the real path of the state that is `own`.
pub(super) fn inherit(own: &Database, path: &Path, roots: &Roots) {
    for other in location::all_default().unwrap_or_default() {
        if files::real_path(&other) != path
            && let Ok(database) = Database::open(&other, false)
        {
            let _unreadable_has_no_more_to_give = copy(&database, own, roots, files::is_in_use(&other));
        }
    }
}

fn copy(other: &Database, own: &Database, roots: &Roots, is_in_use: bool) -> Result<()> {
    let mut to_visit: Vec<_> = roots.paths().map(Path::to_owned).collect();
    while let Some(directory) = to_visit.pop() {
        to_visit.extend(other.subdirectories(&directory)?);
        let mut changes = Changes::default();
        let mut state = State::new(Some(own), &mut changes);
        let files = other.files_in(&directory)?.into_keys().map(|name| directory.join(name));
        for path in files.chain([directory.clone()]) {
            if let Some(row) = other.row(&path)?.filter(|_| state.row(&path).is_none()) {
                // A running daemon ends the alarms that it raised; those of a stopped one fall to this one.
                state.put(
                    &path,
                    Some(if is_in_use { row.dormant() } else { Row { settings: CHECK_AGAIN, ..row } }),
                );
            }
        }
        own.save(&changes)?;
    }
    Ok(())
}
