//! Watching on Windows and macOS, where one watch covers a whole tree and no event tells of a close.
//!
//! A watch on each directory would not do: Windows would refuse to rename any directory above one, and macOS would
//! restart its stream of events for each.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use notify::event::{ModifyKind, RenameMode};
use notify::{Event, EventKind, RecursiveMode, Watcher};

use super::inbox::Batch;
use crate::platform;
use crate::platform::state_files::FileId;
use crate::watch::hint::Hint;
use crate::watch::jobs::WatchKind;
use crate::watch::roots::has_link;

/// The watched paths, each with what was there when its watch began.
#[derive(Debug, Default)]
pub(super) struct Trees(HashMap<PathBuf, FileId>);

impl Trees {
    /// Adds a watch, unless one covers the path already.
    #[allow(clippy::result_large_err, reason = "it is notify's own error")]
    pub(super) fn watch(
        &mut self,
        notify: &mut impl Watcher,
        path: &Path,
        kind: WatchKind,
    ) -> notify::Result<()> {
        let id = FileId::at(path).ok_or_else(notify::Error::path_not_found)?;
        let is_tree = kind == WatchKind::Contents && path.is_dir();
        // A watch ends when its directory is removed, and another directory may then get the same id.
        let is_alive =
            |top: &Path| notify.watched_paths().is_ok_and(|all| all.iter().any(|it| it.path == top));
        let covers = |top: &Path| {
            self.0.get(top).is_some_and(|&watched| {
                FileId::at(top) == Some(watched)
                    && watched.device == id.device
                    && !has_link(top, path)
                    && is_alive(top)
            })
        };
        if path.ancestors().take(if is_tree { usize::MAX } else { 1 }).any(covers) {
            return Ok(());
        }
        notify.watch(path, if is_tree { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive })?;
        self.0.insert(path.to_owned(), id);
        Ok(())
    }
}

/// What an event says.
#[derive(Debug, Default)]
pub(super) struct Changes {
    hints: Vec<(PathBuf, Hint)>,
    rename: Option<(PathBuf, PathBuf)>,
}

impl Changes {
    pub(super) fn add_to(self, batch: &mut Batch) {
        self.hints.into_iter().for_each(|(path, hint)| batch.add_hint(path, hint));
        self.rename.into_iter().for_each(|(from, to)| batch.add_rename(from, to));
    }
}

#[derive(Debug, Default)]
pub(super) struct EventReader {
    /// Windows gives the two names of a rename in a row. macOS does not pair them.
    old_name: Option<PathBuf>,
}

impl EventReader {
    /// It looks at the disk, and so may block.
    pub(super) fn read(&mut self, Event { kind, paths, .. }: &Event) -> Changes {
        let (old_name, mut changes) = (self.old_name.take(), Changes::default());
        let Some(path) = paths.last() else { return changes };
        let hint = match kind {
            EventKind::Access(_) => return changes,
            // Windows says this of a directory whenever a file in it changes.
            EventKind::Modify(ModifyKind::Any) if path.is_dir() => return changes,
            EventKind::Modify(ModifyKind::Name(RenameMode::To)) => {
                changes.rename = old_name.map(|old| (old, path.clone()));
                Hint::default()
            }
            EventKind::Modify(ModifyKind::Name(mode)) => {
                self.old_name = (*mode == RenameMode::From).then(|| path.clone());
                Hint::VACATED
            }
            EventKind::Create(_) => Hint::default(),
            EventKind::Remove(_) => Hint::VACATED,
            _ => Hint::TOUCHED,
        };
        // An event may spell the name as the writer did, such as `FRUIT~1.FSA`.
        let stored = platform::path::stored_name(path).map(|name| path.with_file_name(name));
        changes.hints = [path.clone()].into_iter().chain(stored).map(|path| (path, hint)).collect();
        changes
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use notify::event::{CreateKind, DataChange};

    use super::*;
    use crate::watch::hint::LastWrite;

    #[test]
    fn one_watch_covers_a_tree_until_its_top_is_replaced() {
        let scratch = tempfile::tempdir().unwrap();
        let (top, mut trees) = (scratch.path().join("top"), Trees::default());
        let mut notify = notify::recommended_watcher(|_| {}).unwrap();
        fs::create_dir_all(top.join("a/b")).unwrap();
        for path in [top.clone(), top.join("a"), top.join("a/b"), top.clone()] {
            trees.watch(&mut notify, &path, WatchKind::Contents).unwrap();
        }
        assert_eq!(trees.0.keys().collect::<Vec<_>>(), [&top]);

        fs::rename(&top, scratch.path().join("old")).unwrap();
        fs::create_dir(&top).unwrap();
        trees.watch(&mut notify, &top, WatchKind::Contents).unwrap();
        assert_eq!(Some(trees.0[&top]), FileId::at(&top));
    }

    #[test]
    fn no_event_makes_the_core_wait_for_a_close_or_scan_a_busy_directory() {
        let mut reader = EventReader::default();
        let mut read = |kind, path: &str| reader.read(&Event::new(kind).add_path(path.into()));
        let renamed = |mode| EventKind::Modify(ModifyKind::Name(mode));
        for kind in [
            EventKind::Create(CreateKind::File),
            EventKind::Modify(ModifyKind::Data(DataChange::Content)),
            EventKind::Modify(ModifyKind::Any),
            renamed(RenameMode::Any),
        ] {
            assert_eq!(read(kind, "absent").hints[0].1.last_write, LastWrite::Unknown);
        }
        assert!(read(EventKind::Modify(ModifyKind::Any), ".").hints.is_empty());

        assert_eq!(read(renamed(RenameMode::To), "new").rename, None);
        assert!(read(renamed(RenameMode::From), "old").hints[0].1.is_vacated);
        assert_eq!(read(renamed(RenameMode::To), "new").rename, Some(("old".into(), "new".into())));
    }
}
