//! Applies a baseline to the records of a run, or gathers a new one from them.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use super::record::{Record, Report};
use crate::catalogue::file;
use crate::policy::Policy;
use crate::policy::baseline::{Baseline, ContentHash};
use crate::policy::source::{Source, SourceError};
use crate::{atomic, paths};

pub(crate) struct BaselineFilter<'a> {
    policy: &'a Policy,
    path: &'a Path,
    /// The directory that entries are relative to.
    root: PathBuf,
    baseline: Baseline,
    /// While findings are being added to the baseline, the one that it is to replace.
    replaced: Option<Baseline>,
    /// The listed files that this run checked.
    visited: HashSet<PathBuf>,
    stale: Report,
}

impl<'a> BaselineFilter<'a> {
    pub(crate) fn apply(policy: &'a Policy, path: &'a Path) -> Result<Self, SourceError> {
        let baseline = Baseline::parse(&Source::read(path, Baseline::SIZE_LIMIT)?)?;
        Ok(Self { baseline, replaced: None, ..Self::empty(policy, path) })
    }

    /// Starts a new baseline. What is at `path` must be an old one, so that a slip overwrites nothing else.
    pub(crate) fn gather(policy: &'a Policy, path: &'a Path) -> Result<Self, SourceError> {
        if !path.metadata().is_ok_and(|metadata| !metadata.is_file() || metadata.len() > 0) {
            return Ok(Self::empty(policy, path));
        }
        let old = Self::apply(policy, path).map_err(|error| SourceError {
            message: format!("{}; remove the file if it is to be overwritten", error.message),
            ..error
        })?;
        Ok(Self { replaced: Some(old.baseline), ..Self::empty(policy, path) })
    }

    fn empty(policy: &'a Policy, path: &'a Path) -> Self {
        let directory = paths::directory_of(path);
        let root = directory.canonicalize().unwrap_or_else(|_| policy.absolute(directory));
        let (baseline, visited, stale) = Default::default();
        Self { policy, path, root, baseline, replaced: Some(Baseline::default()), visited, stale }
    }

    /// Hides the known findings of a file. One that went unchecked has no hash, and so none.
    pub(crate) fn filter(&mut self, record: &mut Record, hash: Option<ContentHash>) {
        let key = paths::relative(&self.root, &paths::locate(&self.policy.base, &record.path, &self.root))
            .into_owned();
        match (&self.replaced, hash) {
            (Some(_), Some(hash)) => {
                for finding in &record.report.findings {
                    self.baseline.insert(key.clone(), finding.rule.to_string(), hash);
                }
            }
            // Nothing new is known of an unchecked file or directory, so its entries stay.
            (Some(replaced), None) => {
                let under = replaced.0.range(key.clone()..).take_while(|(path, _)| path.starts_with(&key));
                self.baseline.0.extend(under.map(|(path, known)| (path.clone(), known.clone())));
            }
            (None, _) => {}
        }
        let Some(known) = self.baseline.0.get(&key) else { return };
        self.visited.insert(key);
        let Some(hash) = hash else { return };

        let scope = self.policy.scope(&record.path);
        let report = &mut record.report;
        for (rule, known_hash) in known {
            let is_found = report.findings.iter().any(|finding| finding.rule == *rule);
            let why =
                if *known_hash != hash { "the file has changed" } else { "the file no longer breaks it" };
            if *known_hash != hash
                || !is_found && scope.level(rule, Some(file::STALE_BASELINE.severity)).is_some()
            {
                add_stale(&mut self.stale, self.policy, &record.path, rule, why);
            }
        }
        let is_known = |rule: &str| known.contains(&(rule.to_owned(), hash));
        report.baselined =
            report.totals().iter().filter(|(first, _)| is_known(&first.rule)).map(|(_, total)| total).sum();
        report.retain(|finding| !is_known(&finding.rule));
        if report.baselined > 0 && report.findings.is_empty() {
            report.notes.clear();
        }
    }

    /// Writes the new baseline, or reports the stale entries of the old one as findings about it.
    /// Entries outside `roots` were not looked for, so nothing is said of them.
    pub(crate) fn finish(mut self, roots: &[PathBuf]) -> io::Result<Option<Record>> {
        if self.replaced.is_some() {
            return atomic::replace(self.path, |out| self.baseline.write(out)).map(|()| None);
        }
        let roots: HashSet<PathBuf> =
            roots.iter().map(|root| paths::locate(&self.policy.base, root, &self.root)).collect();
        for (key, known) in self.baseline.0.iter().filter(|(key, _)| !self.visited.contains(*key)) {
            let path = paths::resolve(&self.root, key);
            let is_stdin = path.ends_with("-") && !path.exists();
            let was_searched = !is_stdin && path.ancestors().any(|ancestor| roots.contains(ancestor));
            if was_searched && !self.policy.excludes_file(&path) {
                let why = if path.exists() {
                    "the file is no longer of a known format"
                } else {
                    "the file is gone"
                };
                for (rule, _) in known {
                    add_stale(&mut self.stale, self.policy, &self.policy.typed(&path), rule, why);
                }
            }
        }
        Ok((!self.stale.findings.is_empty()).then(|| Record::new(self.path.to_owned(), self.stale)))
    }
}

fn add_stale(report: &mut Report, policy: &Policy, path: &Path, rule: &str, why: &str) {
    let rule = crate::text::Escaped(rule.as_bytes());
    let message = format!("the entry for {rule} in {} is stale: {why}", paths::shown(path));
    report.raise(&policy.general_scope(), file::STALE_BASELINE, message);
}
