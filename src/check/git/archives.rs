//! Checks the members of an archive against those that it had before the change.

use super::Changes;
use super::history::Version;
use crate::check::archive::{self, Outcomes, Snapshots};
use crate::check::subject::{Origin, Subject};
use crate::policy::Policy;
use crate::source::Content;
use crate::source::archive::ArchiveKind;

impl Changes {
    /// In an unchanged archive, the change concerns only the members that depend on a file outside it.
    pub(in crate::check) fn check_archive(
        &self,
        policy: &Policy,
        subject: Subject<'_>,
        kind: ArchiveKind,
        content: &Content,
    ) -> Outcomes {
        let path = subject.path;
        let before = |base: &Version| {
            let old = base.changes.get(path)?.previous_path(path)?;
            Snapshots::read(policy, Subject::new(&base.cached, old, Origin::Discovered))?.ok()
        };
        let previous = self.bases.iter().filter(|_| self.use_history).find_map(before).unwrap_or_default();
        let mut members = archive::check(policy, subject, kind, content, &previous);
        members.retain(|(_, member)| self.concerns(path, member));
        let reports = members.iter_mut().filter_map(|(_, member)| member.report.as_mut());
        reports.for_each(|report| report.advise_on_history(self.accepting()));
        members
    }
}
