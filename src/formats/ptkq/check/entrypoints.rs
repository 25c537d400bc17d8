//! The entrypoint table.

use std::collections::HashMap;

use super::shared::{Ids, Item, check_reserved};
use super::steps::Steps;
use crate::catalogue::ptkq as rules;
use crate::finding::Findings;
use crate::formats::ptkq::Contents;
use crate::text::Quoted;

pub(super) fn check(contents: &Contents<'_>, strings_are_delimited: bool, findings: &mut Findings) {
    let (strings, types) = (Ids::strings(contents), Ids::types(contents));
    let count = contents.entrypoints().len();
    findings.spend(count as u64);
    let (mut first_with_id, mut first_with_text) =
        (HashMap::with_capacity(count), HashMap::with_capacity(count));
    for (index, entrypoint) in contents.entrypoints().enumerate() {
        let (item, name, reserved) = (Item("entrypoint", index), entrypoint.name, entrypoint.reserved);
        if strings.check(item, "name", name, findings) {
            let text = contents.string(name.value).unwrap_or_default();
            // Each string is hashed once, and only if strings cannot overlap: so at most the blob is read.
            let first = *first_with_id.entry(name.value).or_insert_with(|| {
                if !strings_are_delimited {
                    return index;
                }
                findings.spend(text.len() as u64 / 8);
                *first_with_text.entry(text).or_insert(index)
            });
            if first != index {
                let message =
                    format_args!("{item}: name {} is already that of entrypoint {first}", Quoted(text));
                findings.report(rules::ENTRYPOINT_NAME, name.span(), "name", message);
            }
        }
        types.check(item, "result type", entrypoint.result_type, findings);
        check_reserved(item, "reserved", reserved.value, reserved.span(), findings);
    }
}

pub(super) fn check_targets(contents: &Contents<'_>, steps: &Steps<'_>, findings: &mut Findings) {
    for (index, entrypoint) in contents.entrypoints().enumerate() {
        let item = Item("entrypoint", index);
        steps.check_target(rules::ENTRYPOINT_TARGET, item, "target", entrypoint.target, findings);
    }
}
