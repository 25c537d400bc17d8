//! Works out which staged files to check, and checks each against its version in `HEAD`.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::conversion;
use super::index::{self, Entries, Index};
use super::repository::Running;
use crate::paths;
use crate::policy::Policy;
use crate::scan::companions::{Companions, Store, is_dictionary};
use crate::scan::{Checker, Content, Keep, Origin, Outcome, Scratch, Subject, lock};

/// The user's own settings for `git diff` must not change what is listed.
const DIFF: [&str; 9] = [
    "diff",
    "--cached",
    "--raw",
    "-z",
    "--no-abbrev",
    "--no-relative",
    "--no-color",
    "--find-renames",
    "--ignore-submodules",
];
const ACCEPTING: &str =
    "If the change is deliberate, commit with FMTLINT_ACCEPT_CHANGES=1 in the environment.";

/// A file in the index.
#[derive(Debug)]
pub(crate) struct StagedFile {
    /// From the working directory.
    pub path: PathBuf,
    blob: String,
    /// Its absolute path and blob in `HEAD`, if it was there with other content.
    before: Option<(PathBuf, String)>,
}

pub(crate) struct Staged {
    index: Arc<Index>,
    pub companions: Companions,
    pub files: Vec<StagedFile>,
    /// Many files share a text.
    converted_texts: Mutex<HashMap<PathBuf, bool>>,
}

/// For each absolute path that the commit touches, its new blob (none if it is no longer a regular file) and
/// what it was before.
type Changes = BTreeMap<PathBuf, (Option<String>, Option<(PathBuf, String)>)>;

impl Staged {
    /// The staged changes under the directories in `roots`, and the files in `roots` whether changed or not.
    /// With no roots, all the staged changes.
    pub(crate) fn list(policy: &Policy, roots: &[PathBuf]) -> io::Result<Self> {
        let diff = Running::start(DIFF)?;
        let (index, diff) = (Index::open(), diff.output());
        let index = Arc::new(index?);
        let companions = Companions::new(Arc::clone(&index) as _);
        let top = &index.repository.top;
        let (mut changes, unmerged) = parse(top, &diff?);

        let mut wanted = HashSet::new();
        for root in roots {
            let path = paths::locate(&policy.base, root, top);
            let refuse = |why| Err(io::Error::other(format!("{} {why}", paths::shown(root))));
            if unmerged.contains(&path) {
                return refuse("has a merge conflict, so no version of it is staged");
            }
            if !changes.contains_key(&path) {
                let Entries { blobs, intended } = index.entries()?;
                let holds_files = || changes.keys().chain(blobs.keys()).any(|file| file.starts_with(&path));
                let is_place =
                    || path.starts_with(top) && (root.is_dir() || root.is_symlink() || holds_files());
                match blobs.get(&path) {
                    Some(blob) => drop(changes.insert(path.clone(), (Some(blob.clone()), None))),
                    None if intended.contains(&path) || is_place() => {}
                    None => return refuse("is not in git's index"),
                }
            }
            wanted.insert(path);
        }
        changes
            .retain(|path, _| roots.is_empty() || path.ancestors().any(|ancestor| wanted.contains(ancestor)));
        add_dependents(policy, &index, &companions, &mut changes)?;
        let files = changes.into_iter().filter(|(path, _)| !policy.excludes_file(path));
        let files = files.filter_map(|(path, (blob, before))| {
            Some(StagedFile { path: paths::relative(&policy.base, &path).into_owned(), blob: blob?, before })
        });
        Ok(Self { files: files.collect(), index, companions, converted_texts: Mutex::default() })
    }

    /// `use_history` makes the version in `HEAD` the last accepted one.
    pub(crate) fn check(
        &self,
        checker: Checker<'_>,
        file: &StagedFile,
        use_history: bool,
        scratch: &mut Scratch,
    ) -> Outcome {
        let previous = file.before.as_ref().filter(|_| use_history).and_then(|(path, blob)| {
            let content = self.index.content(path, blob).ok()?;
            let remembering = Checker { keep: Keep { snapshot: true, hash: false }, ..checker };
            remembering.check(Subject::new(path, Origin::Met), Ok(&content), scratch).snapshot
        });
        let absolute = checker.policy.absolute(&file.path);
        // A file that is really named `-` must not pass for standard input.
        let subject = Subject { path: &absolute, origin: Origin::Met, previous: previous.as_ref() };
        let content = match self.index.content(&absolute, &file.blob) {
            Ok(content) => content,
            Err(error) => return checker.check(subject, Err(error), scratch),
        };
        let mut outcome = checker.check(subject, Ok(&content), scratch);
        // Historic findings count as damage, so no advice is missed.
        if let Some(report) = outcome.report.as_mut().filter(|report| conversion::is_damaged(report)) {
            report.advise_on_history(ACCEPTING);
            let converted_text = || {
                let consulted = outcome.consulted.iter().flatten().map(|(path, _)| path.as_path());
                let text =
                    consulted.filter(|path| !is_dictionary(path)).find(|path| self.was_converted(path))?;
                suits_work_tree(checker, subject, &content, scratch).then_some(text)
            };
            conversion::blame(report, &content, &absolute, &self.index.repository.top, converted_text);
        }
        outcome
    }

    fn was_converted(&self, text: &Path) -> bool {
        let compare = || self.index.open(text).is_ok_and(|staged| conversion::was_converted(text, &staged));
        *lock(&self.converted_texts).entry(text.to_owned()).or_insert_with(compare)
    }
}

/// Whether the staged file is sound against the companions on disk, which git has not converted.
fn suits_work_tree(
    checker: Checker<'_>,
    subject: Subject<'_>,
    staged: &Content,
    scratch: &mut Scratch,
) -> bool {
    let on_disk = Checker { companions: &Companions::on_disk(), ..checker };
    on_disk.check(subject, Ok(staged), scratch).report.is_some_and(|report| !conversion::is_damaged(&report))
}

/// Reads records of the form `:mode mode oid oid status<NUL>path<NUL>`; a rename has two paths. Also returns
/// the paths in conflict.
fn parse(top: &Path, diff: &[u8]) -> (Changes, HashSet<PathBuf>) {
    let (mut changes, mut unmerged) = (Changes::new(), HashSet::new());
    let mut fields = diff.split(|&byte| byte == 0);
    while let Some(details) =
        fields.next().and_then(|details| str::from_utf8(details).ok()?.strip_prefix(':'))
    {
        let [old_mode, new_mode, old_blob, new_blob, status] = details.split(' ').collect::<Vec<_>>()[..]
        else {
            break;
        };
        let mut path = || top.join(paths::from_bytes(fields.next().unwrap_or_default()));
        let old_path = path();
        let new_path = if status.starts_with(['R', 'C']) { path() } else { old_path.clone() };
        let before =
            (index::is_regular(old_mode) && old_blob != new_blob).then(|| (old_path, old_blob.to_owned()));
        unmerged.extend((status == "U").then(|| new_path.clone()));
        changes.insert(new_path, (index::is_regular(new_mode).then(|| new_blob.to_owned()), before));
    }
    (changes, unmerged)
}

/// Adds the XPAT files whose dictionary or text is changed, since they may no longer agree with it.
fn add_dependents(
    policy: &Policy,
    index: &Index,
    companions: &Companions,
    changes: &mut Changes,
) -> io::Result<()> {
    let is_touched = |dictionary: &&Path| {
        let texts = companions.named(dictionary).map(|database| database.text_paths()).unwrap_or_default();
        changes.contains_key(*dictionary) || texts.iter().any(|text| changes.contains_key(text))
    };
    let known = index.dictionaries.iter().map(PathBuf::as_path).chain(policy.named_dictionaries());
    let touched: HashSet<&Path> = known.filter(is_touched).collect();
    if touched.is_empty() {
        return Ok(());
    }
    for (path, blob) in &index.entries()?.blobs {
        let depends = match policy.scope(path).dictionary() {
            Some(named) => touched.contains(named),
            None => companions.find(path, None)?.is_some_and(|database| touched.contains(&*database.path)),
        };
        if depends {
            changes.entry(path.clone()).or_insert_with(|| (Some(blob.clone()), None));
        }
    }
    Ok(())
}
