//! `fmtlint repair`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;

use super::one_file::OneFile;
use super::options::Global;
use super::{Exit, output};
use crate::catalogue::file::UNRECOGNISED;
use crate::damage::{self, Repair};
use crate::{atomic, paths};

#[derive(Debug, Args)]
pub(super) struct Arguments {
    /// Where to write the restored file; nothing may be there yet
    #[arg(short, long, value_name = "NEW")]
    output: PathBuf,
    #[command(flatten)]
    file: OneFile,
}

impl Arguments {
    pub(super) fn run(&self, global: &Global) -> Result<Exit> {
        let (old, new) = (paths::shown(&self.file.path), paths::shown(&self.output));
        let exists = || anyhow!("{new} exists, and repair never overwrites a file");
        if self.output.symlink_metadata().is_ok() {
            return Err(exists());
        }
        ensure!(self.output.as_os_str() != "-", "repair writes a file, not standard output; name one");
        let file = self.file.open(global)?;
        let refusal = match file.with_whole(damage::repair)? {
            Some(Ok(Repair { bytes, cause, confirmation, .. })) => {
                match atomic::create(&self.output, 0o666, &bytes) {
                    Err(error) if error.kind() == io::ErrorKind::AlreadyExists => return Err(exists()),
                    written => written.with_context(|| format!("cannot write {new}"))?,
                }
                return output::print(|out| {
                    writeln!(out, "{old}: {}: {}", cause.accident.id(), cause.message)?;
                    writeln!(out, "Wrote {new} ({} bytes), confirmed by {confirmation}.", bytes.len())
                });
            }
            Some(Err(refusal)) => refusal.to_string(),
            None => match file.record().report.findings.iter().find(|found| found.rule != UNRECOGNISED.id) {
                Some(finding) => format!("{}. {}", finding.message, finding.help().unwrap_or_default()),
                None => "it shows no trace of a known format; name one with --as, or fetch the file again"
                    .to_owned(),
            },
        };
        global.complain("error", format_args!("{old} was not repaired: {refusal}"));
        Ok(Exit::Findings)
    }
}
