//! Drafts rules from what the sound files of a format have in common.

use std::collections::BTreeMap;

use serde_json::Value;

use super::survey::{File, Survey};
use super::{list, quoted};
use crate::formats::Format;
use crate::formats::file_format::Trait;

/// A count that falls by more than this is more likely a failed build than an edit.
const LARGEST_DROP_PERCENT: u64 = 50;
/// With more kinds of file than this, one rule says what all have in common.
const MOST_RULES: usize = 4;

/// A rule for each kind of file: those are of one kind that have the same traits.
pub(super) fn draft(survey: &Survey, format: Format, files: &[&File]) -> String {
    let mut kinds: BTreeMap<Vec<String>, Vec<&File>> = BTreeMap::new();
    for &file in files.iter().filter(|file| file.snapshot.is_some()) {
        kinds.entry(conditions(format, file)).or_default().push(file);
    }
    kinds.remove(&Vec::new());
    if kinds.len() > MOST_RULES {
        let mut common = kinds.keys().next().cloned().unwrap_or_default();
        common.retain(|condition| kinds.keys().all(|conditions| conditions.contains(condition)));
        kinds = [(common, kinds.into_values().flatten().collect())].into();
    }
    let is_alone = kinds.len() == 1;
    let rule = |((conditions, files), number): ((Vec<String>, Vec<&File>), u32)| {
        let globs =
            Some(survey.cover(&files).globs).filter(|globs| !globs.is_empty() && !conditions.is_empty())?;
        let id = if is_alone { format!("site/{format}") } else { format!("site/{format}-{number}") };
        let heading = format!("\n[[rule]]\nid = \"{id}\"\nformat = \"{format}\"\npaths = {}\n", list(globs));
        let message = "message = \"The file is unlike those that were here at first\"\n";
        let remedy = "remedy = \"Restore the file, or change this rule if the change is deliberate.\"\n";
        let lines: String = conditions.iter().map(|condition| format!("require.{condition}\n")).collect();
        Some(format!("{heading}{message}{remedy}{lines}"))
    };
    kinds.into_iter().zip(1..).filter_map(rule).collect()
}

/// The conditions that the file meets, as TOML.
fn conditions(format: Format, file: &File) -> Vec<String> {
    let condition = |&(field, kind): &(&str, Trait)| {
        let value = file.snapshot.as_ref()?.fields.get(field).filter(|value| !value.is_null())?;
        let test = match (kind, value) {
            (Trait::Count, _) => format!("{{ max_drop_percent = {LARGEST_DROP_PERCENT} }}"),
            (Trait::Zero, value) => (*value == 0).then(|| "0".to_owned())?,
            (Trait::True, value) => (*value == true).then(|| "true".to_owned())?,
            (Trait::Fixed, Value::Array(items)) => match &items[..] {
                [first, rest @ ..] if rest.iter().all(|item| item == first) => literal(first)?,
                items => format!("{{ contains = {} }}", literal(items.first()?)?),
            },
            (Trait::Fixed, value) => literal(value)?,
        };
        Some(format!("{} = {test}", if field.contains('[') { quoted(field) } else { field.to_owned() }))
    };
    format.spec().traits().iter().filter_map(condition).collect()
}

fn literal(value: &Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(text) => Some(quoted(text)),
        other => Some(other.to_string()),
    }
}
