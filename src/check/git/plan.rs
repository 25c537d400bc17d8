//! Lists the files that a change may concern, and starts git on reading them.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::io;
use std::path::PathBuf;
use std::sync::Mutex;

use super::history::Version;
use super::prevention::ATTRIBUTES_FILE;
use super::selection::{Request, Selection};
use super::{Changes, advice, dependants, settings};
use crate::check::manifest;
use crate::check::subject::Origin;
use crate::paths;
use crate::policy::Policy;
use crate::source::git::{Base, Comparison, Diff, Occasion};
use crate::source::{FileKind, Tree};

impl Changes {
    pub(crate) fn new(policy: &Policy, mut comparison: Comparison, request: Request<'_>) -> io::Result<Self> {
        settings::withhold_tracked_companions(policy, &comparison);
        settings::require_flagged_companions(policy, &comparison)?;
        let config_warnings = settings::config_warnings(policy, &comparison);
        let selection = Selection::narrow(policy, &mut comparison, request)?;
        let Comparison { occasion, tree, base, other_bases, history, mut warnings } = comparison;
        warnings.extend(config_warnings);
        for (path, _) in base.changes.iter().filter(|(_, change)| change.is_unmerged) {
            let path = advice::typed(policy, path);
            warnings.push(format!("{} has a merge conflict, and was not checked", paths::shown(&path)));
        }

        let is_new = |path: &PathBuf| other_bases.iter().all(|other| other.changes.contains_key(path));
        let new = base.changes.iter().filter(|(path, _)| is_new(path));
        let mut files: BTreeMap<PathBuf, FileKind> =
            new.clone().filter_map(|(path, change)| Some((path.clone(), change.kind()?))).collect();
        let to_read =
            new.clone().filter(|(path, it)| it.kind() == Some(FileKind::File) && !policy.excludes_file(path));
        tree.prefetch(to_read.map(|(path, change)| (&**path, request.use_history.then_some(change))));

        let (mut candidates, mut reattributed) = (BTreeSet::new(), HashSet::new());
        if occasion != Occasion::Revision {
            for base in [&base].into_iter().chain(&other_bases) {
                candidates.append(&mut dependants::candidates(
                    policy,
                    &tree,
                    &occasion,
                    base,
                    &mut warnings,
                )?);
            }
            let from_outside =
                dependants::candidates(policy, &tree, &occasion, &selection.outside, &mut warnings)?;
            candidates.extend(from_outside.into_iter().filter(|path| selection.covers(path)));
            let deleted = new.clone().filter(|(_, change)| change.kind().is_none());
            let declarations: BTreeSet<PathBuf> = deleted
                .flat_map(|(path, _)| manifest::possible_bags(path))
                .map(|bag| bag.join(manifest::DECLARATION))
                .collect();
            candidates.extend(declarations.into_iter().filter(|path| tree.metadata(path, false).is_ok()));
            let attributes = new.map(|(path, _)| &**path).filter(|path| path.ends_with(ATTRIBUTES_FILE));
            reattributed.extend(dependants::under_attributes(policy, &tree, attributes)?);
        }
        let unchanged = candidates.into_iter().chain(reattributed.iter().cloned());
        files.extend(unchanged.filter(|path| !policy.excludes_file(path)).map(|path| (path, FileKind::File)));

        let is_strict = occasion == Occasion::Revision && !request.skip_unknown;
        Ok(Self {
            bases: [base].into_iter().chain(other_bases).map(Version::from).collect(),
            history: history.map(|tree| Base { tree, changes: Diff::new() }.into()),
            named_origin: if is_strict { Origin::Named } else { Origin::Discovered },
            opens_named_archives: !request.skip_unknown && !request.from_pre_commit,
            use_history: request.use_history,
            from_pre_commit: request.from_pre_commit,
            blamed_texts: Mutex::default(),
            text_hazards: Mutex::default(),
            warnings: Mutex::new(warnings.into_iter().collect()),
            occasion,
            tree,
            files,
            reattributed,
            selection,
        })
    }
}
