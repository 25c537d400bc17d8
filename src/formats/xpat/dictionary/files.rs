//! Looks for the files that a dictionary lists, and reports those that XPAT would not find.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use super::{DataDictionary, FileEntry, Role, base_name};
use crate::catalogue::xpat as rule;
use crate::finding::{Findings, Span};
use crate::text::{Escaped, Quoted};

/// The most files that are looked for.
const MOST_FILES: usize = 10_000;

/// What the search for a database's files found.
#[derive(Debug, Clone, Default)]
pub struct DatabaseFiles {
    /// By the path that the dictionary gives.
    locations: BTreeMap<Vec<u8>, Location>,
    unusable_dictionaries: Vec<String>,
}

#[derive(Debug, Clone)]
enum Location {
    AsWritten,
    Empty,
    /// Under another path, which differs in the way described.
    Misnamed(Vec<u8>, &'static str),
    /// Beside the dictionary, while its absolute path leads to no file or to another.
    Moved,
    Missing,
    Unreadable(String),
}

impl DatabaseFiles {
    /// Looks for each file that the dictionary lists. `size` takes a path from the dictionary's directory.
    pub fn locate(dictionary: &DataDictionary, size: impl Fn(&[u8]) -> io::Result<u64>) -> Self {
        let locations = distinct(dictionary).take(MOST_FILES);
        let locations = locations.map(|entry| (entry.path.clone(), locate(&entry.path, &size))).collect();
        Self { locations, ..Self::default() }
    }

    /// For a file whose dictionary may be one of those that cannot be used, for these reasons.
    pub fn with_unusable_dictionaries(reasons: Vec<String>) -> Self {
        Self { unusable_dictionaries: reasons, ..Self::default() }
    }

    pub(in crate::formats::xpat) fn report_unusable_dictionaries(&self, findings: &mut Findings) {
        for reason in &self.unusable_dictionaries {
            let message = format_args!("the file was checked without its database, since {reason}");
            findings.report(rule::DD_UNUSABLE, Span::new(0, 0), "dictionary", message);
        }
    }

    pub(super) fn check(&self, dictionary: &DataDictionary, findings: &mut Findings) {
        let is_built = dictionary.entries().iter().any(|entry| {
            entry.role == Role::Index
                && !matches!(self.locations.get(&entry.path), None | Some(Location::Missing))
        });
        let mut elsewhere = None;
        for entry in distinct(dictionary) {
            let Some(location) = self.locations.get(&entry.path) else {
                findings.note(format!("only the first {MOST_FILES} files that it lists were looked for"));
                break;
            };
            report(entry, location, is_built, findings);
            let is_beside = entry.path.strip_prefix(b"./").unwrap_or(&entry.path) == base_name(&entry.path);
            if entry.role != Role::Text && matches!(location, Location::AsWritten) && !is_beside {
                elsewhere = elsewhere.or(Some(entry).filter(|entry| !is_absolute(&entry.path)));
            }
        }
        if let Some(entry) = elsewhere {
            findings.note(format!(
                "a file in another directory, such as {}, is checked against this dictionary only if it is \
                 named with --dictionary",
                Quoted(&entry.path)
            ));
        }
    }
}

/// Where a file may be, in the order tried, each with how that path differs from the written one. A database
/// that was copied still names its old home, so a file beside the dictionary beats an absolute path.
pub(in crate::formats::xpat) fn candidates(written: &[u8]) -> Vec<(Vec<u8>, &'static str)> {
    let name = base_name(written);
    let slashed: Vec<u8> = written.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect();
    let directory = slashed.strip_suffix(name).filter(|_| !is_absolute(written)).unwrap_or_default();
    let backslashes = "XPAT does not take backslashes for slashes";
    let letter_case = "the letter case differs";
    let mut candidates = vec![
        // First, since Windows would follow the backslashes.
        (slashed.clone(), backslashes),
        (written.to_vec(), ""),
        (name.to_vec(), if slashed == written { "the directory is wrong" } else { backslashes }),
        ([directory, &name.to_ascii_uppercase()].concat(), letter_case),
        ([directory, &name.to_ascii_lowercase()].concat(), letter_case),
    ];
    if is_absolute(written) {
        candidates.insert(0, (name.to_vec(), ""));
    }
    let mut seen = BTreeSet::new();
    candidates.retain(|(path, _)| !path.is_empty() && seen.insert(path.clone()));
    candidates
}

fn locate(written: &[u8], size: impl Fn(&[u8]) -> io::Result<u64>) -> Location {
    let mut failure = Location::Missing;
    for (path, difference) in candidates(written) {
        match size(&path) {
            Ok(0) if path == written => return Location::Empty,
            Ok(_) if path == written => return Location::AsWritten,
            Ok(_) if !difference.is_empty() => return Location::Misnamed(path, difference),
            Ok(beside) if size(written).is_ok_and(|size| size == beside) => return Location::AsWritten,
            Ok(_) => return Location::Moved,
            Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {}
            Err(error) if path == written => return Location::Unreadable(error.to_string()),
            Err(error) => failure = Location::Unreadable(error.to_string()),
        }
    }
    failure
}

fn report(entry: &FileEntry, location: &Location, is_built: bool, findings: &mut Findings) {
    let (role, path) = (entry.role.name(), Quoted(&entry.path));
    let (rule, fault) = match location {
        Location::Empty if entry.role == Role::Text && is_built => {
            (rule::MISSING_FILE, "is empty, though its index is there".to_owned())
        }
        Location::AsWritten | Location::Empty => return,
        Location::Misnamed(found, difference) => {
            (rule::DD_PATH, format!("is missing, but {:.256} exists: {difference}", Quoted(found)))
        }
        Location::Moved => {
            let fault = "is not the file of that name beside the dictionary: the database may have been copied from that path";
            (rule::DD_ABSOLUTE_PATH, fault.to_owned())
        }
        // A path that leaves the directory may lead out of what was copied or committed.
        Location::Missing if entry.role == Role::Text && is_built && !leaves_directory(&entry.path) => {
            (rule::MISSING_TEXT, "is missing, though its index is there".to_owned())
        }
        Location::Missing if is_absolute(&entry.path) => (
            rule::MISSING_FILE,
            "is missing, both at that absolute path and beside the dictionary".to_owned(),
        ),
        Location::Missing => (rule::MISSING_FILE, "is missing".to_owned()),
        Location::Unreadable(why) => {
            (rule::MISSING_FILE, format!("cannot be read: {}", Escaped(why.as_bytes())))
        }
    };
    findings.report(rule, entry.span, "SysName", format_args!("the {role} {path:.256} {fault}"));
}

/// The first entry of each path.
fn distinct(dictionary: &DataDictionary) -> impl Iterator<Item = &FileEntry> {
    let mut seen = BTreeSet::new();
    dictionary.entries().iter().filter(move |entry| seen.insert(&entry.path))
}

fn is_absolute(path: &[u8]) -> bool {
    path.starts_with(b"/")
}

fn leaves_directory(path: &[u8]) -> bool {
    is_absolute(path) || path.starts_with(b"../")
}
