//! Opens the single file that `dump` or `repair` works on.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use clap::Args;

use super::options::{Global, Reading, Selecting};
use crate::formats::{Context, Format};
use crate::paths;
use crate::policy::Policy;
use crate::scan::companions::Companions;
use crate::scan::{Budget, Checker, Content, Keep, Origin, Record, Scratch, Subject};

#[derive(Debug, Args)]
pub(super) struct OneFile {
    /// The file, or - for standard input
    #[arg(value_name = "FILE")]
    pub path: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

pub(super) struct Opened<'a> {
    path: &'a Path,
    pub policy: Policy,
    content: Content,
    companions: Companions,
    budget: Budget,
}

impl OneFile {
    pub(super) fn open(&self, global: &Global) -> Result<Opened<'_>> {
        let policy = global.policy(self.reading.flags(&Selecting::default()))?;
        let (path, limit) = (&*self.path, policy.max_file_size());
        let content =
            if path.as_os_str() == "-" { Content::stdin(limit) } else { Content::open_named(path, limit) };
        let content = content.with_context(|| cannot_read(path))?;
        Ok(Opened { path, policy, content, companions: Companions::on_disk(), budget: Budget::default() })
    }
}

impl Opened<'_> {
    /// What `check` says of the file.
    pub(super) fn record(&self) -> Record {
        let subject = Subject::new(self.path, Origin::Named);
        let outcome = self.checker().check(subject, Ok(&self.content), &mut Scratch::default());
        Record { path: self.path.to_owned(), report: outcome.report.unwrap_or_default() }
    }

    /// Calls `job` with the whole file, unless its format is unknown.
    pub(super) fn with_whole<T>(
        &self,
        job: impl FnOnce(Format, &[u8], &Context<'_>) -> T,
    ) -> Result<Option<T>> {
        self.checker().with_whole(self.path, &self.content, job).with_context(|| cannot_read(self.path))
    }

    fn checker(&self) -> Checker<'_> {
        Checker {
            policy: &self.policy,
            companions: &self.companions,
            budget: &self.budget,
            keep: Keep::default(),
        }
    }
}

fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", paths::shown(path))
}
