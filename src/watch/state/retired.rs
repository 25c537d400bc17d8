//! Historic findings whose files are out of sight. They wait, where no scan looks, for the file to turn up under
//! any name.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::row::Row;
use super::view::State;
use crate::platform::FileStat;

const DIRECTORY: &str = "retired";
const LONGEST_WAIT: Duration = Duration::from_hours(30 * 24);

pub(crate) fn retired_path(inode: u64) -> PathBuf {
    Path::new(DIRECTORY).join(inode.to_string())
}

impl State<'_> {
    pub(crate) fn retire(&mut self, row: &Row, now: i64) {
        if row.has_historic_finding() {
            let stat = FileStat { changed: now, ..row.stat };
            // Neither the scrub nor `accept` may ask for a check of it.
            self.put(
                &retired_path(stat.inode),
                Some(Row { stat, hash: None, settings: i64::MAX, ..row.clone() }),
            );
        }
    }

    /// The file has turned up, and its own row holds its history again.
    pub(crate) fn end_retirement(&mut self, inode: u64) {
        self.put(&retired_path(inode), None);
    }

    pub(crate) fn expire_retired(&mut self, now: i64) {
        let directory = Path::new(DIRECTORY);
        for (name, known) in self.files_in(directory) {
            if now.saturating_sub(known.stat.changed) > LONGEST_WAIT.as_nanos() as i64 {
                self.put(&directory.join(name), None);
            }
        }
    }
}
