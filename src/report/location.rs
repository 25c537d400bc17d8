//! The paths that CI services want: from the top of the repository, however the user spelt them.

use std::path::{Path, PathBuf};

use crate::{paths, platform};

pub(super) struct Locator {
    base: PathBuf,
    /// The top of the work tree, or else the working directory.
    root: PathBuf,
    /// The last directory and its real path. Records come a directory at a time.
    last: (PathBuf, PathBuf),
}

impl Locator {
    /// `base` is the working directory.
    pub(super) fn new(base: &Path) -> Self {
        let root = base.ancestors().find(|directory| directory.join(".git").exists()).unwrap_or(base);
        Self { base: base.to_owned(), root: root.to_owned(), last: Default::default() }
    }

    /// The path without `.`, `..` or links to directories. It is absolute only if it lies outside the root.
    pub(super) fn locate(&mut self, path: &Path) -> PathBuf {
        let written = paths::resolve(&self.base, path);
        let parts = written.parent().zip(written.file_name()).filter(|_| !platform::is_nameless(path));
        let Some((directory, name)) = parts else { return path.to_owned() };
        if self.last.0 != directory {
            // The end of it may exist only in a commit or an archive.
            let real =
                |above: &Path| Some(paths::real(above).ok()?.join(directory.strip_prefix(above).ok()?));
            self.last =
                (directory.to_owned(), directory.ancestors().find_map(real).unwrap_or(directory.to_owned()));
        }
        let real = self.last.1.join(name);
        match [&real, &written].into_iter().find_map(|path| path.strip_prefix(&self.root).ok()) {
            Some(inside) if inside.as_os_str().is_empty() => ".".into(),
            Some(inside) => inside.to_owned(),
            None => real.clone(),
        }
    }
}
