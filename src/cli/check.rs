//! `fmtlint check`

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::Args;
use clap::builder::FalseyValueParser;
use indicatif::ProgressBar;

use super::options::{Global, Reading, Selecting};
use super::reporting::{ReportOptions, Reporting};
use super::{Exit, file_list, progress};
use crate::catalogue::{self, file};
use crate::finding::Severity;
use crate::paths;
use crate::policy::Flags;
use crate::policy::baseline::ContentHash;
use crate::policy::facts::Snapshot;
use crate::scan::baselining::Baselining;
use crate::scan::companions::Companions;
use crate::scan::git::Staged;
use crate::scan::walk::{Entry, Walk};
use crate::scan::{Budget, Checker, Content, Keep, Origin, Outcome, Record, Scratch, Subject, pool};

#[derive(Debug, Args)]
pub(super) struct Arguments {
    /// Files, directories, or - for standard input [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Also check the paths in this list, separated by newlines or NULs; - is standard input
    #[arg(long, value_name = "FILE")]
    files_from: Option<PathBuf>,
    /// Follow symbolic links in directories too
    #[arg(long)]
    follow_links: bool,
    /// Pass over named files of no known format, as a walk does
    #[arg(long)]
    skip_unknown: bool,
    /// Apply exclusions to named files too
    #[arg(long)]
    force_exclude: bool,
    /// Check what is staged in git's index, not the work tree
    #[arg(long, conflicts_with_all = ["previous", "follow_links"])]
    staged: bool,
    /// With --staged, do not compare files with their versions in HEAD
    #[arg(long, env = "FMTLINT_ACCEPT_CHANGES", value_parser = FalseyValueParser::new())]
    accept_changes: bool,
    /// Take this file as the last accepted version of the one being checked
    #[arg(long, value_name = "OLD")]
    previous: Option<PathBuf>,
    /// Pass over the findings that this baseline lists
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Record the findings in this baseline instead of reporting them
    #[arg(long, value_name = "FILE", conflicts_with = "baseline")]
    write_baseline: Option<PathBuf>,
    #[command(flatten)]
    selecting: Selecting,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    report: ReportOptions,
}

/// A file's record, unless it was passed over.
struct Checked {
    record: Option<Box<Record>>,
    hash: Option<ContentHash>,
    /// The user asked for it, and it could not be read.
    is_trouble: bool,
}

impl Checked {
    fn new(path: PathBuf, outcome: Outcome, is_named: bool) -> Self {
        let is_trouble =
            is_named && outcome.report.as_ref().is_some_and(|report| report.has(file::UNREADABLE));
        Self {
            record: outcome.report.map(|report| Box::new(Record { path, report })),
            hash: outcome.hash,
            is_trouble,
        }
    }
}

impl Arguments {
    pub(super) fn run(&self, global: &Global) -> Result<Exit> {
        let started = Instant::now();
        let flags = Flags { deny_warnings: self.report.deny_warnings, ..self.reading.flags(&self.selecting) };
        let policy = &global.policy(flags)?;
        let roots = &self.roots()?;
        for root in roots.iter().filter(|root| policy.excludes_directory(root) && root.is_dir()) {
            let shown = paths::shown(root);
            global.complain("warning", format_args!("{shown} is excluded, so nothing in it is checked"));
        }
        let mut baselining = match (&self.baseline, &self.write_baseline) {
            (Some(path), _) => Some(Baselining::apply(policy, path)?),
            (_, Some(path)) => Some(Baselining::gather(policy, path)?),
            _ => None,
        };
        let staged = self
            .staged
            .then(|| Staged::list(policy, roots))
            .transpose()
            .context("cannot check the staged files")?;
        let on_disk = Companions::on_disk();
        let checker = Checker {
            policy,
            companions: staged.as_ref().map_or(&on_disk, |staged| &staged.companions),
            budget: &Budget::default(),
            keep: Keep { hash: baselining.is_some(), snapshot: false },
        };
        let previous = self.previous.as_deref().map(|old| remember(checker, old, roots)).transpose()?;

        let named = [&self.files_from, &self.previous, &self.baseline, &self.write_baseline];
        let mut reporting =
            Reporting::begin(&self.report, global, policy, roots.iter().chain(named.into_iter().flatten()))?;
        let (mut exit, mut flow) = (Exit::Clean, ControlFlow::Continue(()));
        let mut take = |Checked { record, hash, is_trouble }, bar: &ProgressBar| {
            exit = exit.max(if is_trouble { Exit::Trouble } else { Exit::Clean });
            bar.inc(1);
            let Some(mut record) = record else {
                reporting.summary.skipped += 1;
                return ControlFlow::Continue(());
            };
            baselining.iter_mut().for_each(|baselining| baselining.filter(&mut record, hash));
            flow = if reporting.would_print(&record) {
                bar.suspend(|| reporting.add(&record))
            } else {
                reporting.add(&record)
            };
            // A baseline is written whole, whoever is listening.
            if self.write_baseline.is_some() { ControlFlow::Continue(()) } else { flow }
        };
        match &staged {
            Some(staged) => progress::with_bar(
                !self.report.quiet,
                || staged.files.iter(),
                |bar| {
                    let check = |file, scratch: &mut Scratch| {
                        let outcome = staged.check(checker, file, !self.accept_changes, scratch);
                        Checked::new(file.path.clone(), outcome, false)
                    };
                    pool::in_order(staged.files.iter(), check, |checked| take(checked, bar));
                },
            ),
            None => {
                let walk =
                    Walk { policy, follow_links: self.follow_links, force_exclude: self.force_exclude };
                progress::with_bar(
                    !self.report.quiet,
                    || walk.entries(roots),
                    |bar| {
                        let check = |entry, scratch: &mut Scratch| {
                            self.check(checker, entry, previous.as_ref(), scratch)
                        };
                        pool::in_order(walk.entries(roots), check, |checked| take(checked, bar));
                    },
                );
            }
        }

        if let Some(path) = self.write_baseline.as_ref().filter(|_| exit == Exit::Trouble) {
            let why = "since a path could not be read";
            global.complain("error", format_args!("{} was not written, {why}", paths::shown(path)));
        } else if let Some(baselining) = baselining {
            let searched: &[PathBuf] = if self.staged || flow.is_break() { &[] } else { roots };
            for stale in baselining.finish(searched).context("cannot write the baseline")?.iter() {
                let _last = reporting.add(stale);
                reporting.summary.checked -= 1;
            }
        }
        Ok(reporting.end(Some(started.elapsed()))?.max(exit))
    }

    fn roots(&self) -> Result<Vec<PathBuf>> {
        let mut roots = self.paths.clone();
        if let Some(list) = &self.files_from {
            let reads_stdin = roots.iter().any(|root| root.as_os_str() == "-");
            ensure!(
                !reads_stdin || list.as_os_str() != "-",
                "standard input cannot be both a file and the list of files"
            );
            roots.extend(
                file_list::read(list)
                    .with_context(|| format!("cannot read the list {}", paths::shown(list)))?,
            );
        } else if roots.is_empty() && !self.staged {
            roots.push(".".into());
        }
        Ok(roots)
    }

    fn check(
        &self,
        checker: Checker<'_>,
        entry: Entry,
        previous: Option<&Snapshot>,
        scratch: &mut Scratch,
    ) -> Checked {
        let limit = checker.policy.max_file_size();
        let (content, path, is_named) = match entry {
            Entry::Stdin => (Content::stdin(limit), "-".into(), true),
            Entry::Named(path) => (Content::open_named(&path, limit), path, true),
            Entry::Met(path) => (Content::open(&path, self.follow_links), path, false),
            Entry::Unreadable(path, error, is_named) => (Err(error), path, is_named),
        };
        let origin = if is_named && !self.skip_unknown { Origin::Named } else { Origin::Met };
        let outcome = checker.check_opened(Subject { path: &path, origin, previous }, content, scratch);
        Checked::new(path, outcome, is_named)
    }
}

/// Reads the file that `--previous` names.
fn remember(checker: Checker<'_>, old: &Path, roots: &[PathBuf]) -> Result<Snapshot> {
    ensure!(
        matches!(roots, [new] if !new.is_dir()),
        "--previous takes one file to compare with: check --previous OLD NEW"
    );
    let remembering = Checker { keep: Keep { snapshot: true, hash: false }, ..checker };
    let content = Content::open_named(old, checker.policy.max_file_size());
    let outcome =
        remembering.check_opened(Subject::new(old, Origin::Named), content, &mut Scratch::default());
    // The counts of a damaged file are unknown, and every comparison with them would hold.
    let findings = || outcome.report.iter().flat_map(|report| &report.findings);
    let damage =
        findings().find(|found| found.severity == Severity::Error && catalogue::find(&found.rule).is_some());
    outcome.snapshot.filter(|_| damage.is_none()).with_context(|| {
        let why = damage.or(findings().next()).map_or("its format is unknown", |finding| &finding.message);
        format!("cannot compare with {}: {why}", paths::shown(old))
    })
}
