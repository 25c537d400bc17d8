//! One glob, as the user wrote it.
//!
//! A glob is relative to a root. `*` stays within a name and `**` crosses directories. A glob with no slash
//! matches at any depth, and one that matches a directory covers all that is in it.

use std::cell::Cell;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};

use globset::{Glob, GlobBuilder};

use super::document::{self, Node};
use super::typing;
use crate::formats::Format;
use crate::text::Quoted;
use crate::{paths, platform};

const LONGEST_GLOB: usize = 1024;
/// Alternatives compile recursively.
const MOST_BRACES: usize = 32;
/// The most [`weight`](Pattern::weight) in one config. It takes about 300 MB to compile.
const MOST_WEIGHT: usize = 60_000;
const LETTER_CASE: &str = "letter case counts";
const WILDCARDS: [char; 4] = ['*', '?', '[', '{'];

#[derive(Debug, Clone)]
pub struct Pattern {
    pub text: String,
    pub(super) forms: Vec<(Anchor, Glob)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Anchor {
    Root,
    AnyDepth,
    Absolute,
}

impl Pattern {
    /// It matches what the text says, and also what was plainly meant: no name has those blanks or quotes.
    pub fn new(text: &str, root: &Path) -> Result<Self, String> {
        let refuse = |why: &dyn std::fmt::Display| format!("bad glob {}: {why}", Quoted(text.as_bytes()));
        if text.trim().is_empty() {
            return Err(refuse(&"it is empty"));
        }
        if text.len() > LONGEST_GLOB || text.matches('{').count() > MOST_BRACES {
            return Err(refuse(&format_args!("the limit is {LONGEST_GLOB} bytes and {MOST_BRACES} braces")));
        }
        if text.trim_start().starts_with('!') {
            return Err(refuse(&"globs cannot be negated; write \\! for a name that starts with !"));
        }
        let meant =
            meanings(text).filter(|meant| meant != text).filter_map(|meant| compile(&meant, root).ok());
        let mut forms: Vec<(Anchor, Glob)> = meant.flatten().collect();
        match compile(text, root) {
            Ok(as_written) => forms.extend(as_written),
            Err(error) if forms.is_empty() => return Err(refuse(error.kind())),
            Err(_) => {}
        }
        Ok(Self { text: text.to_owned(), forms })
    }

    /// What it costs to compile, in plain paths. One with a wildcard, or at any depth, needs an automaton.
    fn weight(&self) -> usize {
        let is_plain =
            !self.text.contains(WILDCARDS) && self.forms.iter().all(|form| form.0 != Anchor::AnyDepth);
        let each = if is_plain { self.text.len().div_ceil(32) } else { self.text.len().div_ceil(3).max(6) };
        each * self.forms.len().div_ceil(2)
    }

    /// Why it seems that it can never match, given what is on the disk.
    pub(super) fn doubt(&self, root: &Path) -> Option<String> {
        let text = meanings(&self.text).next()?;
        let fixed: PathBuf = text.split('/').take_while(|name| !name.contains(WILDCARDS)).collect();
        let first = fixed.iter().next().map(Path::new);
        let is_in_root = first.is_some_and(|first| root.join(first).exists());
        let why = if self.text.contains(char::is_control) {
            typing::ESCAPE_HINT.to_owned()
        } else if text.starts_with('/') {
            // In .gitignore a leading slash means the file's own directory.
            let is_absent = first.is_none_or(|first| !Path::new("/").join(first).exists());
            let is_outside = !root.starts_with(Path::new("/").join(&fixed));
            (is_absent || is_in_root && is_outside).then_some(())?;
            format!("a leading / is the top of the file system; write \".{text}\" to start beside the config")
        } else if is_in_root || Path::new(&text).is_absolute() {
            let is_pinned = text.starts_with("./") && !text.contains(WILDCARDS) && !text.ends_with('/');
            let is_gone = || is_pinned && fixed.extension().is_some() && !root.join(&fixed).exists();
            misspelt(root, &fixed).or_else(|| is_gone().then(|| "there is no such file".to_owned()))?
        } else if text.starts_with(['$', '%', '~']) {
            "variables are not expanded; write the path itself, or start it with ~/".to_owned()
        } else if text.starts_with('^') || text.ends_with('$') || self.text.contains(".*\\.") {
            "it is a regular expression, and globs are not; write for example \"data/*.bin\"".to_owned()
        } else if matches!(text.as_bytes(), [b'A'..=b'Z' | b'a'..=b'z', b':', b'/', ..]) {
            "this system has no drive letters".to_owned()
        } else if text.contains('/') && first.is_some_and(|first| root.ends_with(first)) {
            "globs start beside the config, so leave out the name of its own directory".to_owned()
        } else if let Some(format) = format_of_ending(&text) {
            format!("it is the ending of {format} files, and a glob matches whole names; write \"*{text}\"")
        } else {
            // A bare name may be anywhere below, so only its letter case can be judged here.
            misspelt(root, &fixed).filter(|why| text.contains('/') || why.starts_with(LETTER_CASE))?
        };
        Some(format!("the glob {} may match nothing: {why}", Quoted(self.text.as_bytes())))
    }
}

/// Reads the globs of one config, up to the limit for them all.
pub(super) struct PatternReader {
    root: PathBuf,
    weight: Cell<usize>,
}

impl PatternReader {
    pub(super) fn new(root: PathBuf) -> Self {
        Self { root, weight: Cell::new(0) }
    }

    pub(super) fn read(&self, node: Node<'_>) -> document::Result<Pattern> {
        let pattern = node.parsed(|text| Pattern::new(text, &self.root))?;
        self.weight.set(self.weight.get() + pattern.weight());
        if self.weight.get() > MOST_WEIGHT {
            return Err(node
                .error("there are too many globs: the limit is 60,000 short paths, or 10,000 short globs"));
        }
        Ok(pattern)
    }
}

/// The globs that the text stands for if it was typed as on Windows, in a shell or as a list.
fn meanings(text: &str) -> impl Iterator<Item = String> {
    let is_list = !text.contains(['{', '[']);
    let items = text.split(move |separator| is_list && separator == ',').map(typing::unquoted);
    items.filter(|item| !item.is_empty()).map(|item| {
        // These are escapes that someone would mean.
        let has_escapes =
            ["\\[", "\\]", "\\{", "\\}", "\\!", "\\ ", "\\?"].iter().any(|escape| item.contains(escape));
        let item = if has_escapes { item.to_owned() } else { item.replace('\\', "/") };
        let home = |rest| Some(format!("{}/{rest}", globset::escape(&paths::lossy(&std::env::home_dir()?))));
        item.strip_prefix("~/").and_then(home).unwrap_or(item)
    })
}

fn compile(text: &str, root: &Path) -> Result<Vec<(Anchor, Glob)>, globset::Error> {
    let trimmed = text.trim_end_matches('/');
    let names: Vec<&str> = trimmed.split('/').filter(|name| !matches!(*name, "" | ".")).collect();
    let is_absolute = text.starts_with('/') || Path::new(text).is_absolute() || names.contains(&"..");
    let body = if is_absolute {
        let root = globset::escape(&paths::lossy(root));
        paths::lossy(&paths::resolve(Path::new(&root), Path::new(text))).into_owned()
    } else if names.is_empty() {
        "**".to_owned()
    } else if trimmed.contains('/') {
        names.join("/")
    } else {
        format!("**/{trimmed}")
    };
    let body = paths::composed(body.as_ref()).to_string_lossy().into_owned();
    let anchor = match body.starts_with("**/") {
        _ if is_absolute => Anchor::Absolute,
        true => Anchor::AnyDepth,
        false => Anchor::Root,
    };
    let beneath = (!body.ends_with("/**")).then(|| format!("{}/**", body.trim_end_matches('/')));
    let build = |form: String| GlobBuilder::new(&form).literal_separator(true).backslash_escape(true).build();
    [body].into_iter().chain(beneath).map(|form| Ok((anchor, build(form)?))).collect()
}

fn format_of_ending(text: &str) -> Option<Format> {
    let ending = Some(text).filter(|text| text.rfind('.') == Some(0) && !text.contains(WILDCARDS))?;
    Format::ALL.iter().copied().find(|format| format.has_customary_name(format!("a{ending}").as_bytes()))
}

/// Says so if a name on the way to `fixed` exists only in another letter case, or with one letter changed.
fn misspelt(root: &Path, fixed: &Path) -> Option<String> {
    let mut here = root.to_owned();
    for step in fixed.components() {
        let is_listed = |path: &Path| path.exists() && platform::path::stored_name(path).is_none();
        if let (Component::Normal(name), false) = (step, is_listed(&here.join(step))) {
            let names = here.read_dir().ok()?.flatten().map(|entry| entry.file_name());
            let is_near = |real: &OsString| {
                let texts = real.to_str().zip(name.to_str()).filter(|(real, _)| real.len() > 3);
                texts.is_some_and(|(real, name)| strsim::damerau_levenshtein(real, name) == 1)
            };
            let near =
                names.filter(|real| real != name && (real.eq_ignore_ascii_case(name) || is_near(real)));
            let real = near.min_by_key(|real| (!real.eq_ignore_ascii_case(name), real.clone()))?;
            let shown = Quoted(real.as_encoded_bytes());
            return Some(if real.eq_ignore_ascii_case(name) {
                format!("{LETTER_CASE}, and the name is {shown}")
            } else {
                format!("there is no {}, but there is {shown}", Quoted(name.as_encoded_bytes()))
            });
        }
        here.push(step);
    }
    None
}
