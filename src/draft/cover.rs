//! Finds a few globs that match some of a tree's files and no others.

use std::collections::{BTreeSet, HashMap};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// How many files of a tree each candidate glob would match.
pub(super) struct Names(HashMap<Candidate, usize>);

/// `directory/*.ending`, or with `**/` in between. Without an ending it is all that is in the directory.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Candidate {
    directory: PathBuf,
    is_deep: bool,
    ending: Option<OsString>,
}

pub(super) struct Cover {
    pub globs: Vec<String>,
    /// How many files have a name that a config cannot hold.
    pub left_out: usize,
}

impl Names {
    pub(super) fn new<'a>(paths: impl Iterator<Item = &'a PathBuf>) -> Self {
        let mut counts = HashMap::new();
        for path in paths {
            // A glob that matches a directory covers all that is in it.
            let above =
                path.ancestors().skip(1).flat_map(candidates).filter(|candidate| candidate.ending.is_some());
            candidates(path).chain(above).for_each(|candidate| *counts.entry(candidate).or_default() += 1);
        }
        Self(counts)
    }

    pub(super) fn cover<'a>(&self, files: impl Iterator<Item = &'a Path> + Clone) -> Cover {
        let mut own: HashMap<Candidate, usize> = HashMap::new();
        files.clone().flat_map(candidates).for_each(|candidate| *own.entry(candidate).or_default() += 1);
        let mut globs: BTreeSet<String> = BTreeSet::new();
        let mut left_out = 0;
        for file in files {
            let is_pure =
                |candidate: &Candidate| own[candidate] > 1 && self.0.get(candidate) == own.get(candidate);
            // An ending says more than a place. Of those that match the most files, the first is the narrowest.
            let fits =
                |candidate: &Candidate| candidate.ending.as_deref() == file.extension() && is_pure(candidate);
            let best =
                candidates(file).filter(fits).min_by_key(|candidate| std::cmp::Reverse(own[candidate]));
            match best.and_then(|best| best.glob()).or_else(|| Some(anchored(&escaped(file.as_os_str())?))) {
                Some(glob) => drop(globs.insert(glob)),
                None => left_out += 1,
            }
        }
        Cover { globs: globs.into_iter().collect(), left_out }
    }
}

/// The globs that match the path, from the narrowest.
fn candidates(path: &Path) -> impl Iterator<Item = Candidate> {
    let with = move |directory: &Path, is_deep| Candidate {
        directory: directory.to_owned(),
        is_deep,
        ending: path.extension().map(OsStr::to_owned),
    };
    let beside = path.parent().filter(|_| path.extension().is_some()).map(|directory| with(directory, false));
    // The top of the tree will hold the config too, so it is never covered whole.
    let wholes = path.ancestors().skip(1).filter(|directory| directory.file_name().is_some());
    let wholes = wholes.map(move |directory| Candidate { ending: None, ..with(directory, true) });
    let deep =
        path.ancestors().skip(1).filter(move |_| path.extension().is_some()).map(move |it| with(it, true));
    beside.into_iter().chain(deep).chain(wholes)
}

impl Candidate {
    fn glob(&self) -> Option<String> {
        let directory = escaped(self.directory.as_os_str())?;
        let start = if directory.is_empty() { directory } else { directory + "/" };
        Some(match (&self.ending, self.is_deep) {
            (None, _) => format!("{start}**"),
            (Some(ending), true) => format!("{start}**/*.{}", escaped(ending)?),
            (Some(ending), false) => anchored(&format!("{start}*.{}", escaped(ending)?)),
        })
    }
}

/// A glob with no slash would match at any depth.
fn anchored(glob: &str) -> String {
    if glob.contains('/') { glob.to_owned() } else { format!("./{glob}") }
}

/// A glob that matches just this text. In brackets, nothing is taken for a separator or a quote.
fn escaped(text: &OsStr) -> Option<String> {
    let text = text.to_str().map(|_| crate::paths::lossy(text.as_ref()));
    let text = text.filter(|text| !text.contains(char::is_control) && !text.contains('\\'))?;
    let escape = |(at, letter): (usize, char)| match letter {
        '*' | '?' | '[' | ']' | '{' | '}' | ',' => format!("[{letter}]"),
        '!' | '^' if at == 0 => format!("{{{letter}}}"),
        '~' | '$' | '%' | ' ' | '"' | '\'' if at == 0 || at + 1 == text.len() => format!("[{letter}]"),
        _ => letter.to_string(),
    };
    Some(text.char_indices().map(escape).collect())
}
