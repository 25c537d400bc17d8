//! One file, several names: history follows renames and links, and a write through one hard link concerns all.

use std::path::Path;

use super::Core;
use super::context::Context;
use crate::platform::FileStat;
use crate::watch::state::{CHECK_AGAIN, Row};

impl Core {
    /// Checks the other names of the file that are `outdated`, since an event names only the one that was used.
    pub(super) fn mark_hard_links(
        &mut self,
        cx: &mut Context<'_, '_>,
        path: &Path,
        inode: u64,
        outdated: impl Fn(&Row) -> bool,
    ) {
        for link in cx.state.paths_with_inode(inode).iter().filter(|link| *link != path) {
            if cx.state.row(link).is_some_and(|row| row.stat.inode == inode && outdated(&row)) {
                self.mark_dirty(cx, link);
                self.pending.get_mut(link).into_iter().for_each(|pending| pending.was_written = true);
            }
        }
    }

    /// A finding that rests on history follows its file to a new name, even if no event told of the rename.
    /// Returns whether the file has to be checked again, against that history.
    pub(super) fn adopt_history(
        &mut self,
        cx: &mut Context<'_, '_>,
        path: &Path,
        own: &Row,
        stat: FileStat,
    ) -> bool {
        let former = (!own.has_history()).then(|| cx.state.with_historic_finding(stat)).flatten();
        former
            .filter(Row::has_history)
            .map(|former| cx.state.put(path, Some(own.with_history_of(former))))
            .is_some()
    }

    /// A file that was changed and then renamed is compared with what it was under its old name.
    pub(super) fn on_rename(&mut self, cx: &mut Context<'_, '_>, from: &Path, to: &Path) {
        let changed =
            if cx.state.has_files_under(from) { self.pending.paths_under(from) } else { vec![from.into()] };
        for path in changed {
            self.pass_history(cx, &path, &moved(&path, from, to), |own| !own.has_history());
        }
    }

    /// A link in a watched tree leads to `target`. If it led elsewhere before, as in a deployment or a ConfigMap,
    /// users see the new files under the names of the old ones, so they are compared with those.
    pub(super) fn on_link(&mut self, cx: &mut Context<'_, '_>, link: &Path, target: &Path) {
        let Some(target) = self.volumes.as_watched(&self.settings.roots, link, target) else { return };
        let former = cx.state.link(link);
        if former.as_ref() == Some(&target) {
            return;
        }
        cx.state.set_link(link, Some(&target));
        let Some(former) = former else { return };
        for path in cx.state.files_under(&former) {
            self.pass_history(cx, &path, &moved(&path, &former, &target), |own| !own.has_historic_finding());
        }
    }

    fn pass_history(
        &mut self,
        cx: &mut Context<'_, '_>,
        from: &Path,
        to: &Path,
        takes_it: impl Fn(&Row) -> bool,
    ) {
        let Some(former) = cx.state.row(from).filter(|row| row.accepted.is_some() && self.is_watched(to))
        else {
            return;
        };
        let own = cx.state.row(to).unwrap_or_default();
        if takes_it(&own) {
            cx.state.put(to, Some(Row { accepted: former.accepted, settings: CHECK_AGAIN, ..own }));
            self.mark_dirty(cx, to);
            self.pending.get_mut(to).into_iter().for_each(|pending| pending.discard_result());
        }
    }
}

fn moved(path: &Path, from: &Path, to: &Path) -> std::path::PathBuf {
    to.components().chain(path.components().skip(from.components().count())).collect()
}
