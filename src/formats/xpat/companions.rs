//! Finds the data dictionary and the text that a file belongs to, and the files that a dictionary lists.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::dictionary::check::read_companion;
use super::dictionary::files::candidates;
use super::dictionary::{Role, SIZE_LIMIT, base_name, recognise};
use super::{DataDictionary, DatabaseFiles, FileType, header, reads_text};
use crate::formats::companions::{Companion, CompanionKind, CompanionSet, Loaded, Loader};
use crate::formats::{Context, Probe, Recognition, Text};
use crate::text::Quoted;

pub(super) static DICTIONARY: CompanionKind = CompanionKind {
    key: "dictionary",
    help: "Check XPAT files against this data dictionary, not a .dd beside them that lists them",
    suffixes: &[recognise::SUFFIX],
    names_files: true,
    size_limit: SIZE_LIMIT,
    memory_per_byte: 32,
    check_head: |head| {
        if is_disk_image(head) { Err("it is not text, as a data dictionary is") } else { Ok(()) }
    },
    parse: |bytes| Ok(Arc::new(read_companion(bytes)?)),
};

/// The endings of the files that XPAT's builders write for a dictionary.
const BUILT_SUFFIXES: [&str; 6] = [".idx", ".rgn", ".ffc", ".ffi", ".ffw", ".fri"];

impl Companion for DataDictionary {
    /// A format that the user requires does not cover these, so they leave out any built file that its name
    /// would not bring to a check.
    fn references(&self, path: &Path, loader: &dyn Loader) -> Vec<PathBuf> {
        let entries =
            self.entries().iter().filter(|entry| entry.role == Role::Text || is_built_name(&entry.path));
        let written: BTreeSet<_> = entries.map(|entry| &entry.path).collect();
        written.into_iter().flat_map(|written| places(written, path, loader)).collect()
    }
}

/// Where a file that the dictionary at `dictionary` lists may be, in the order tried.
fn places(written: &[u8], dictionary: &Path, loader: &dyn Loader) -> Vec<PathBuf> {
    let directory = dictionary.parent().unwrap_or(dictionary);
    candidates(written).iter().map(|(candidate, _)| loader.resolve(directory, candidate)).collect()
}

#[derive(Default)]
struct Database {
    dictionary: Option<Arc<DataDictionary>>,
    lists_file: bool,
    /// The dictionary's name for the file, if that differs in letter case.
    listed_name: Option<Vec<u8>>,
    /// The text's path and size, if it was found.
    text: Option<(PathBuf, u64)>,
    files: Option<DatabaseFiles>,
    notes: Vec<String>,
}

fn is_disk_image(head: &[u8]) -> bool {
    head.contains(&0) && !recognise::opens_database(head) && !recognise::names_file(head)
}

pub(super) fn is_built_name(name: &[u8]) -> bool {
    BUILT_SUFFIXES.iter().any(|suffix| Probe::whole(name, &[]).name_ends_with(suffix))
}

pub(super) fn find(file: &Path, loader: &dyn Loader) -> io::Result<Box<dyn CompanionSet>> {
    let is_dictionary = recognise::has_suffix(name(file));
    Ok(Box::new(if is_dictionary { of_dictionary(file, loader) } else { of_member(file, loader)? }))
}

/// The files that a dictionary lists.
fn of_dictionary(file: &Path, loader: &dyn Loader) -> Database {
    let dictionary = loader.load(&DICTIONARY, file).get::<DataDictionary>();
    if let Some((dictionary, directory)) = dictionary.zip(file.parent()) {
        let files = DatabaseFiles::locate(&dictionary, |path| loader.size(&loader.resolve(directory, path)));
        return Database { files: Some(files), ..Database::default() };
    }
    // One that was emptied or overwritten is known only by the files that were built under its name.
    let is_built = |path: PathBuf| loader.head(&path).is_ok_and(|head| header::byte_order(&head).is_some());
    let lists_file = ["idx", "rgn"].iter().any(|extension| is_built(file.with_extension(extension)));
    Database { lists_file, ..Database::default() }
}

/// The database of the dictionary that the user named, or else of one beside the file that lists it.
fn of_member(file: &Path, loader: &dyn Loader) -> io::Result<Database> {
    let is_relevant = |loaded: &Loaded| {
        loaded
            .get::<DataDictionary>()
            .is_none_or(|found| names_in_any_case(&found, name(file)).next().is_some())
    };
    let named = loader.named(&DICTIONARY);
    let mut candidates = match (named, file.parent()) {
        (Some(named), _) => vec![loader.load(&DICTIONARY, named).required(&DICTIONARY)?],
        (None, Some(directory)) => loader.load_all(&DICTIONARY, directory, &is_relevant),
        (None, None) => Vec::new(),
    };
    // A backup of the dictionary lists the same files.
    candidates.sort_by_key(|loaded| loaded.path.file_stem() != file.file_stem());
    let usable = || candidates.iter().filter_map(|loaded| Some((loaded, loaded.get::<DataDictionary>()?)));
    let exact = usable().find(|(_, found)| found.lists(name(file))).map(|usable| (usable, None));
    let renamed =
        || usable().find_map(|usable| listed_name(&usable.1, file, loader).map(|name| (usable, Some(name))));
    let listing = exact.or_else(renamed);
    let lists_file = listing.is_some();
    let Some(((loaded, dictionary), listed_name)) =
        listing.or_else(|| Some((named.and(usable().next())?, None)))
    else {
        return Ok(without_dictionary(file, &candidates, loader));
    };
    let mut texts =
        dictionary.text_path().into_iter().flat_map(|written| places(written, &loaded.path, loader));
    let text = texts.find_map(|path| loader.size(&path).ok().map(|size| (path, size)));
    let other = usable().find(|(other, found)| other.path != loaded.path && found.lists(name(file)));
    let notes = Vec::from_iter(other.map(|(other, _)| {
        let [used, other] = [loaded, other].map(|it| Quoted(name(&it.path)));
        format!(
            "it was checked against {used}; to use {other}, which lists it too, name that with --dictionary"
        )
    }));
    Ok(Database { dictionary: Some(dictionary), lists_file, listed_name, text, files: None, notes })
}

/// The name in another letter case that the dictionary has for the file, unless that is a file of its own.
fn listed_name(dictionary: &DataDictionary, file: &Path, loader: &dyn Loader) -> Option<Vec<u8>> {
    let listed = names_in_any_case(dictionary, name(file)).next()?;
    // Where the file system ignores letter case, both names lead to the one file.
    let is_another = |size| loader.size(file).is_ok_and(|own| own != size);
    (!loader.size(&loader.resolve(file.parent()?, listed)).is_ok_and(is_another)).then(|| listed.to_vec())
}

fn names_in_any_case<'a>(dictionary: &'a DataDictionary, name: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
    dictionary.files().map(base_name).filter(|listed| listed.eq_ignore_ascii_case(name))
}

/// Any unusable `.dd` may be meant to list the file. If that is likely it is a finding, and otherwise a note.
fn without_dictionary(file: &Path, candidates: &[Loaded], loader: &dyn Loader) -> Database {
    let (mut likely, mut notes) = (Vec::new(), Vec::new());
    for Loaded { path, result } in candidates {
        let Err(error) = result else { continue };
        let reason = || DICTIONARY.unusable(Path::new(path.file_name().unwrap_or_default()), error);
        let is_too_large = error.kind() == io::ErrorKind::FileTooLarge;
        let has_marks =
            |head: Vec<u8>| recognise::recognise(&Probe::whole(name(path), &head)) != Recognition::No;
        let is_namesake = !is_too_large && path.file_stem() == file.file_stem();
        if is_built_name(name(file)) && (is_namesake || loader.head(path).is_ok_and(has_marks)) {
            likely.push(reason());
        } else if !is_too_large {
            notes.push(reason());
        }
    }
    Database { files: Some(DatabaseFiles::with_unusable_dictionaries(likely)), notes, ..Database::default() }
}

fn name(path: &Path) -> &[u8] {
    path.file_name().unwrap_or_default().as_encoded_bytes()
}

impl CompanionSet for Database {
    fn lists_file(&self) -> bool {
        self.lists_file
    }

    fn needs_bytes(&self, head: &[u8]) -> Option<(&Path, &'static str)> {
        let (path, _) = self.text.as_ref()?;
        let is_region_export = !self.lists_file && super::file_type(head) == Some(FileType::Regions);
        (reads_text(head, self.dictionary.as_ref()?) && !is_region_export)
            .then_some((path, "its database's text"))
    }

    /// The text, and a bit for each of its bytes.
    fn memory_needed(&self, size: u64) -> u64 {
        size.saturating_add(size / 8)
    }

    fn lend<'a>(&'a self, bytes: Option<&'a [u8]>, context: &mut Context<'a>) {
        context.dictionary = self.dictionary.as_deref();
        context.text = bytes.map(Text::Bytes).or(self.text.as_ref().map(|&(_, size)| Text::Size(size)));
        // Standard input has no directory.
        context.database_files = self.files.as_ref().filter(|_| context.file_name.is_some());
        context.file_name = self.listed_name.as_deref().or(context.file_name);
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }
}
