//! `fmtlint check`

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::Args;
use indicatif::ProgressBar;

use super::git::{GitOptions, Runs};
use super::manifest::ManifestOptions;
use super::options::{BaselineOptions, Global, Reading, Selecting, real_file};
use super::other_configs::OtherConfigs;
use super::reporting::{ReportOptions, Reporting};
use super::{Exit, file_list, path_arguments, progress};
use crate::catalogue::file;
use crate::check::baseline::{BaselineFilter, BaselineWriter};
use crate::check::manifest::ManifestWriter;
use crate::check::walk::WalkOptions;
use crate::check::{CachedTree, CheckResult, Run, Skip};
use crate::paths;
use crate::policy::{Flags, Policy};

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
    /// Skip named files that have no known format
    #[arg(long)]
    skip_unknown: bool,
    /// Apply exclusions to named files too
    #[arg(long)]
    force_exclude: bool,
    /// List each skipped path, with the reason
    #[arg(long)]
    show_skipped: bool,
    /// Compare the checked file with this earlier version
    #[arg(long, value_name = "OLD")]
    previous: Option<PathBuf>,
    #[command(flatten)]
    known: BaselineOptions,
    /// Record the findings in this baseline instead of reporting them
    #[arg(long, value_name = "FILE", conflicts_with = "baseline", value_parser = real_file())]
    write_baseline: Option<PathBuf>,
    #[command(flatten)]
    manifests: ManifestOptions,
    /// Write the SHA-256 of every file, of any format, to this manifest
    #[arg(long, value_name = "FILE", conflicts_with = "in_git")]
    write_manifest: Option<PathBuf>,
    #[command(flatten)]
    git: GitOptions,
    #[command(flatten)]
    selecting: Selecting,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    report: ReportOptions,
}

impl Arguments {
    pub(super) fn run(&self, global: &Global) -> Result<Exit> {
        let started = Instant::now();
        let flags = Flags { deny_warnings: self.report.deny_warnings, ..self.reading.flags(&self.selecting) };
        let policy = self.git.policy(global, self.manifests.add_to(flags))?;
        let policy = &if self.write_baseline.is_some() { policy } else { self.known.load(policy)? };
        let roots = &self.roots()?;
        for root in roots.iter().filter(|root| policy.excludes_directory(root) && root.is_dir()) {
            let shown = paths::shown(root);
            global.complain("warning", format_args!("{shown} is excluded, so nothing in it is checked"));
        }
        let mut filter = BaselineFilter::new(policy);
        let mut writer =
            self.write_baseline.as_deref().map(|path| BaselineWriter::new(policy, path)).transpose()?;
        let manifest =
            self.write_manifest.as_deref().map(|path| ManifestWriter::new(policy, path)).transpose()?;
        let (runs, keep_hashes) = (self.plan(policy, roots)?, filter.is_some() || writer.is_some());
        let mut other_configs = OtherConfigs::new(global, policy);

        let named = [&self.files_from, &self.previous, &self.write_baseline, &self.write_manifest];
        let mut reporting =
            Reporting::begin(&self.report, global, policy, roots.iter().chain(named.into_iter().flatten()))?;
        let (mut exit, mut flow) = (Exit::Clean, ControlFlow::Continue(()));
        let mut differs = false;
        let mut take = |result, bar: &ProgressBar| {
            bar.inc(1);
            let (mut record, hash, is_trouble) = match result {
                CheckResult::Checked { record, hash, is_trouble } => (record, hash, is_trouble),
                CheckResult::Skipped(path, reason) => {
                    reporting.summary.skip(reason);
                    if reason == Skip::UnknownFormat {
                        other_configs.consider(&path);
                    }
                    if self.show_skipped {
                        bar.suspend(|| reporting.show_skipped(&path, reason));
                    }
                    return ControlFlow::Continue(());
                }
            };
            exit = exit.max(if is_trouble { Exit::Trouble } else { Exit::Clean });
            differs |= record.report.has(file::DIGEST) || record.report.has(file::MISSING);
            other_configs.search_above(&record.path);
            filter.iter_mut().for_each(|filter| filter.filter(&mut record, hash));
            writer.iter_mut().for_each(|writer| writer.take(&mut record, hash));
            flow = if reporting.would_print(&record) {
                bar.suspend(|| reporting.add(&record))
            } else {
                reporting.add(&record)
            };
            // A baseline or a manifest is written whole, whoever is listening.
            if self.write_baseline.is_some() || manifest.is_some() { ControlFlow::Continue(()) } else { flow }
        };
        for run in runs {
            let mut run = run?;
            (run.keep_hashes, run.writer) = (keep_hashes, manifest.as_ref());
            if !self.paths.is_empty() || self.files_from.is_some() {
                run.confine_manifests(roots);
            }
            progress::with_bar(
                !self.report.quiet,
                || run.entries(),
                |bar| run.for_each(|result| take(result, bar)),
            );
            run.warnings().iter().for_each(|warning| global.complain("warning", warning));
        }

        if let Some(path) = self.write_baseline.as_ref().filter(|_| exit == Exit::Trouble) {
            let why = "since a path could not be read";
            global.complain("error", format_args!("{} was not written, {why}", paths::shown(path)));
        } else if let Some(writer) = writer {
            writer.finish().context("cannot write the baseline")?;
        }
        if let Some(path) = self.write_manifest.as_ref().filter(|path| differs && self.manifests.names(path))
        {
            let why =
                "since it is the only record of what the files were; leave out --manifest to accept them";
            global.complain("error", format_args!("{} was not written, {why}", paths::shown(path)));
            exit = Exit::Trouble;
        } else if let Some(Err(error)) = manifest.map(ManifestWriter::finish) {
            global.complain("error", error);
            exit = Exit::Trouble;
        }
        let searched: &[PathBuf] = if self.git.is_used() || flow.is_break() { &[] } else { roots };
        if let Some(stale) = filter.and_then(|filter| filter.finish(searched)) {
            let _last = reporting.add(&stale);
            reporting.summary.checked -= 1;
        }
        Ok(reporting.end(Some(started.elapsed()))?.max(exit))
    }

    fn roots(&self) -> Result<Vec<PathBuf>> {
        let mut roots = path_arguments::expand(&self.paths)?;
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
        } else if roots.is_empty() && !self.git.is_used() {
            roots.push(".".into());
        }
        let spelt = |root: PathBuf| match self.git.is_used() {
            true => paths::composed(&root).into_owned(),
            false => paths::as_stored(root),
        };
        Ok(roots.into_iter().map(spelt).collect())
    }

    fn plan<'a>(&self, policy: &'a Policy, roots: &'a [PathBuf]) -> Result<Runs<'a>> {
        if self.git.is_used() {
            return self.git.runs(policy, roots, self.skip_unknown);
        }
        let Self { follow_links, force_exclude, skip_unknown, .. } = *self;
        let options = WalkOptions { follow_links, force_exclude, skip_unknown };
        let mut run = Run::walk(policy, CachedTree::disk(), roots, options);
        if let Some(previous) = &self.previous {
            ensure!(
                matches!(roots, [new] if !new.is_dir()),
                "--previous takes one file to compare with: check --previous OLD NEW"
            );
            run.compare_with(previous)?;
        }
        Ok(Box::new([Ok(run)].into_iter()))
    }
}
