//! Finds the data dictionary and the text that a file belongs to.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{DataDictionary, reads_text};
use crate::formats::companions::{Companion, CompanionKind, CompanionSet, Loaded, Loader};
use crate::formats::{Context, Text};

pub(super) static DICTIONARY: CompanionKind = CompanionKind {
    key: "dictionary",
    help: "Check XPAT files against this data dictionary, not a .dd beside them that lists them",
    suffixes: &[".dd"],
    names_files: true,
    // `.dd` also names disk images, which must not be read.
    size_limit: 16 << 20,
    parse: |bytes| Ok(Arc::new(DataDictionary::parse(bytes).map_err(|error| error.to_string())?)),
};

impl Companion for DataDictionary {
    /// Where the text may be, in the order tried. A database that was copied still names its old home, so a
    /// text beside the dictionary beats an absolute path.
    fn references(&self, path: &Path, loader: &dyn Loader) -> Vec<PathBuf> {
        let (Some(written), Some(directory)) = (self.text_path(), path.parent()) else { return Vec::new() };
        let as_written = loader.resolve(directory, written);
        let beside = as_written.file_name().map(|name| directory.join(name));
        let mut candidates: Vec<PathBuf> = [as_written].into_iter().chain(beside).collect();
        if written.starts_with(b"/") {
            candidates.reverse();
        }
        candidates.dedup();
        candidates
    }
}

#[derive(Default)]
struct Database {
    dictionary: Option<Arc<DataDictionary>>,
    lists_file: bool,
    /// The text's path and size, if it was found.
    text: Option<(PathBuf, u64)>,
    notes: Vec<String>,
}

/// The database of the dictionary that the user named, or else of the first beside the file that lists it.
pub(super) fn find(file: &Path, loader: &dyn Loader) -> io::Result<Box<dyn CompanionSet>> {
    let name = file.file_name().unwrap_or_default().as_encoded_bytes();
    let lists_file = |loaded: &Loaded| loaded.get::<DataDictionary>().is_some_and(|found| found.lists(name));
    let candidates = match (loader.named(&DICTIONARY), file.parent()) {
        (Some(named), _) => vec![loader.load(&DICTIONARY, named).required(&DICTIONARY)?],
        (None, Some(directory)) => {
            loader.load_all(&DICTIONARY, directory, &|loaded| lists_file(loaded) || doubt(loaded).is_some())
        }
        (None, None) => Vec::new(),
    };
    let usable = candidates.iter().find_map(|loaded| Some((loaded, loaded.get::<DataDictionary>()?)));
    let Some((loaded, dictionary)) = usable else {
        return Ok(Box::new(Database {
            notes: candidates.iter().filter_map(doubt).collect(),
            ..Database::default()
        }));
    };
    let mut texts = dictionary.references(&loaded.path, loader).into_iter();
    let text = texts.find_map(|path| loader.size(&path).ok().map(|size| (path, size)));
    Ok(Box::new(Database {
        dictionary: Some(dictionary),
        lists_file: lists_file(loaded),
        text,
        notes: Vec::new(),
    }))
}

/// An unusable dictionary may be meant to list the file. One that is too large is a disk image.
fn doubt(loaded: &Loaded) -> Option<String> {
    let error = loaded.result.as_ref().err().filter(|error| error.kind() != io::ErrorKind::FileTooLarge)?;
    Some(DICTIONARY.unusable(Path::new(loaded.path.file_name()?), error))
}

impl CompanionSet for Database {
    fn lists_file(&self) -> bool {
        self.lists_file
    }

    fn needs_bytes(&self, head: &[u8]) -> Option<(&Path, &'static str)> {
        let (path, _) = self.text.as_ref()?;
        reads_text(head, self.dictionary.as_ref()?).then_some((path, "its database's text"))
    }

    fn lend<'a>(&'a self, bytes: Option<&'a [u8]>, context: &mut Context<'a>) {
        context.dictionary = self.dictionary.as_deref();
        context.text = bytes.map(Text::Bytes).or(self.text.as_ref().map(|&(_, size)| Text::Size(size)));
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }
}
