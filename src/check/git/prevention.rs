//! Words the `.gitattributes` line that keeps git from changing a file.

use std::fmt::Write;
use std::path::Path;

use crate::formats::Format;
use crate::paths;
use crate::source::git::{Attributes, GitTree};
use crate::source::{Disk, Tree};

pub(super) const ATTRIBUTES_FILE: &str = ".gitattributes";

pub(super) struct Prevention {
    pub line: String,
    /// The line, and where to add it.
    pub advice: String,
}

impl Prevention {
    /// Turns off the conversion of line ends, and whatever else of `attributes` changes a file.
    pub(super) fn of(tree: &GitTree, file: &Path, attributes: &Attributes) -> Self {
        // The nearest file beats all above it.
        let source: &dyn Tree = if tree.repository().work_tree.is_some() { &Disk } else { tree };
        let mut inside = file.ancestors().skip(1).take_while(|directory| directory.starts_with(tree.top()));
        let nearest =
            inside.find(|directory| source.metadata(&directory.join(ATTRIBUTES_FILE), false).is_ok());
        let nearest = nearest.unwrap_or(tree.top());

        let mut line = attributes_pattern(&paths::relative(nearest, file)) + " -text";
        line.extend(attributes.ident.then_some(" -ident"));
        line.extend(attributes.encoding.is_some().then_some(" !working-tree-encoding"));
        line.extend(attributes.other_filter().is_some().then_some(" -filter"));
        let place = paths::relative(tree.top(), nearest).join(ATTRIBUTES_FILE);
        Self { advice: format!("add the line `{line}` at the end of {}", paths::shown(&place)), line }
    }
}

/// A pattern for every file with this customary ending, or else for this file alone.
pub(crate) fn attributes_pattern(path: &Path) -> String {
    let name = paths::bytes(path);
    let mut suffixes = Format::ALL.iter().flat_map(|format| format.suffixes());
    if let Some(suffix) = suffixes.find(|suffix| name.ends_with(suffix.as_bytes())) {
        return format!("*{suffix}");
    }
    // The pattern is a glob inside a C string.
    let mut pattern = String::from("/");
    for &byte in name.iter() {
        let _infallible = match byte {
            b'*' | b'?' | b'[' => write!(pattern, "\\\\{}", char::from(byte)),
            b'\\' => write!(pattern, "\\\\\\\\"),
            b'"' | b'`' | ..b' ' | 0x7f.. => write!(pattern, "\\{byte:03o}"),
            _ => write!(pattern, "{}", char::from(byte)),
        };
    }
    if pattern.contains([' ', '\\']) { format!("\"{pattern}\"") } else { pattern }
}
