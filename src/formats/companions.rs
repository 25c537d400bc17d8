//! How a format asks for the files that its own must agree with. It says which it wants, and the caller's
//! [`Loader`] gets them from the tree that the checked file is in.

use std::any::Any;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Context;
use crate::text::Escaped;

/// A kind of companion. The user names one with the flag `--KEY` or the override key `KEY`.
#[derive(Debug)]
pub(crate) struct CompanionKind {
    pub key: &'static str,
    /// The flag's help.
    pub help: &'static str,
    /// The endings of those that are found without being named.
    pub suffixes: &'static [&'static str],
    /// Whether it has [`references`](Companion::references), whose change concerns its dependants too.
    pub names_files: bool,
    /// A larger one is refused unread, with `FileTooLarge`.
    pub size_limit: u64,
    /// The most that reading one holds, for each of its bytes.
    pub memory_per_byte: u64,
    /// Says why a file that begins so is not one, which spares reading the rest.
    pub check_head: fn(&[u8]) -> Result<(), &'static str>,
    /// Reads one, or says why it is unusable.
    pub parse: Parser,
}

type Parser = fn(&[u8]) -> Result<Arc<dyn Companion>, String>;

/// A parsed companion. It is shared by all the files that use it.
pub(crate) trait Companion: Any + Send + Sync {
    /// The further files that a check may read because this one, at `path`, names them.
    fn references(&self, _path: &Path, _loader: &dyn Loader) -> Vec<PathBuf> {
        Vec::new()
    }
}

/// The outcome of reading a companion.
#[derive(Clone)]
pub(crate) struct Loaded {
    pub path: PathBuf,
    pub result: Result<Arc<dyn Companion>, Arc<io::Error>>,
}

/// Gives a format the files around the one being checked, by absolute path. All that it is asked for, found or
/// not, becomes a dependency of the check.
pub(crate) trait Loader {
    /// The companion of this kind that the user named for the file.
    fn named(&self, kind: &CompanionKind) -> Option<&Path>;

    /// Reads a companion, once however many files ask.
    fn load(&self, kind: &'static CompanionKind, path: &Path) -> Loaded;

    /// Reads all the companions in a directory, once, and gives the relevant ones in the order of their names.
    fn load_all(
        &self,
        kind: &'static CompanionKind,
        directory: &Path,
        is_relevant: &dyn Fn(&Loaded) -> bool,
    ) -> Vec<Loaded>;

    /// The size of a regular file.
    fn size(&self, path: &Path) -> io::Result<u64>;

    /// The start of a regular file: a [`Probe::WINDOW`](super::Probe::WINDOW), or all of a shorter one.
    fn head(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// Where a path that is written in a file leads from `directory`.
    fn resolve(&self, directory: &Path, written: &[u8]) -> PathBuf;
}

/// The companions that were found for one file.
pub(crate) trait CompanionSet {
    /// Whether a companion says that the file is of its format.
    fn lists_file(&self) -> bool {
        false
    }

    /// The further file that the check needs in memory, given how the checked one begins, and what to call it.
    fn needs_bytes(&self, _head: &[u8]) -> Option<(&Path, &'static str)> {
        None
    }

    /// The most memory that the check holds because of that file, if it has `size` bytes.
    fn memory_needed(&self, size: u64) -> u64 {
        size
    }

    /// Puts the companions in the decoder's context. `bytes` are those that it needs, unless they are too many.
    fn lend<'a>(&'a self, bytes: Option<&'a [u8]>, context: &mut Context<'a>);

    /// What the record should say about companions that could not be used.
    fn notes(&self) -> &[String] {
        &[]
    }
}

impl CompanionKind {
    /// Whether the path has one of the [`suffixes`](Self::suffixes).
    pub(crate) fn has_suffix(&self, path: &Path) -> bool {
        let name = super::Probe::whole(path.as_os_str().as_encoded_bytes(), &[]);
        self.suffixes.iter().any(|suffix| name.name_ends_with(suffix))
    }

    /// The words for one that cannot be used.
    pub(crate) fn unusable(&self, path: &Path, error: &io::Error) -> String {
        format!("the {} {} is unusable: {error}", self.key, Escaped(path.as_os_str().as_encoded_bytes()))
    }
}

impl Loaded {
    /// The companion, as the type that its kind parses to.
    pub(crate) fn get<T: Companion>(&self) -> Option<Arc<T>> {
        let companion: Arc<dyn Any + Send + Sync> = self.result.clone().ok()?;
        companion.downcast().ok()
    }

    /// Fails if it is unusable, as one that the user named must not be.
    pub(crate) fn required(self, kind: &CompanionKind) -> io::Result<Self> {
        match &self.result {
            Ok(_) => Ok(self),
            Err(error) => Err(io::Error::other(kind.unusable(&self.path, error))),
        }
    }
}
