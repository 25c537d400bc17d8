//! `fmtlint completions` and `fmtlint man`, both generated from the definition of the command line.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Cli, Exit, output};
use crate::paths;

#[derive(Debug, Args)]
pub(super) struct Completions {
    /// The shell to complete for
    shell: Shell,
}

#[derive(Debug, Args)]
pub(super) struct Man {
    /// Write a page for each subcommand into this directory instead
    #[arg(long, value_name = "DIR")]
    output_dir: Option<PathBuf>,
}

impl Completions {
    pub(super) fn run(&self) -> Result<Exit> {
        // The generator panics if a write fails, so it is given memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "fmtlint", &mut script);
        output::print(|out| std::io::Write::write_all(out, &script))
    }
}

impl Man {
    pub(super) fn run(&self) -> Result<Exit> {
        let Some(directory) = &self.output_dir else {
            return output::print(|out| clap_mangen::Man::new(Cli::command()).render(out));
        };
        let written =
            fs::create_dir_all(directory).and_then(|()| clap_mangen::generate_to(Cli::command(), directory));
        written.with_context(|| format!("cannot write the pages to {}", paths::shown(directory)))?;
        Ok(Exit::Clean)
    }
}
