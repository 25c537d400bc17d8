//! Opens the single file that `dump` or `repair` works on.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context as _, Result, ensure};
use clap::Args;

use super::manifest::ManifestOptions;
use super::options::{Global, Reading, Selecting};
use crate::check::manifest::{self, Listing};
use crate::check::{CachedTree, Linter, Origin, Record, Subject, archive};
use crate::formats::{Context, Format};
use crate::paths;
use crate::source::{Content, Memory};

#[derive(Debug, Args)]
pub(super) struct OneFile {
    /// The file, a member such as app.zip!/words, or - for standard input
    #[arg(value_name = "FILE")]
    pub path: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

pub(super) struct Opened<'a> {
    path: &'a Path,
    pub linter: Linter,
    tree: CachedTree,
    pub content: Content,
}

impl OneFile {
    pub(super) fn open(&self, global: &Global, manifests: Option<&ManifestOptions>) -> Result<Opened<'_>> {
        let opened = self.read(global, manifests)?;
        let shown = paths::shown(&self.path);
        ensure!(
            archive::kind(&opened.linter.policy, opened.subject(), &opened.content).is_none()
                || opened.listing().is_some(),
            "{shown} is an archive; name a member, as in {shown}!/NAME"
        );
        Ok(opened)
    }

    /// Opens the file whatever it holds, with no config, and as if no other lay beside it.
    pub(super) fn open_alone(&self, global: &Global) -> Result<Opened<'_>> {
        let opened = self.read(&Global { config: None, no_config: true, ..global.clone() }, None)?;
        Ok(Opened { tree: CachedTree::over_disk(Arc::new(Memory::default())), ..opened })
    }

    fn read(&self, global: &Global, manifests: Option<&ManifestOptions>) -> Result<Opened<'_>> {
        let flags = self.reading.flags(&Selecting::default());
        let flags = manifests.into_iter().fold(flags, |flags, manifests| manifests.add_to(flags));
        let (linter, tree) = (global.linter(flags)?, CachedTree::disk());
        let (content, around) = archive::open_named(&linter.policy, &tree, &self.path);
        if let Some(fault) = around.fault {
            global.complain("warning", fault);
        }
        Ok(Opened {
            path: &self.path,
            linter,
            tree: around.tree.unwrap_or(tree),
            content: content.with_context(|| cannot_read(&self.path))?,
        })
    }
}

impl Opened<'_> {
    /// What `check` says of the file.
    pub(super) fn record(&self) -> Record {
        self.linter.check_content(self.subject(), Ok(self.content.clone())).into_record(self.path)
    }

    /// Calls `job` with the whole file, unless its format is unknown.
    pub(super) fn with_whole<T>(
        &self,
        job: impl FnOnce(Format, &[u8], &Context<'_>) -> T,
    ) -> Result<Option<T>> {
        self.linter.with_whole(self.subject(), &self.content, job).with_context(|| cannot_read(self.path))
    }

    /// What the manifests say of the file.
    pub(super) fn listing(&self) -> Option<Listing> {
        Listing::of(&self.linter.policy, self.path)
    }

    /// Calls `job` with the whole file, of whatever format.
    pub(super) fn with_bytes<T>(&self, job: impl FnOnce(&[u8]) -> T) -> Result<T> {
        manifest::with_bytes(&self.content, self.linter.policy.max_file_size(), job)
            .with_context(|| cannot_read(self.path))
    }

    fn subject(&self) -> Subject<'_> {
        Subject::new(&self.tree, self.path, Origin::Named)
    }
}

fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", paths::shown(path))
}
