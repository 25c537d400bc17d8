//! `dump`, `dump --json` and `dump --textconv`, for every format.

use std::fmt;

use fmtlint::policy::facts::{Facts, FieldRef, Snapshot};
use fmtlint::{Context, Verdict};

use super::{Seeds, Target, untagged, without_findings};
use crate::properties;

pub static DUMP: Target = Target { run: |input| without_findings(run, input), seeds: Seeds::tagged };

const MOST_TEXT: usize = 1 << 16;

/// Fails once it is full, since a list of words can be endless.
struct Capped(String);

impl fmt::Write for Capped {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.push_str(text);
        if self.0.len() > MOST_TEXT { Err(fmt::Error) } else { Ok(()) }
    }
}

fn run(input: &[u8]) {
    let Some((kit, bytes)) = untagged(input) else { return };
    properties::inspect(kit.format, &bytes, &Context::default());

    let decoded = kit.format.decode(&bytes, &Context::default());
    if let Some(model) = &decoded.model {
        let mut text = Capped(String::new());
        let is_whole = properties::within_memory_limit(|| model.textconv(&bytes, &mut text)).is_ok();
        assert!(!text.0.contains(|c: char| c.is_control() && c != '\n'), "the content is plain text");
        assert!(!is_whole || text.0.is_empty() || text.0.ends_with('\n'), "the last line is whole");
        assert!(is_whole || text.0.len() > MOST_TEXT, "only the writer stops it");
    }
    let complete = decoded.findings.verdict() != Verdict::Error;
    let facts = Facts::new(kit.format, bytes.len() as u64, decoded.model.as_ref(), complete);
    let json = facts.to_json();
    let snapshot = Snapshot::take(&facts, true, |_| true);
    for field in FieldRef::all(kit.format) {
        let data = facts.get(field);
        let shown: Vec<_> = match field.name.split_once("[]") {
            None => vec![&json[field.name]],
            Some((list, member)) => {
                let elements = json[list].as_array().expect("a list is an array").iter();
                elements
                    .map(|element| member.strip_prefix('.').map_or(element, |key| &element[key]))
                    .collect()
            }
        };
        assert_eq!(shown.len(), data.len(), "the number of values of {}", field.name);
        if let Some(stored) = snapshot.fields.get(field.name) {
            let stored = stored.as_array().map_or(vec![stored], |values| values.iter().collect());
            assert_eq!(shown, stored, "{} is shown as it is remembered", field.name);
            let recalled = snapshot.get(field).expect("the field was stored");
            assert!(recalled.iter().eq(data.iter().map(|datum| &datum.value)), "{}", field.name);
        }
    }
}
