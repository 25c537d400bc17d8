//! Finds the data dictionary and the text that an XPAT file belongs to.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fs, io};

use super::content::Content;
use super::stamp::Stamp;
use super::{lfs, lock};
use crate::formats::xpat::DataDictionary;
use crate::paths;

/// `.dd` also names disk images, which must not be read.
const LARGEST_DICTIONARY: u64 = 16 << 20;
/// The caches are emptied when they hold this many directories or dictionaries.
const MOST_CACHED: usize = 256;

/// Where companions come from: the disk, or git's index.
pub(crate) trait Store: Send + Sync {
    /// The paths in `directory` for which [`is_dictionary`] holds.
    fn dictionaries(&self, directory: &Path) -> Vec<PathBuf>;

    fn open(&self, path: &Path) -> io::Result<Arc<Content>>;
}

pub(crate) struct Disk;

impl Store for Disk {
    fn dictionaries(&self, directory: &Path) -> Vec<PathBuf> {
        let names = fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.file_name());
        names.filter(|name| is_dictionary(Path::new(name))).map(|name| directory.join(name)).collect()
    }

    fn open(&self, path: &Path) -> io::Result<Arc<Content>> {
        // A dictionary can name any path as its text, and merely opening a device can set it going.
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        fetched(Content::open(path, true)?)
    }
}

/// Refuses a Git LFS pointer, against which sound files would seem damaged.
pub(super) fn fetched(content: Content) -> io::Result<Arc<Content>> {
    if content.size() < lfs::LONGEST_POINTER
        && lfs::Pointer::parse(&content.part(0, content.size())?).is_some()
    {
        return Err(io::Error::other("Git LFS has not fetched it"));
    }
    Ok(Arc::new(content))
}

pub(crate) fn is_dictionary(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dd"))
}

/// The files that a check drew on or looked for, each with the stamp that it had if it was there.
pub(crate) type Consulted = Vec<(PathBuf, Option<Stamp>)>;

/// A data dictionary, and the store that it and its text are in.
pub(crate) struct Database {
    pub path: PathBuf,
    pub dictionary: DataDictionary,
    stamp: Option<Stamp>,
    store: Arc<dyn Store>,
}

impl Database {
    fn read(store: Arc<dyn Store>, path: &Path) -> io::Result<Arc<Self>> {
        let content = store.open(path)?;
        if content.size() > LARGEST_DICTIONARY {
            let message = format!("it is larger than the limit of {} MiB", LARGEST_DICTIONARY >> 20);
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
        }
        let parsed = DataDictionary::parse(&content.part(0, content.size())?);
        let dictionary = parsed.map_err(|error| io::Error::other(error.to_string()))?;
        Ok(Arc::new(Self { path: path.to_owned(), dictionary, stamp: content.stamp(), store }))
    }

    /// Where the text may be, in the order tried. A database that was copied still names its old home, so
    /// a text beside the dictionary beats an absolute path.
    pub(crate) fn text_paths(&self) -> Vec<PathBuf> {
        let Some(written) = self.dictionary.text_path().map(paths::from_bytes) else { return Vec::new() };
        let directory = paths::directory_of(&self.path);
        let mut candidates = vec![paths::resolve(directory, written)];
        candidates.extend(written.file_name().map(|name| directory.join(name)));
        if written.is_absolute() {
            candidates.reverse();
        }
        candidates.dedup();
        candidates
    }

    /// Opens the text, if it can be found.
    pub(crate) fn open_text(&self, consulted: &mut Consulted) -> Option<Arc<Content>> {
        consulted.push((self.path.clone(), self.stamp));
        self.text_paths().into_iter().find_map(|path| {
            let text = self.store.open(&path).ok();
            let stamp = text.as_ref().map_or_else(|| Stamp::at(&path), |text| text.stamp());
            consulted.push((path, stamp));
            text
        })
    }
}

/// The dictionaries of one directory.
#[derive(Default)]
struct Beside {
    usable: Vec<Arc<Database>>,
    unusable: Vec<(PathBuf, Option<Stamp>, String)>,
}

/// Remembers what it has read, so that a directory is listed once however many files it holds.
pub(crate) struct Companions {
    store: Arc<dyn Store>,
    beside: Mutex<HashMap<PathBuf, Arc<Beside>>>,
    named: Mutex<HashMap<PathBuf, Arc<Database>>>,
}

impl Companions {
    pub(crate) fn new(store: Arc<dyn Store>) -> Self {
        Self { store, beside: Mutex::default(), named: Mutex::default() }
    }

    pub(crate) fn on_disk() -> Self {
        Self::new(Arc::new(Disk))
    }

    /// The database of the file at this absolute path: the one `named`, else one beside it that lists it.
    pub(crate) fn find(&self, file: &Path, named: Option<&Path>) -> io::Result<Option<Arc<Database>>> {
        if let Some(named) = named {
            return self.named(named).map(Some);
        }
        let name = file.file_name().unwrap_or_default().as_encoded_bytes();
        Ok(self.beside(file).usable.iter().find(|database| database.dictionary.lists(name)).cloned())
    }

    /// Says why each unusable dictionary beside the file is so, since one of them may be meant to list it.
    pub(crate) fn doubts(&self, file: &Path) -> Vec<String> {
        self.beside(file).unusable.iter().map(|(_, _, why)| why.clone()).collect()
    }

    /// Whether the file is a dictionary, or the text of one beside it.
    pub(crate) fn holds(&self, file: &Path) -> bool {
        let is_part = |database: &Arc<Database>| {
            database.path == file || database.text_paths().iter().any(|text| text == file)
        };
        self.beside(file).usable.iter().any(is_part)
    }

    fn beside(&self, file: &Path) -> Arc<Beside> {
        let directory = paths::directory_of(file);
        let read = || {
            let (mut paths, mut beside) = (self.store.dictionaries(directory), Beside::default());
            paths.sort();
            for path in paths {
                let stamp = Stamp::at(&path);
                match Database::read(Arc::clone(&self.store), &path) {
                    Ok(database) => beside.usable.push(database),
                    // What is too large is a disk image.
                    Err(error) if error.kind() == io::ErrorKind::FileTooLarge => {}
                    Err(error) => {
                        let why = unusable(Path::new(path.file_name().unwrap_or_default()), &error);
                        beside.unusable.push((path, stamp, why));
                    }
                }
            }
            Ok(Arc::new(beside))
        };
        cached(&self.beside, directory, read).unwrap_or_default()
    }

    /// A dictionary that the user named. One that git does not hold is read from the disk.
    pub(crate) fn named(&self, path: &Path) -> io::Result<Arc<Database>> {
        let read = || match Database::read(Arc::clone(&self.store), path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Database::read(Arc::new(Disk), path),
            result => result,
        };
        cached(&self.named, path, read).map_err(|error| io::Error::other(unusable(path, &error)))
    }

    /// What a check of `file` would consult now.
    pub(crate) fn survey(&self, file: &Path, named: Option<&Path>) -> Consulted {
        let mut consulted = Consulted::new();
        match self.find(file, named) {
            Ok(Some(database)) => drop(database.open_text(&mut consulted)),
            Ok(None) => {
                consulted
                    .extend(self.beside(file).unusable.iter().map(|(path, stamp, _)| (path.clone(), *stamp)));
            }
            Err(_) => consulted.extend(named.map(|path| (path.to_owned(), Stamp::at(path)))),
        }
        consulted
    }
}

fn unusable(dictionary: &Path, error: &io::Error) -> String {
    format!("the dictionary {} is unusable: {error}", paths::shown(dictionary))
}

fn cached<T: Clone>(
    cache: &Mutex<HashMap<PathBuf, T>>,
    key: &Path,
    make: impl FnOnce() -> io::Result<T>,
) -> io::Result<T> {
    let mut cache = lock(cache);
    if let Some(known) = cache.get(key) {
        return Ok(known.clone());
    }
    if cache.len() >= MOST_CACHED {
        cache.clear();
    }
    Ok(cache.entry(key.to_owned()).insert_entry(make()?).get().clone())
}
