//! `fmtlint init`

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;

use super::options::Global;
use super::{Exit, output};
use crate::draft::Draft;
use crate::policy::config::{self, Config};
use crate::report::counted;
use crate::{atomic, paths};

const ATTRIBUTES: &str = ".gitattributes";

#[derive(Debug, Args)]
pub(super) struct Arguments {
    /// Print the config, and write no file
    #[arg(long, conflicts_with = "gitattributes")]
    print: bool,
    /// Also add the lines to .gitattributes that keep git from converting the files
    #[arg(long)]
    gitattributes: bool,
    /// Leave out the paths that match this glob, now and in the config
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
}

impl Arguments {
    pub(super) fn run(&self, global: &Global) -> Result<Exit> {
        let name = config::NAMES[0];
        ensure!(
            global.config.is_none(),
            "init reads no config, and writes {name} here; use --print to put it elsewhere"
        );
        let base = paths::working_directory().context("cannot tell the working directory")?;
        let existing = Config::all_in(Path::new("")).next();
        if let Some(existing) = existing.as_ref().filter(|_| !self.print && !self.gitattributes) {
            bail!(
                "{} exists, and init never overwrites a file; use --print to see a new draft",
                paths::shown(existing)
            );
        }
        let draft = Draft::new(&base, &self.exclude)?;
        if draft.unpinned > 0 {
            global.complain(
                "warning",
                format_args!("a config cannot hold the names of {}", counted(draft.unpinned as u64, "file")),
            );
        }
        if self.print {
            if draft.unsound > 0 {
                let files = counted(draft.unsound as u64, "file");
                global.complain("warning", format_args!("no rule was drafted from {files} with findings"));
            }
            return output::print(|out| out.write_all(draft.config.as_bytes()));
        }
        let mut said = Vec::new();
        if existing.is_none() {
            if let Some(outer) = Config::discover(&base) {
                global.complain(
                    "warning",
                    format_args!("in this directory {name} takes the place of {}", paths::shown(&outer)),
                );
            }
            atomic::create(Path::new(name), 0o666, draft.config.as_bytes())
                .with_context(|| format!("cannot write {name}"))?;
            said.push(format!("Wrote {name} for {}.", counted(draft.files as u64, "file")));
        }
        if draft.unsound > 0 {
            said.push(format!(
                "`fmtlint check` shows findings in {} of them, from which no rule was drafted.",
                draft.unsound
            ));
        }
        said.extend(self.protect(&draft).with_context(|| format!("cannot update {ATTRIBUTES}"))?);
        output::print(|out| said.iter().try_for_each(|line| writeln!(out, "{line}")))
    }

    /// Adds or offers the lines that `.gitattributes` lacks, and returns what to tell the user.
    fn protect(&self, draft: &Draft) -> io::Result<Option<String>> {
        let present = fs::read(ATTRIBUTES).or_else(|error| {
            if error.kind() == io::ErrorKind::NotFound { Ok(Vec::new()) } else { Err(error) }
        })?;
        let text = String::from_utf8_lossy(&present);
        let has = |line: &str| text.lines().any(|old| old.split_whitespace().eq(line.split_whitespace()));
        let missing: Vec<&str> =
            draft.attributes.iter().map(String::as_str).filter(|line| !has(line)).collect();
        if missing.is_empty() {
            return Ok(self.gitattributes.then(|| format!("{ATTRIBUTES} needs no more lines.")));
        }
        if !self.gitattributes {
            let offer = format!(
                "To keep git from converting these files, run `fmtlint init --gitattributes`. It adds to {ATTRIBUTES}:"
            );
            return Ok(Some(format!("\n{offer}\n  {}", missing.join("\n  "))));
        }
        if present.contains(&0) {
            return Err(io::Error::other("it is UTF-16, which git does not read; save it as UTF-8"));
        }
        let gap = if present.is_empty() || present.ends_with(b"\n") { "" } else { "\n" };
        let mut file = fs::File::options().create(true).append(true).open(ATTRIBUTES)?;
        file.write_all(format!("{gap}{}\n", missing.join("\n")).as_bytes())?;
        Ok(Some(format!("Added {} to {ATTRIBUTES}.", counted(missing.len() as u64, "line"))))
    }
}
