//! Historic findings whose files are out of sight. They wait, where no scan looks, for the file to turn up under
//! any name.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::row::Row;
use super::store::Store;
use crate::platform::FileStat;

const DIRECTORY: &str = "retired";
const LONGEST_WAIT: Duration = Duration::from_hours(30 * 24);

pub(super) fn path(inode: u64) -> PathBuf {
    Path::new(DIRECTORY).join(inode.to_string())
}

impl Store {
    pub(crate) fn retire(&mut self, row: &Row) {
        if row.has_historic_finding() {
            let stamp = FileStat { changed: FileStat::now(), ..row.stamp };
            // Neither the scrub nor `accept` may ask for a look at it.
            self.put(&path(stamp.inode), Some(Row { stamp, hash: None, settings: i64::MAX, ..row.clone() }));
        }
    }

    /// The file has turned up, and its own row holds its history again.
    pub(crate) fn end_retirement(&mut self, inode: u64) {
        self.put(&path(inode), None);
    }

    pub(crate) fn expire_retired(&mut self) {
        let directory = Path::new(DIRECTORY);
        for (name, known) in self.files_in(directory) {
            if known.stamp.age() > LONGEST_WAIT {
                self.put(&directory.join(name), None);
            }
        }
    }
}
