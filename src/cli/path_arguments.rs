//! Turns the paths on a command line into the same ones on every system.

use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use anyhow::{Context, Result, ensure};
use regex_automata::meta::Regex;

use crate::paths;
use crate::platform::terminal::PASSES_WILDCARDS;

/// Expands wildcards where the shell does not. No name on such a system can hold `*` or `?`.
pub(super) fn expand(arguments: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut expanded = Vec::new();
    for argument in arguments {
        if PASSES_WILDCARDS && argument.components().any(is_wildcard) {
            let shown = paths::shown(argument);
            let found = matches(argument).with_context(|| format!("cannot expand {shown}"))?;
            ensure!(!found.is_empty(), "no file matches {shown}");
            expanded.extend(found);
        } else {
            expanded.push(argument.clone());
        }
    }
    Ok(expanded)
}

/// Like [`expand`], for files that are read from the disk, and so go by their names there.
pub(super) fn on_disk(arguments: &[PathBuf]) -> Result<Vec<PathBuf>> {
    Ok(expand(arguments)?.into_iter().map(paths::as_stored).collect())
}

fn is_wildcard(component: Component<'_>) -> bool {
    matches!(component, Component::Normal(name) if name.as_encoded_bytes().iter().any(|byte| b"*?".contains(byte)))
}

/// As in a Unix shell, a wildcard stays within one name and passes over those that start with a dot. As elsewhere
/// on Windows, case is ignored and brackets mean nothing.
fn matches(pattern: &Path) -> Result<Vec<PathBuf>> {
    let mut found = vec![PathBuf::new()];
    for component in pattern.components() {
        if !is_wildcard(component) {
            found.iter_mut().for_each(|path| path.push(component));
            continue;
        }
        let wanted = component.as_os_str().to_string_lossy();
        ensure!(!wanted.contains("**"), "`**` is not expanded; name the directory, and all in it is checked");
        let regex = to_regex(&wanted)?;
        let mut deeper = Vec::new();
        for directory in found {
            let listed = if directory.as_os_str().is_empty() { Path::new(".") } else { &directory };
            if listed.is_dir() {
                let names = fs::read_dir(listed)?.map(|entry| Ok(entry?.file_name()));
                for name in names.collect::<io::Result<Vec<_>>>()? {
                    let text = name.to_string_lossy();
                    if regex.is_match(&*text) && (wanted.starts_with('.') || !text.starts_with('.')) {
                        deeper.push(directory.join(name));
                    }
                }
            }
        }
        found = deeper;
    }
    found.retain(|path| path.symlink_metadata().is_ok());
    found.sort();
    Ok(found)
}

fn to_regex(wildcard: &str) -> Result<Regex> {
    let piece = |character| match character {
        '*' => ".*".to_owned(),
        '?' => ".".to_owned(),
        other => other.escape_unicode().to_string(),
    };
    Ok(Regex::new(&format!("(?is)^{}$", wildcard.chars().map(piece).collect::<String>()))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_match_within_a_name_in_any_case() {
        let top = tempfile::tempdir().unwrap();
        for name in
            ["a/one.fsa", "a/TWO.FSA", "a/.hidden.fsa", "a/deep/one.fsa", "b/[1].fsa", "b/\u{c9}.fsa", "c"]
        {
            fs::create_dir_all(top.path().join(name).parent().unwrap()).unwrap();
            fs::write(top.path().join(name), "").unwrap();
        }
        let found = |pattern: &str| {
            let found = matches(&top.path().join(pattern)).unwrap();
            found
                .iter()
                .map(|path| paths::shown(&paths::relative(top.path(), path)).to_string())
                .collect::<Vec<_>>()
        };
        assert_eq!(found("a/*.fsa"), ["a/TWO.FSA", "a/one.fsa"]);
        assert_eq!(found("*/one.fsa"), ["a/one.fsa"]);
        assert_eq!(found("a/.*"), ["a/.hidden.fsa"]);
        assert_eq!(found("b/[?].fsa"), ["b/[1].fsa"]);
        assert_eq!(found("b/?.fsa"), found("b/\u{e9}*"));
        assert_eq!(found("b/?.fsa").len(), 1);
        assert_eq!(found("missing/*"), [""; 0]);
        assert!(matches(&top.path().join("**/one.fsa")).is_err());
    }
}
