//! Watches the way to each root and companion. A path comes to mean another file when a directory above it is
//! renamed or a link in it is pointed elsewhere, and no event names the path itself.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};
use std::time::Instant;

use super::Engine;
use crate::watch::inbox::{Hint, Writer};

/// As many links as the kernel follows in one path.
const MOST_LINKS: usize = 40;

#[derive(Debug, Default)]
pub(super) struct Ways {
    /// For each directory or link on a way, the paths that lead through it.
    through: HashMap<PathBuf, HashSet<PathBuf>>,
    /// For each real file, the other paths that lead to it.
    aliases: HashMap<PathBuf, HashSet<PathBuf>>,
}

impl Engine {
    /// Follows `path` as the kernel would, arming each directory before looking in it. Returns whether the
    /// file that it leads to is heard. A directory needs a watch of its own.
    pub(super) fn watch_way(&mut self, path: &Path) -> bool {
        if self.watch().poll {
            return false;
        }
        let (mut here, mut ahead, mut links) = (PathBuf::from("/"), path.to_owned(), 0);
        loop {
            let mut components = ahead.components();
            let Some(step) = components.next() else { break };
            let rest = components.as_path().to_owned();
            if let Component::Normal(name) = step {
                self.watcher.arm_names(&here);
                here.push(name);
                self.ways.through.entry(here.clone()).or_default().insert(path.to_owned());
            } else {
                here = crate::paths::resolve(&here, step.as_ref());
            }
            ahead = match here.read_link() {
                Ok(target) if links < MOST_LINKS => {
                    links += 1;
                    here.pop();
                    target.join(rest)
                }
                _ => rest,
            };
        }
        if here.is_dir() {
            return true;
        }
        if here != path {
            self.ways.aliases.entry(here.clone()).or_default().insert(path.to_owned());
        }
        here.parent().is_none_or(|directory| self.watcher.arm(directory))
    }

    /// An entry has come or gone in a directory on some way.
    pub(super) fn hear_of_entry(&mut self, entry: &Path, now: Instant) {
        for path in self.ways.through.get(entry).cloned().unwrap_or_default() {
            self.watch_way(&path);
            // What a file's own directory says of its writer is more exact, and comes as well.
            let writer = if path.is_dir() { Writer::Done } else { Writer::Unknown };
            self.hear(path, Hint { writer, vacated: false }, now);
        }
    }

    /// Passes an event on to the paths that lead to its file.
    pub(super) fn hear_aliases(&mut self, real: &Path, hint: Hint, now: Instant) {
        let aliases = (!self.ways.aliases.is_empty()).then(|| self.ways.aliases.get(real).cloned()).flatten();
        aliases.into_iter().flatten().for_each(|alias| self.hear(alias, hint, now));
    }
}
