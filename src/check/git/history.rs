//! The versions that a changed file is compared with.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::dependants::format_by_name;
use crate::catalogue::file::UNREADABLE;
use crate::check::file;
use crate::check::identify::formats_that_may_list;
use crate::check::loader::CachedTree;
use crate::check::skip::Skip;
use crate::check::subject::{Origin, Outcome, Subject};
use crate::check::wrong_content::is_archive;
use crate::damage;
use crate::formats::Probe;
use crate::policy::Policy;
use crate::policy::facts::Snapshot;
use crate::source::archive::ArchiveKind;
use crate::source::git::{Base, Diff, GitTree};
use crate::source::{Content, FileKind, Tree, lfs};

/// From this size on, reading a blob to its end takes long enough to be worth avoiding.
const SMALLEST_SCREENED: u64 = 16 << 20;

/// A tree from before the change, with the companions that it had then.
pub(super) struct Version {
    pub tree: Arc<GitTree>,
    pub cached: CachedTree,
    /// What differs from it.
    pub changes: Diff,
}

impl From<Base> for Version {
    fn from(Base { tree, changes }: Base) -> Self {
        Self { cached: CachedTree::over_disk(tree.clone()), tree, changes }
    }
}

/// What is known of a file's earlier versions.
#[derive(Default)]
pub(super) struct History {
    snapshots: Vec<Snapshot>,
    /// Why a version could not be read.
    failure: Option<io::Error>,
    /// Why one that was read could not be judged.
    obstacle: Option<&'static str>,
}

impl History {
    /// Adds the file that `version` has at `path`, if any.
    pub(super) fn add(&mut self, policy: &Policy, version: &Version, path: &Path) {
        if version.tree.metadata(path, false).is_ok_and(|metadata| metadata.kind != FileKind::File) {
            return;
        }
        let content = match version.tree.open(path, false) {
            Ok(content) if is_foreign(policy, path, &content) => return,
            Ok(content) => content,
            Err(error) => {
                return self.failure = Some(error).filter(|it| it.kind() != io::ErrorKind::NotFound);
            }
        };
        let is_pointer = lfs::Pointer::of(&content).is_some();
        let subject = Subject::new(&version.cached, path, Origin::Discovered).for_snapshot();
        match file::check(policy, subject, Ok(content)) {
            Outcome { snapshot: Some(snapshot), .. } => self.snapshots.push(snapshot),
            _ if is_pointer => self.obstacle = Some("Git LFS has not fetched"),
            _ if version.tree.is_still_filtered(path) => self.obstacle = Some("is stored through a filter"),
            Outcome { report: Some(report), .. } if report.format.is_some() => {
                self.obstacle = Some("could not be read whole")
            }
            _ => {}
        }
    }

    /// Checks a file against each version, until one gives a finding.
    pub(super) fn check(&self, policy: &Policy, subject: Subject<'_>, content: &Content) -> Outcome {
        let against = |previous| file::check(policy, Subject { previous, ..subject }, Ok(content.clone()));
        let is_historic =
            |outcome: &Outcome| outcome.report.iter().flat_map(|it| &it.findings).any(|it| it.historic);
        let mut outcome = match self.snapshots.first() {
            None if is_foreign(policy, subject.path, content) && subject.origin != Origin::Named => {
                let is_archive = content.part(0, Probe::WINDOW as u64).is_ok_and(|head| is_archive(&head));
                Outcome {
                    skip: if is_archive { Skip::Archive } else { Skip::UnknownFormat },
                    ..Outcome::default()
                }
            }
            first => against(first),
        };
        if !is_historic(&outcome) {
            outcome =
                self.snapshots.iter().skip(1).map(Some).map(against).find(is_historic).unwrap_or(outcome);
        }
        if let Some(error) = &self.failure {
            let message = format!("cannot read its previous version: {error}");
            outcome.report.get_or_insert_default().raise(&policy.scope(subject.path), UNREADABLE, message);
        }
        if let Some((report, obstacle)) = outcome.report.as_mut().zip(self.obstacle) {
            report
                .notes
                .push(format!("not checked: the comparisons with its previous version, which {obstacle}"));
        }
        outcome
    }
}

/// Whether a large blob is plainly none of ours. git cannot seek, so its end would cost a pass over all of it; but
/// only a file that begins as text is known by its end alone.
fn is_foreign(policy: &Policy, path: &Path, content: &Content) -> bool {
    let (name, size) = (path.file_name().unwrap_or_default().as_encoded_bytes(), content.size());
    let is_expected = || policy.scope(path).format().or(format_by_name(path)).is_some();
    let is_other_binary = |head: Vec<u8>| {
        let probe = Probe::ends(name, size, &head, &[]);
        let is_opened = policy.opens_archives() && ArchiveKind::of_head(&head).is_some();
        !is_opened && head.contains(&0) && probe.detect().or_else(|| damage::recognise(&probe)).is_none()
    };
    size >= SMALLEST_SCREENED
        && !is_expected()
        && formats_that_may_list(name, size).next().is_none()
        && content.part(0, Probe::WINDOW as u64).is_ok_and(is_other_binary)
}
