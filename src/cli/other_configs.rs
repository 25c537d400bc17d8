//! Warns of a config that lies with the checked files, but was not applied. One run has one config.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::options::Global;
use crate::paths;
use crate::policy::Policy;
use crate::policy::config::{self, Config};

const MOST_WARNINGS: usize = 10;
/// How many directories are remembered as searched.
const MOST_SEARCHED: usize = 4096;

pub(super) struct OtherConfigs<'a> {
    global: &'a Global,
    policy: &'a Policy,
    last_directory: Option<PathBuf>,
    searched: HashSet<PathBuf>,
    found: HashSet<PathBuf>,
}

impl<'a> OtherConfigs<'a> {
    pub(super) fn new(global: &'a Global, policy: &'a Policy) -> Self {
        Self { global, policy, last_directory: None, searched: HashSet::new(), found: HashSet::new() }
    }

    /// Looks beside and above a file that was checked, up to the config in force.
    pub(super) fn search_above(&mut self, file: &Path) {
        let directory = paths::directory_of(file);
        if self.last_directory.as_deref().map(Path::as_os_str) != Some(directory.as_os_str()) {
            self.last_directory = Some(directory.to_owned());
            self.search(directory);
        }
    }

    pub(super) fn search(&mut self, directory: &Path) {
        if self.searched.len() >= MOST_SEARCHED {
            self.searched.clear();
        }
        for directory in self.policy.absolute(directory).ancestors() {
            // Whoever names a config knows that it replaces the nearest one.
            let is_replaced = self.global.config.is_some() && self.policy.base.starts_with(directory);
            if self.global.no_config || is_replaced || !self.searched.insert(directory.to_owned()) {
                return;
            }
            Config::all_in(directory).for_each(|path| self.warn(&path));
            if directory == self.policy.config.root {
                return;
            }
        }
    }

    /// Looks at a file of no known format, which may be a config or be meant as one.
    pub(super) fn consider(&mut self, file: &Path) {
        let name = file
            .as_os_str()
            .as_encoded_bytes()
            .rsplit(|&byte| std::path::is_separator(byte.into()))
            .next()
            .unwrap_or_default();
        let (stem, ending) =
            name.strip_prefix(b".").unwrap_or(name).split_at_checked("fmtlint".len()).unwrap_or_default();
        if !stem.eq_ignore_ascii_case(b"fmtlint") || self.global.no_config {
            return;
        }
        if config::NAMES.iter().any(|known| known.as_bytes() == name) {
            self.search_above(file);
        } else if [".toml", ".toml.txt", "rc"].iter().any(|near| ending.eq_ignore_ascii_case(near.as_bytes()))
        {
            self.warn(&self.policy.absolute(file));
        }
    }

    fn warn(&mut self, path: &Path) {
        let real = paths::real(path).ok();
        let is_applied =
            self.policy.config.sources.iter().any(|source| paths::real(&source.path).ok() == real);
        if is_applied || self.found.len() > MOST_WARNINGS || !self.found.insert(path.to_owned()) {
            return;
        }
        let typed = self.policy.typed(path);
        let shown = paths::shown(&typed);
        let advice = match config::NAMES.iter().any(|name| path.ends_with(name)) {
            true => format!(
                "a run has one config, the nearest to the working directory. To use this one, pass --config {shown}"
            ),
            false => format!("a config is named {}", config::NAMES.join(" or ")),
        };
        match self.found.len() > MOST_WARNINGS {
            true => self.global.complain("warning", "more configs were not applied"),
            false => self.global.complain("warning", format_args!("{shown} was not applied: {advice}")),
        }
    }
}
