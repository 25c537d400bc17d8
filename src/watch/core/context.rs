//! What one step works on, and the only ways in which it changes a file's row: each comes with its announcement.

use std::path::Path;

use tracing::debug;

use super::protocol::{Action, Now};
use crate::check::Report;
use crate::paths;
use crate::watch::announcement::{self, Announcement};
use crate::watch::roots::Roots;
use crate::watch::state::{Row, State};

pub(super) struct Context<'s, 'a> {
    pub state: &'s mut State<'a>,
    pub now: Now,
    pub actions: Vec<Action>,
    pub announcements: Vec<Announcement>,
}

impl<'s, 'a> Context<'s, 'a> {
    pub(super) fn new(state: &'s mut State<'a>, now: Now) -> Self {
        Self { state, now, actions: Vec::new(), announcements: Vec::new() }
    }

    /// Stores the row, and announces it if it says something new.
    pub(super) fn record(&mut self, roots: &Roots, path: &Path, mut row: Row) {
        let digest = row.digest();
        if digest != row.announced {
            self.announce(roots, path, row.report.clone(), &row);
            row.announced = digest;
        }
        self.state.put(path, Some(row));
    }

    /// The file is out of sight. If it `may_return`, its history is kept.
    pub(super) fn remove(&mut self, roots: &Roots, path: &Path, row: Row, may_return: bool) {
        if row.announced.is_some() {
            self.announce(roots, path, None, &row);
        }
        self.state.retire(&row, self.now.unix);
        self.state.put(path, (may_return && row.accepted.is_some()).then(|| row.dormant()));
    }

    /// An archive has an announcement for each member that has changed.
    fn announce(&mut self, roots: &Roots, path: &Path, report: Option<Report>, old: &Row) {
        let previous = old.announced.map(|(verdict, _)| verdict);
        let stored = previous.and_then(|_| self.state.row(path)?.report);
        let result = report.as_ref().map_or("removed", |report| report.verdict().name());
        debug!("{}: {result}", paths::shown(path));
        for (path, report, previous) in Report::changes(&roots.typed(path), stored.as_ref(), previous, report)
        {
            let time = announcement::time(self.now.unix);
            self.announcements.push(Announcement { path, report, previous, time });
        }
    }
}
