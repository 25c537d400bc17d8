//! A daemon that starts on new roots takes over what the user's other states know of their files.

use std::path::Path;

use super::database::Database;
use super::location;
use super::row::{LOOK_AGAIN, Row};
use super::store::Store;
use crate::watch::roots::Roots;

impl Store {
    pub(crate) fn inherit(&mut self, roots: &Roots) {
        for other in location::all_default().unwrap_or_default() {
            if other != self.path()
                && let Ok(database) = Database::open(&other, false)
            {
                let is_in_use = location::is_in_use(&other);
                let _unreadable_has_no_more_to_give =
                    roots.paths().try_for_each(|root| self.inherit_tree(&database, root, is_in_use));
            }
        }
    }

    fn inherit_tree(&mut self, other: &Database, root: &Path, is_in_use: bool) -> rusqlite::Result<()> {
        let take = |store: &mut Self, path: &Path| -> rusqlite::Result<()> {
            if let Some(row) = other.get(path)?.filter(|_| store.get(path).is_none()) {
                // A running daemon ends the alarms that it raised; those of a stopped one fall to this one.
                store.put(
                    path,
                    Some(if is_in_use { row.dormant() } else { Row { settings: LOOK_AGAIN, ..row } }),
                );
            }
            Ok(())
        };
        take(self, root)?;
        for directory in other.directories_under(root)? {
            other.files_in(&directory)?.into_keys().try_for_each(|name| take(self, &directory.join(name)))?;
            self.save();
        }
        Ok(())
    }
}
