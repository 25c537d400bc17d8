//! Verifies the BagIt bags in an archive. Their manifests may come last, so the payload is unpacked again.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::{Members, Outcomes};
use crate::check::loader::CachedTree;
use crate::check::manifest::{self, DECLARATION, Item, Listed, Search};
use crate::check::subject::{Origin, Outcome, Subject};
use crate::check::walk::{Entry, Status};
use crate::paths;
use crate::policy::severity::is_always_on;
use crate::source::archive::{Archive, member_path};

/// Amends the outcomes of the members of the archive at `path`.
pub(super) fn verify(
    members: &Members<'_>,
    archive: &Archive,
    tree: &CachedTree,
    path: &Path,
    outcomes: &mut Outcomes,
) {
    // What lies after a fault would all seem to be missing.
    if archive.fault.is_some() || !archive.members.iter().any(|member| member.name.ends_with(DECLARATION)) {
        return;
    }
    let (policy, absolute) = (members.policy, members.policy.absolute(path));
    let stored: HashMap<PathBuf, usize> = archive
        .members
        .iter()
        .enumerate()
        .map(|(index, it)| (member_path(&absolute, &it.name), index))
        .collect();
    let mut sorted: Vec<&PathBuf> = stored.keys().collect();
    sorted.sort();
    let entries = sorted.into_iter().map(|path| Entry {
        path: path.clone(),
        origin: Origin::Discovered,
        status: Status::ToCheck,
    });
    let root = [member_path(&absolute, Path::new(""))];
    let mut items: Vec<Item> =
        Listed::new(policy, &*tree.source, entries, Search::Under(&root), &[], &|_| false).collect();
    items.sort_by_cached_key(|item| match item {
        Item::Met(entry, _) => stored.get(&entry.path).copied(),
        _ => None,
    });

    let spelt = |member: &Path| member_path(path, &paths::relative(&root[0], member));
    let mut places: HashMap<PathBuf, usize> =
        outcomes.iter().enumerate().map(|(at, it)| (it.0.clone(), at)).collect();
    let has_failed = |outcome: &Outcome| {
        outcome.report.iter().flat_map(|it| &it.findings).any(|it| is_always_on(&it.rule))
    };
    for item in items {
        let (entry, listing) = match item {
            Item::Bag(declaration, report) => {
                outcomes.push((spelt(&declaration), Outcome { report: Some(report), ..Outcome::default() }));
                continue;
            }
            Item::Met(entry, Some(listing)) | Item::Unmet(entry, Some(listing)) => (entry, listing),
            _ => continue,
        };
        let (member, content) = (spelt(&entry.path), tree.source.open(&entry.path, true));
        if members.is_excluded(&member) || members.limits.passed().is_some() {
            continue;
        }
        let at = *places.entry(member.clone()).or_insert_with(|| {
            outcomes.push((member.clone(), Outcome::default()));
            outcomes.len() - 1
        });
        let outcome = &mut outcomes[at].1;
        let subject = Subject {
            listing: Some(&listing),
            keep: members.outermost.keep,
            ..Subject::new(tree, &member, Origin::Discovered)
        };
        match (listing.missing(policy, &member, &content), content) {
            (Some(missing), _) => *outcome = missing,
            _ if has_failed(outcome) => {}
            (None, Ok(content)) => manifest::verify(policy, subject, &content, outcome),
            (None, Err(error)) => *outcome = crate::check::file::check(policy, subject, Err(error)),
        }
    }
}
