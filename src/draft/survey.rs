//! What is in the tree: each file with its format, its values and its companions.

use std::collections::{BTreeSet, HashMap};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::cover::{Cover, Names};
use crate::check::walk::WalkOptions;
use crate::check::{CachedTree, CheckResult, Keep, Linter, Origin, Record, Run, Skip, Subject, pool};
use crate::finding::Verdict;
use crate::formats::Format;
use crate::policy::Policy;
use crate::policy::facts::Snapshot;

pub(super) struct Survey {
    /// Those of a known format.
    pub files: Vec<File>,
    names: Names,
    /// How many findings each checked file has.
    findings: HashMap<PathBuf, usize>,
}

/// Paths are relative to the top of the tree.
pub(super) struct File {
    pub path: PathBuf,
    pub format: Format,
    pub verdict: Verdict,
    pub snapshot: Option<Snapshot>,
    /// The key and the path of each.
    pub companions: Vec<(&'static str, String)>,
    /// The files that its companions name.
    pub texts: Vec<PathBuf>,
}

impl Survey {
    pub(super) fn new(mut policy: Policy) -> Self {
        policy.keeps_traits = true;
        let (linter, tree) = (Linter { policy: policy.into() }, CachedTree::disk());
        let (mut records, mut others) = (Vec::new(), Vec::new());
        walk(&linter.policy, |result| match result {
            CheckResult::Checked { record, .. } => records.push(*record),
            CheckResult::Skipped(_, Skip::Excluded | Skip::ExcludedDirectory | Skip::MacosAttributes) => {}
            CheckResult::Skipped(path, _) => others.push(path),
        });
        let mut files = Vec::new();
        pool::in_order(
            records.iter(),
            |record| File::new(&linter, &tree, record),
            |file| {
                files.extend(file);
                ControlFlow::Continue(())
            },
        );
        let names = Names::new(records.iter().map(|record| &record.path).chain(&others));
        let findings =
            records.into_iter().map(|record| (record.path, record.report.findings.len())).collect();
        Self { files, names, findings }
    }

    pub(super) fn cover(&self, files: &[&File]) -> Cover {
        self.names.cover(files.iter().map(|file| &*file.path))
    }

    /// The paths that had no finding, and have one under this policy.
    pub(super) fn spoilt_by(&self, policy: &Policy) -> BTreeSet<PathBuf> {
        let mut spoilt = BTreeSet::new();
        walk(policy, |result| {
            if let CheckResult::Checked { record, .. } = result
                && !record.report.findings.is_empty()
                && self.findings.get(&record.path).is_none_or(|&before| before == 0)
            {
                spoilt.insert(record.path);
            }
        });
        spoilt
    }
}

impl File {
    fn new(linter: &Linter, tree: &CachedTree, record: &Record) -> Option<Self> {
        let (format, verdict, base) = (record.report.format?, record.report.verdict(), &linter.policy.base);
        let keep = Keep { snapshot: true, ..Keep::default() };
        let subject = Subject { keep, ..Subject::new(tree, &record.path, Origin::Discovered) };
        let snapshot = (verdict == Verdict::Valid).then(|| linter.check(subject).snapshot).flatten();

        let inside = |path: &Path| path.strip_prefix(base).ok().map(Path::to_owned);
        let (mut companions, mut texts) = (Vec::new(), Vec::new());
        for &kind in format.spec().companion_kinds() {
            let mut candidates =
                record.dependencies.iter().map(|it| it.path()).filter(|path| kind.has_suffix(path));
            let found = candidates.find_map(|path| Some((inside(path)?, tree.references(kind, path).ok()?)));
            // A companion is not its own.
            if let Some((path, references)) = found.filter(|_| !kind.has_suffix(&record.path)) {
                companions.extend(path.to_str().map(|_| (kind.key, crate::paths::lossy(&path).into_owned())));
                texts.extend(references.iter().filter(|path| path.is_file()).filter_map(|path| inside(path)));
            }
        }
        Some(Self { path: record.path.clone(), format, verdict, snapshot, companions, texts })
    }
}

fn walk(policy: &Policy, mut take: impl FnMut(CheckResult)) {
    Run::walk(policy, CachedTree::disk(), &[".".into()], WalkOptions::default()).for_each(|result| {
        take(result);
        ControlFlow::Continue(())
    });
}
