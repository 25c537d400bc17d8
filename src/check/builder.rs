//! Loads a config and adds the caller's own settings to it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::Error;
use super::linter::Linter;
use super::loader::CachedTree;
use crate::formats::Format;
use crate::paths;
use crate::policy::config::Config;
use crate::policy::{Flags, Policy, spelling};

/// The settings of a [`Linter`]. Each method does what the flag of the same name does, and beats the config.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct LinterBuilder {
    pub(crate) config: Option<PathBuf>,
    pub(crate) no_config: bool,
    pub(crate) baseline: Option<PathBuf>,
    pub(crate) flags: Flags,
}

impl Linter {
    /// Starts from the settings that `fmtlint check` has without flags.
    pub fn builder() -> LinterBuilder {
        LinterBuilder::default()
    }
}

impl LinterBuilder {
    /// Uses this config, not the nearest `fmtlint.toml` or `.fmtlint.toml` at or above the working directory.
    pub fn config(self, path: impl Into<PathBuf>) -> Self {
        Self { config: Some(path.into()), no_config: false, ..self }
    }

    /// Uses no config.
    pub fn no_config(self) -> Self {
        Self { config: None, no_config: true, ..self }
    }

    /// Passes over the findings that this baseline lists. Its stale entries are not reported.
    pub fn baseline(self, path: impl Into<PathBuf>) -> Self {
        Self { baseline: Some(path.into()), ..self }
    }

    /// Applies only the selected rules: an id, or a group. Call it once for each.
    pub fn select(mut self, rules: &str) -> Self {
        self.flags.select.push(rules.to_owned());
        self
    }

    /// Turns a rule or a group off.
    pub fn ignore(mut self, rules: &str) -> Self {
        self.flags.ignore.push(rules.to_owned());
        self
    }

    /// Passes over the paths that match this glob.
    pub fn exclude(mut self, glob: &str) -> Self {
        self.flags.exclude.push(glob.to_owned());
        self
    }

    /// Opens the archives that a walk meets. One that is named is always opened.
    pub fn archives(mut self) -> Self {
        self.flags.archives = true;
        self
    }

    /// Holds files to the checksums in this manifest. [`Linter::check_path`] also reports the listed files under its
    /// path that are missing. Call it once for each.
    pub fn manifest(mut self, path: impl Into<PathBuf>) -> Self {
        self.flags.manifests.push(path.into());
        self
    }

    /// Takes every file to be in this format, like `--as`.
    pub fn format(mut self, format: Format) -> Self {
        self.flags.format = Some(format);
        self
    }

    /// Checks files against this companion. `key` is the name of its flag, such as `dictionary`.
    pub fn companion(mut self, key: &str, path: impl Into<PathBuf>) -> Self {
        self.flags.companions.insert(key.to_owned(), path.into());
        self
    }

    /// Takes each region file to hold one set.
    pub fn single_set(mut self) -> Self {
        self.flags.single_set = true;
        self
    }

    /// Holds at most this many bytes in memory for one file.
    pub fn max_file_size(mut self, bytes: u64) -> Self {
        self.flags.max_file_size = Some(bytes);
        self
    }

    /// Makes a warning fail [`Linter::passes`].
    pub fn deny_warnings(mut self) -> Self {
        self.flags.deny_warnings = true;
        self
    }

    /// Loads the config.
    ///
    /// # Errors
    ///
    /// On any mistake in the config or the settings, so that none shows only when a file is checked.
    pub fn build(self) -> Result<Linter, Error> {
        let baseline = self.baseline.clone();
        let mut policy = self.policy()?;
        policy.load_baseline(baseline.as_deref()).map_err(|error| Error(error.to_string()))?;
        Ok(Linter { policy: Arc::new(policy) })
    }

    pub(crate) fn policy(mut self) -> Result<Policy, Error> {
        let base = paths::working_directory()
            .map_err(|error| Error(format!("cannot tell the working directory: {error}")))?;
        let config = self.load_config(&base)?;
        for (key, path) in &mut self.flags.companions {
            let unknown =
                || spelling::unknown("companion", key, Format::companion_kinds().map(|kind| kind.key));
            let kind =
                Format::companion_kinds().find(|kind| kind.key == key).ok_or_else(|| Error(unknown()))?;
            *path = paths::resolve(&base, path);
            CachedTree::disk().references(kind, path).map_err(|error| Error(error.to_string()))?;
        }
        Policy::new(config, self.flags, base).map_err(Error)
    }

    fn load_config(&self, base: &Path) -> Result<Config, Error> {
        let path = match &self.config {
            // Globs are matched against real paths, so the config's directory must be one too.
            Some(path) => Some(match (paths::real(paths::directory_of(path)), path.file_name()) {
                (Ok(directory), Some(name)) => directory.join(name),
                _ => base.join(path),
            }),
            None if self.no_config => None,
            None => Config::discover(base),
        };
        path.map_or(Ok(Config::default()), |path| Config::load(&path)).map_err(|mut error| {
            error.path = error.path.strip_prefix(base).unwrap_or(&error.path).to_owned();
            Error(error.to_string())
        })
    }
}
