//! Applies a baseline to the records of a run, or gathers a new one from them.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use super::record::{Record, Report};
use crate::catalogue::file;
use crate::policy::Policy;
use crate::policy::baseline::{Baseline, ContentHash, Entry};
use crate::policy::source::SourceError;
use crate::text::Escaped;
use crate::{atomic, paths};

/// More stale entries than this are only counted.
const MOST_STALE_LISTED: usize = 1000;

impl Report {
    /// Hides the findings that the policy's baseline lists for this file and content.
    pub(crate) fn apply_baseline(&mut self, policy: &Policy, path: &Path, hash: Option<ContentHash>) {
        if let Some(((_, baseline), hash)) =
            policy.baseline.as_ref().zip(hash).filter(|_| !self.findings.is_empty())
        {
            let key = baseline.key(&policy.base, path);
            self.hide(|rule| {
                entries_of(baseline, &key).any(|(_, entry)| (entry.rule, entry.hash) == (rule, hash))
            });
        }
    }

    fn hide(&mut self, is_known: impl Fn(&str) -> bool) {
        let totals = self.totals();
        let hidden: u64 =
            totals.iter().filter(|(first, _)| is_known(&first.rule)).map(|(_, total)| total).sum();
        self.baselined += hidden;
        self.retain(|finding| !is_known(&finding.rule));
        if hidden > 0 && self.findings.is_empty() {
            self.notes.clear();
        }
    }
}

/// Applies the policy's baseline to a whole run, and finds its stale entries.
pub(crate) struct BaselineFilter<'a> {
    policy: &'a Policy,
    path: &'a Path,
    baseline: &'a Baseline,
    /// Whether this run checked the file of each entry.
    visited: Vec<bool>,
    stale: Report,
}

impl<'a> BaselineFilter<'a> {
    pub(crate) fn new(policy: &'a Policy) -> Option<Self> {
        let (path, baseline) = policy.baseline.as_ref()?;
        Some(Self {
            policy,
            path,
            baseline,
            visited: vec![false; baseline.entries().count()],
            stale: Report::default(),
        })
    }

    /// A file that went unchecked has no hash, and so no known finding.
    pub(crate) fn filter(&mut self, record: &mut Record, hash: Option<ContentHash>) {
        let key = self.baseline.key(&self.policy.base, &record.path);
        for (index, Entry { rule, hash: known, .. }) in entries_of(self.baseline, &key) {
            self.visited[index] = true;
            let is_found = record.report.findings.iter().any(|finding| finding.rule == rule);
            let is_on =
                || self.policy.scope(&record.path).level(rule, Some(file::STALE_BASELINE.severity)).is_some();
            match hash {
                Some(hash) if hash != known => self.add_stale(&record.path, rule, || "the file has changed"),
                Some(_) if !is_found && is_on() => {
                    self.add_stale(&record.path, rule, || "the file no longer breaks it")
                }
                _ => {}
            }
        }
        record.report.apply_baseline(self.policy, &record.path, hash);
    }

    /// Reports the stale entries as findings about the baseline. Entries outside `roots` were not looked for, so
    /// nothing is said of them.
    pub(crate) fn finish(mut self, roots: &[PathBuf]) -> Option<Record> {
        let (policy, baseline) = (self.policy, self.baseline);
        let roots: HashSet<u128> = roots
            .iter()
            .map(|root| paths::digest(&paths::locate(&policy.base, root, &baseline.root)))
            .collect();
        let visited = std::mem::take(&mut self.visited);
        let is_skipped = |rule: &str| {
            rule.split('/').next().and_then(crate::Format::from_name).is_some_and(|it| policy.skips(it))
        };
        for (entry, _) in
            baseline.entries().zip(visited).filter(|(entry, visited)| !visited && !is_skipped(entry.rule))
        {
            let path = paths::resolve(&baseline.root, &entry.path);
            let is_stdin = path.ends_with("-") && !path.exists();
            let is_under_root =
                |path: &Path| path.ancestors().any(|above| roots.contains(&paths::digest(above)));
            let was_searched = match paths::archive_of(&path) {
                Some(archive) if roots.contains(&paths::digest(&archive)) => true,
                Some(archive) => {
                    policy.opens_archives() && is_under_root(&archive) && !policy.excludes_file(&archive)
                }
                None => !is_stdin && is_under_root(&path),
            };
            if was_searched && !policy.excludes_file(&path) {
                let why = || {
                    if path.exists() { "the file is no longer of a known format" } else { "the file is gone" }
                };
                self.add_stale(&policy.typed(&path), entry.rule, why);
            }
        }
        (!self.stale.findings.is_empty()).then(|| Record::new(policy.typed(self.path), self.stale))
    }

    fn add_stale(&mut self, path: &Path, rule: &str, why: impl FnOnce() -> &'static str) {
        match self.stale.omitted.first_mut() {
            Some((_, count)) => *count += 1,
            None if self.stale.findings.len() == MOST_STALE_LISTED => {
                self.stale.omitted.push((file::STALE_BASELINE.id.to_owned(), 1));
            }
            None => {
                let message = format!(
                    "the entry for {} in {} is stale: {}",
                    Escaped(rule.as_bytes()),
                    paths::shown(path),
                    why()
                );
                self.stale.raise(&self.policy.general_scope(), file::STALE_BASELINE, message);
            }
        }
    }
}

/// Gathers a new baseline from the records of a run.
pub(crate) struct BaselineWriter<'a> {
    policy: &'a Policy,
    path: &'a Path,
    replaced: Baseline,
    baseline: Baseline,
}

impl<'a> BaselineWriter<'a> {
    /// What is at `path` must be an old baseline, so that a slip overwrites nothing else.
    pub(crate) fn new(policy: &'a Policy, path: &'a Path) -> Result<Self, SourceError> {
        let is_taken = path.metadata().is_ok_and(|metadata| !metadata.is_file() || metadata.len() > 0);
        let replaced = if is_taken { Baseline::load(path) } else { Ok(Baseline::new(path)) };
        let replaced = replaced.map_err(|error| SourceError {
            message: format!("{}; remove the file if it is to be overwritten", error.message),
            ..error
        })?;
        Ok(Self { policy, path, replaced, baseline: Baseline::new(path) })
    }

    /// Moves the record's findings into the baseline.
    pub(crate) fn take(&mut self, record: &mut Record, hash: Option<ContentHash>) {
        let Some(hash) = hash else { return self.keep(&record.path) };
        let key = self.baseline.key(&self.policy.base, &record.path);
        for (first, _) in record.report.totals() {
            self.baseline.push(Entry { path: key.as_path().into(), rule: &first.rule, hash });
        }
        record.report.hide(|_| true);
    }

    /// Nothing new is known of an unchecked file or directory, so its entries stay.
    fn keep(&mut self, path: &Path) {
        let key = self.baseline.key(&self.policy.base, path);
        let under = self.replaced.entries_from(&key).take_while(|(_, entry)| entry.path.starts_with(&key));
        under.for_each(|(_, entry)| self.baseline.push(entry));
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.baseline.sort();
        atomic::replace(self.path, |out| self.baseline.write(out))
    }
}

fn entries_of<'a>(baseline: &'a Baseline, key: &Path) -> impl Iterator<Item = (usize, Entry<'a>)> {
    baseline.entries_from(key).take_while(move |(_, entry)| entry.path == key)
}
