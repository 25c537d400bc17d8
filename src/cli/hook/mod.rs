//! `fmtlint hook`

mod advice;
mod script;

use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};

use super::options::Global;
use super::{Cli, Exit, git, output};
use crate::policy::Flags;
use crate::source::git::{Hooks, Repository};
use crate::{atomic, paths};

#[derive(Debug, Subcommand)]
pub(super) enum Action {
    /// Check the files of every commit, merge or push in this repository
    Install {
        #[command(flatten)]
        hook: Hook,
        /// Flags for `fmtlint check`, such as --deny-warnings; paths start where git runs the hook
        #[arg(last = true, value_name = "FLAG")]
        flags: Vec<String>,
    },
    /// Remove a hook that `install` wrote
    Uninstall(Hook),
}

#[derive(Debug, Clone, Copy, Args)]
pub(super) struct Hook {
    /// Which of git's hooks
    #[arg(long = "type", value_name = "TYPE", value_enum, default_value_t)]
    kind: HookType,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
#[expect(clippy::enum_variant_names, reason = "they are git's names")]
enum HookType {
    /// Before a commit
    #[default]
    PreCommit,
    /// Before a merge that has no conflicts
    PreMergeCommit,
    /// Before a push leaves this clone
    PrePush,
    /// Before this server takes a push
    PreReceive,
}

impl HookType {
    fn name(self) -> &'static str {
        match self {
            Self::PreCommit => "pre-commit",
            Self::PreMergeCommit => "pre-merge-commit",
            Self::PrePush => "pre-push",
            Self::PreReceive => "pre-receive",
        }
    }

    /// The flag of `check`, as a shell script has it.
    fn flag(self) -> &'static str {
        match self {
            Self::PreCommit | Self::PreMergeCommit => "--staged",
            Self::PrePush => "--pre-push=\"$1\"",
            Self::PreReceive => "--pre-receive",
        }
    }

    fn reads_input(self) -> bool {
        matches!(self, Self::PrePush | Self::PreReceive)
    }
}

enum Present {
    Nothing,
    Ours,
    Another,
}

impl Action {
    pub(super) fn run(&self, global: &Global) -> Result<Exit> {
        let (&Self::Install { hook: Hook { kind }, .. } | &Self::Uninstall(Hook { kind })) = self;
        let find = |found: Repository| Ok((found.hooks(kind == HookType::PreReceive)?, found));
        let (Hooks { directory, is_shared }, repository) =
            Repository::find().and_then(find).context("cannot find the repository's hooks")?;
        let hook = directory.join(kind.name());
        let shown = paths::shown(&hook);
        let done = match (self, present(&hook)) {
            (Self::Install { flags, .. }, present) => {
                let flags = check_flags(global, &repository, kind, flags)?;
                if let Some(advice) =
                    advice::instead(&hook, kind, &flags, matches!(present, Present::Another))
                {
                    bail!(advice);
                }
                install(&hook, &script::write(kind, &flags), present)
                    .with_context(|| format!("cannot write {shown}"))?;
                "Installed"
            }
            (Self::Uninstall(_), Present::Another) => {
                bail!("{shown} is not the hook that fmtlint wrote, and was left as it is")
            }
            (Self::Uninstall(_), Present::Ours) => {
                fs::remove_file(&hook).with_context(|| format!("cannot remove {shown}"))?;
                "Removed"
            }
            (Self::Uninstall(_), Present::Nothing) => "There is no",
        };
        if is_shared {
            global.complain("warning", "core.hooksPath is set globally, so all repositories share this hook");
        }
        output::print(|out| writeln!(out, "{done} {shown}"))
    }
}

fn install(hook: &Path, script: &str, present: Present) -> std::io::Result<()> {
    fs::create_dir_all(paths::directory_of(hook))?;
    let Present::Ours = present else { return atomic::create(hook, 0o777, script.as_bytes()) };
    atomic::replace(hook, |out| out.write_all(script.as_bytes()))?;
    // git passes over a hook that has lost its permission to run.
    atomic::set_mode(hook, 0o755)
}

fn present(hook: &Path) -> Present {
    let Ok(metadata) = hook.symlink_metadata() else { return Present::Nothing };
    let text = if metadata.is_file() { fs::read_to_string(hook).unwrap_or_default() } else { String::new() };
    if script::is_ours(&text) { Present::Ours } else { Present::Another }
}

/// All the flags that the hook is to pass on. A mistake in them shows now, and not at the next commit.
fn check_flags(
    global: &Global,
    repository: &Repository,
    kind: HookType,
    given: &[String],
) -> Result<Vec<String>> {
    let mut flags = Vec::new();
    if global.config.is_some() {
        let policy = global.policy(Flags::default())?;
        let path = &policy.config.sources.first().context("the config cannot be found")?.path;
        // Each work tree has its own copy of a tracked config, and the clone may be moved.
        let inside = repository.work_tree.as_ref().and_then(|top| path.strip_prefix(top).ok());
        let is_private = || repository.git_directory().is_ok_and(|directory| path.starts_with(directory));
        let tracked = inside.filter(|_| !is_private());
        ensure!(
            kind != HookType::PreReceive || tracked.is_none(),
            "a push could change {}; keep a server's config outside the work tree",
            paths::shown(path)
        );
        flags.push(format!(
            "--config={}",
            str::from_utf8(&paths::bytes(tracked.unwrap_or(path)))
                .ok()
                .context("the config's path is not UTF-8")?
        ));
    } else if kind == HookType::PreReceive && !global.no_config {
        let server = git::on_server(global)?;
        server.policy(Flags::default())?;
        if server.no_config {
            let config = repository.git_directory()?.join("fmtlint.toml");
            global
                .complain("note", format_args!("the defaults apply until {} exists", paths::shown(&config)));
        }
    }
    flags.extend(global.no_config.then(|| "--no-config".to_owned()));
    flags.extend((global.color != ColorChoice::Auto).then(|| format!("--color={}", global.color)));
    flags.extend_from_slice(given);

    ensure!(
        !flags.iter().any(|flag| flag.contains(char::is_control)),
        "a hook's flags cannot hold control characters"
    );
    // Every hook is quiet already.
    flags.retain(|flag| flag != "--quiet" && flag != "-q");
    let command =
        ["fmtlint", "check", kind.flag(), "--quiet"].into_iter().chain(flags.iter().map(String::as_str));
    if let Err(error) = Cli::try_parse_from(command) {
        let reason = error.to_string();
        bail!(
            "the hook would fail: {}",
            reason.lines().next().unwrap_or_default().trim_start_matches("error: ")
        );
    }
    Ok(flags)
}
