//! The rules that keep a search through the rows inside the tables, and make it end.

use super::Rows;
use crate::catalogue::flex::{BASE_RANGE, DEF_CYCLE, DEF_RANGE, NONCANONICAL};
use crate::finding::Findings;
use crate::formats::flex::bits::Bits;

pub(super) fn check_bases(rows: &Rows<'_>, findings: &mut Findings) {
    let Rows { base, jam_base, .. } = *rows;
    let allowed = format_args!("must be in 0..{jam_base}, where the jam row starts");
    base.require_range((1, base.len()), 0..=jam_base, BASE_RANGE, allowed, findings);
}

pub(super) fn check_defaults(rows: &Rows<'_>, findings: &mut Findings) {
    let Rows { def, jam, .. } = *rows;
    let last = def.len().saturating_sub(1);
    let allowed = format_args!("must be a row in 1..{last}");
    def.require_range((1, jam), 1..=last, DEF_RANGE, allowed, findings);
    def.require_value(jam, 0, NONCANONICAL, findings);
    let allowed = format_args!("a template must fall back on the jam state, {jam}");
    def.require((jam.saturating_add(1), def.len()), |row| row == jam, DEF_RANGE, allowed, findings);

    // flex lets a state fall back only on an earlier one, which leaves no room for a cycle.
    if def.any((1, jam), |state, row| (state <= row) & (row < jam as u32)) {
        check_cycles(rows, findings);
    }
}

/// Reports each cycle once, at the link that closes it.
fn check_cycles(rows: &Rows<'_>, findings: &mut Findings) {
    let Rows { def, jam, .. } = *rows;
    let (mut seen, mut settled) = (Bits::up_to(jam), Bits::up_to(jam));
    let mut steps = 0u64;
    for first in 1..jam {
        let chain = || {
            let links = std::iter::successors(Some(first), |&state| Some(def.at(state)));
            links.take_while(|state| (1..jam).contains(state))
        };
        let last = chain().take_while(|&state| seen.insert(state)).last();
        if let Some(last) = last
            && (1..jam).contains(&def.at(last))
            && !settled.contains(def.at(last))
        {
            let allowed = format_args!("that leads back to state {last} and never to the jam state, {jam}");
            def.report(last, DEF_CYCLE, allowed, findings);
        }
        steps = steps.saturating_add(chain().take_while(|&state| settled.insert(state)).count() as u64);
    }
    findings.spend(steps);
}
