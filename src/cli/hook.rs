//! `fmtlint hook`

use std::env;
use std::fs;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::Subcommand;

use super::{Exit, output};
use crate::platform::file::permissions;
use crate::source::git::Repository;
use crate::{atomic, paths};

/// A hook is ours only if it is exactly these two around a path, so that one the user has edited is safe.
/// Hooks written by earlier releases must stay recognisable.
const OPENING: &str =
    "#!/bin/sh\n# Written by `fmtlint hook install`. `fmtlint hook uninstall` removes it.\nfmtlint='";
const CLOSING: &str = "'\n[ -x \"$fmtlint\" ] || fmtlint=fmtlint\nexec \"$fmtlint\" check --staged --quiet\n";

#[derive(Debug, Clone, Copy, Subcommand)]
pub(super) enum Action {
    /// Check the staged files before every commit in this repository
    Install,
    /// Remove the hook that `install` wrote
    Uninstall,
}

enum Present {
    Nothing,
    Ours,
    Another,
}

impl Action {
    pub(super) fn run(self) -> Result<Exit> {
        let hooks = Repository::find()
            .and_then(|repository| repository.hooks())
            .context("cannot find the repository's hooks")?;
        let hook = hooks.join("pre-commit");
        let shown = paths::shown(&hook);
        let done = match (self, present(&hook)) {
            (Self::Install, Present::Another) => {
                bail!(
                    "{shown} is another hook, and was left as it is; add `fmtlint check --staged || exit` to it"
                )
            }
            (Self::Uninstall, Present::Another) => {
                bail!("{shown} is not the hook that fmtlint wrote, and was left as it is")
            }
            (Self::Install, present) => {
                let written = fs::create_dir_all(&hooks).and_then(|()| match present {
                    // git passes over a hook that has lost its permission to run.
                    Present::Ours => atomic::replace(&hook, |out| out.write_all(script().as_bytes()))
                        .and_then(|()| fs::set_permissions(&hook, permissions(0o755))),
                    _ => atomic::create(&hook, 0o777, script().as_bytes()),
                });
                written.with_context(|| format!("cannot write {shown}")).map(|()| "Installed")?
            }
            (Self::Uninstall, Present::Ours) => fs::remove_file(&hook)
                .with_context(|| format!("cannot remove {shown}"))
                .map(|()| "Removed")?,
            (Self::Uninstall, Present::Nothing) => "There is no",
        };
        output::print(|out| writeln!(out, "{done} {shown}"))
    }
}

fn present(hook: &Path) -> Present {
    let Ok(metadata) = hook.symlink_metadata() else { return Present::Nothing };
    let text = if metadata.is_file() { fs::read_to_string(hook).unwrap_or_default() } else { String::new() };
    let program = text.strip_prefix(OPENING).and_then(|rest| rest.strip_suffix(CLOSING));
    if program.is_some_and(|program| !program.contains('\n')) { Present::Ours } else { Present::Another }
}

/// The hook names this binary, since a graphical git client's PATH often lacks it, and falls back on PATH.
fn script() -> String {
    let program = env::current_exe().ok().and_then(|path| path.into_os_string().into_string().ok());
    let program = program.filter(|path| !path.contains('\n')).unwrap_or_default();
    format!("{OPENING}{}{CLOSING}", program.replace('\'', r"'\''"))
}
