//! The flags of `check` that take the files from git.

use std::io::{self, Read};
use std::path::PathBuf;
use std::{env, iter};

use anyhow::{Context, Error, Result, ensure};
use clap::builder::FalseyValueParser;
use clap::{ArgGroup, Args};

use super::options::Global;
use crate::check::Run;
use crate::check::git::{Changes, Request};
use crate::policy::config::Config;
use crate::policy::{Flags, Policy};
use crate::source::git::{Comparison, Push, Repository};
use crate::text::Escaped;

/// A push has a run for each ref, which is planned when its turn comes.
pub(super) type Runs<'a> = Box<dyn Iterator<Item = Result<Run<'a>>> + 'a>;

#[derive(Debug, Args)]
#[command(next_help_heading = "Git")]
#[command(group = ArgGroup::new("in_git").conflicts_with_all(["previous", "follow_links"]))]
pub(super) struct GitOptions {
    /// Check what is staged in git's index, not the work tree
    #[arg(long, group = "in_git")]
    staged: bool,
    /// Check every file of this commit
    #[arg(long, value_name = "REV", group = "in_git")]
    rev: Option<String>,
    /// Check the files that differ between B and its merge base with A
    #[arg(long, value_name = "A..B", group = "in_git")]
    range: Option<String>,
    /// Check a push to this remote; reads the input of git's pre-push hook
    #[arg(long, value_name = "REMOTE", group = "in_git", conflicts_with_all = ["paths", "files_from"])]
    pre_push: Option<String>,
    /// Check a push to this server; reads the input of git's pre-receive hook
    #[arg(long, group = "in_git", conflicts_with_all = ["paths", "files_from"])]
    pre_receive: bool,
    /// With --staged, for the pre-commit framework: check only the given paths, and the files that depend
    /// on a deleted file
    #[arg(long, requires = "staged", conflicts_with_all = ["rev", "range", "pre_push", "pre_receive"])]
    from_pre_commit: bool,
    /// Do not compare files with their earlier versions in git
    #[arg(long, env = "FMTLINT_ACCEPT_CHANGES", value_parser = FalseyValueParser::new())]
    accept_changes: bool,
}

impl GitOptions {
    pub(super) fn is_used(&self) -> bool {
        self.staged
            || self.pre_receive
            || [&self.rev, &self.range, &self.pre_push].iter().any(|it| it.is_some())
    }

    /// Where there is no work tree, the config's directory stands for its top, so that the globs match.
    pub(super) fn policy(&self, global: &Global, mut flags: Flags) -> Result<Policy> {
        if !self.is_used() {
            return global.policy(flags);
        }
        // These need not be on the disk.
        let companions = std::mem::take(&mut flags.companions);
        let policy =
            if self.pre_receive { on_server(global)?.policy(flags)? } else { global.policy(flags)? };
        let is_bare = || self.pre_receive || Repository::find().is_ok_and(|found| found.work_tree.is_none());
        let is_moved = !self.staged
            && !policy.config.sources.is_empty()
            && policy.config.root != policy.base
            && is_bare();
        let mut policy = match is_moved.then(|| policy.config.root.clone()) {
            Some(top) => Policy::new(policy.config, policy.flags, top).map_err(Error::msg)?,
            None => policy,
        };
        policy.flags.companions =
            companions.into_iter().map(|(key, path)| (key, policy.absolute(&path))).collect();
        Ok(policy)
    }

    pub(super) fn runs<'a>(
        &self,
        policy: &'a Policy,
        roots: &'a [PathBuf],
        skip_unknown: bool,
    ) -> Result<Runs<'a>> {
        let Self { accept_changes, from_pre_commit, .. } = *self;
        let request = Request { roots, use_history: !accept_changes, skip_unknown, from_pre_commit };
        let failure = match self.rev.as_ref().or(self.range.as_ref()) {
            Some(revisions) => format!("cannot check {}", Escaped(revisions.as_bytes())),
            None => format!("cannot check the {}", if self.staged { "staged files" } else { "push" }),
        };
        let mut runs = self.comparisons(policy).context(failure.clone())?.map(move |comparison| {
            let changes = comparison.and_then(|comparison| Changes::new(policy, comparison, request));
            Ok(Run::changes(policy, changes.context(failure.clone())?))
        });
        // A mistake in the request shows before the report begins.
        let first: Option<Result<Run<'_>>> = runs.next();
        Ok(Box::new(first.transpose()?.map(Ok).into_iter().chain(runs)))
    }

    fn comparisons(&self, policy: &Policy) -> Result<Box<dyn Iterator<Item = io::Result<Comparison>>>> {
        let base = &policy.base;
        Ok(match (&self.rev, &self.range, &self.pre_push) {
            (Some(revision), ..) => Box::new(iter::once(Comparison::revision(base, revision))),
            (_, Some(range), _) => Box::new(iter::once(Comparison::range(base, range))),
            (.., Some(remote)) => {
                // The pre-commit framework consumes the input, and gives its first ref in variables.
                let given = ["REMOTE_NAME", "LOCAL_BRANCH", "REMOTE_BRANCH"]
                    .map(|it| env::var(format!("PRE_COMMIT_{it}")));
                Box::new(match (hook_input()?, given) {
                    (input, [Ok(remote), Ok(source), Ok(name)]) if input.is_empty() => {
                        Push::sent_ref(base, &remote, &source, &name)?
                    }
                    (input, _) => Push::sent(base, remote, &input)?,
                })
            }
            _ if self.pre_receive => Box::new(Push::received(base, &hook_input()?)?),
            _ => Box::new(iter::once(Comparison::staged(base))),
        })
    }
}

/// On a server a config is looked for only in the git directory, since a push may be checked out above it.
pub(super) fn on_server(global: &Global) -> Result<Global> {
    if global.config.is_some() || global.no_config {
        return Ok(global.clone());
    }
    let directory =
        Repository::find().and_then(|found| found.git_directory()).context("cannot find the repository")?;
    let config = Config::discover(&directory).filter(|path| path.parent() == Some(&directory));
    Ok(Global { no_config: config.is_none(), config, ..global.clone() })
}

fn hook_input() -> Result<Vec<u8>> {
    const LONGEST: u64 = 256 << 20;
    let mut input = Vec::new();
    let length = io::stdin().take(LONGEST).read_to_end(&mut input)?;
    ensure!((length as u64) < LONGEST, "the list of refs is longer than the limit of {} MiB", LONGEST >> 20);
    Ok(input)
}
