//! `fmtlint repair`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;

use super::manifest::ManifestOptions;
use super::one_file::{OneFile, Opened};
use super::options::Global;
use super::{Exit, output};
use crate::catalogue::file::UNRECOGNISED;
use crate::check::manifest::Listing;
use crate::damage::{self, Cause, Repair};
use crate::{atomic, paths};

#[derive(Debug, Args)]
pub(super) struct Arguments {
    /// Where to write the restored file; it must not exist yet
    #[arg(short, long, value_name = "NEW")]
    output: PathBuf,
    #[command(flatten)]
    manifests: ManifestOptions,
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
        let file = self.file.open(global, Some(&self.manifests))?;
        let listing = file.listing();
        ensure!(
            listing.is_some() || file.linter.policy.manifests.is_empty(),
            "the manifest does not list {old}"
        );
        // A file that was damaged before its checksum was taken has only its format to go by.
        let differs = |listing: &Listing| {
            file.with_bytes(|bytes| (!listing.matches(bytes)).then(|| by_digest(listing, bytes)))
        };
        let outcome = match listing.as_ref().map(differs).transpose()?.flatten() {
            Some(Err(refusal)) => by_format(&file)
                .ok()
                .and_then(Result::ok)
                .filter(|found| listing.is_some_and(|it| it.matches(&found.bytes)))
                .ok_or(refusal),
            Some(restored) => restored,
            None => by_format(&file)?,
        };
        let Restored { bytes, cause, confirmation } = match outcome {
            Ok(restored) => restored,
            Err(refusal) => {
                global.complain("error", format_args!("{old} was not repaired: {refusal}"));
                return Ok(Exit::Findings);
            }
        };
        match atomic::create(&self.output, 0o666, &bytes) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => return Err(exists()),
            written => written.with_context(|| format!("cannot write {new}"))?,
        }
        output::print(|out| {
            writeln!(out, "{old}: {}: {}", cause.accident.id(), cause.message)?;
            writeln!(out, "Wrote {new} ({} bytes), confirmed by {confirmation}.", bytes.len())
        })
    }
}

struct Restored {
    bytes: Vec<u8>,
    cause: Cause,
    confirmation: String,
}

/// The restored file, or why there is none.
type Attempt = Result<Restored, String>;

fn by_digest(listing: &Listing, bytes: &[u8]) -> Attempt {
    let (cause, bytes) = listing
        .restore(bytes)
        .ok_or("undoing no known accident gives the checksum in the manifest; fetch the file again")?;
    Ok(Restored { bytes, cause, confirmation: "its checksum in the manifest".to_owned() })
}

fn by_format(file: &Opened<'_>) -> Result<Attempt> {
    Ok(match file.with_whole(damage::repair)? {
        Some(Ok(Repair { bytes, cause, confirmation, .. })) => {
            Ok(Restored { bytes, cause, confirmation: confirmation.to_string() })
        }
        Some(Err(refusal)) => Err(refusal.to_string()),
        None => Err(match file.record().report.findings.iter().find(|found| found.rule != UNRECOGNISED.id) {
            Some(finding) => format!("{}. {}", finding.message, finding.help().unwrap_or_default()),
            None if file.listing().is_some() => {
                "it matches its checksum, so there is nothing to repair".to_owned()
            }
            None => {
                "it shows no trace of a known format; name one with --as, or fetch the file again".to_owned()
            }
        }),
    })
}
