//! The rules that keep a search through the rows inside the tables, and make it end.

use super::Rows;
use crate::catalogue::flex::{BASE_RANGE, CHK_OWNER, DEF_CYCLE, DEF_RANGE, NONCANONICAL, NXT_RANGE};
use crate::finding::Findings;
use crate::formats::flex::bits::Bits;

pub(super) fn check_bases(rows: &Rows<'_>, findings: &mut Findings) {
    let Rows { base, jam_base, .. } = *rows;
    let allowed = format_args!("must be in 0..{jam_base}, where the jam row starts");
    base.require((1, base.len()), |slot| (0..=jam_base).contains(&slot), BASE_RANGE, allowed, findings);
}

pub(super) fn check_defaults(rows: &Rows<'_>, findings: &mut Findings) {
    let Rows { def, jam, .. } = *rows;
    let last = def.len().saturating_sub(1);
    let allowed = format_args!("must be a row in 1..{last}");
    def.require((1, jam), |row| (1..=last).contains(&row), DEF_RANGE, allowed, findings);
    def.require_value(jam, 0, NONCANONICAL, findings);
    let allowed = format_args!("a template must fall back on the jam state, {jam}");
    def.require((jam.saturating_add(1), def.len()), |row| row == jam, DEF_RANGE, allowed, findings);

    // flex lets a state fall back only on an earlier one, which leaves no room for a cycle.
    let mut has_forward_link = false;
    def.scan(1, jam, |state, row| has_forward_link |= (state..jam).contains(&row));
    if has_forward_link {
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

/// Checks each slot's owner, and that its target lies above `eob`. Returns the states that a lower state leads
/// to through a slot of its own.
pub(super) fn check_slots(rows: &Rows<'_>, eob: i64, findings: &mut Findings) -> Bits {
    let Rows { base, nxt, chk, jam, jam_base, states, .. } = *rows;
    let (row_count, columns, targets) = (base.len(), states.columns(), eob.saturating_add(1)..=jam);
    let mut from_lower = Bits::up_to(jam);
    let mut misplaced = None;
    chk.require_value(0, 0, CHK_OWNER, findings);
    chk.scan(1, jam_base, |slot, owner| {
        let target = nxt.at(slot);
        if owner == 0 {
            if target != jam {
                let allowed = format_args!("flex writes the jam state, {jam}, in a free slot");
                nxt.report(slot, NONCANONICAL, allowed, findings);
            }
            return;
        }
        if !(1..row_count).contains(&owner) {
            let allowed = format_args!("must be 0 or a row in 1..{}", row_count.saturating_sub(1));
            return chk.report(slot, CHK_OWNER, allowed, findings);
        }
        let column = slot.wrapping_sub(base.at(owner));
        if !(0..=states.classes).contains(&column) {
            check_stray_slot(rows, slot, owner, &mut misplaced, findings);
        } else if !targets.contains(&target) {
            let allowed = format_args!("must be a state in {}..{jam}", targets.start());
            nxt.report(slot, NXT_RANGE, allowed, findings);
        } else if target > owner && columns.contains(&column) {
            from_lower.insert(target);
        }
    });
    findings.spend(jam_base as u64);
    from_lower
}

/// Judges a slot that lies outside its owner's row. `misplaced` holds the rows already reported.
#[cold]
fn check_stray_slot(
    rows: &Rows<'_>,
    slot: i64,
    owner: i64,
    misplaced: &mut Option<Bits>,
    findings: &mut Findings,
) {
    let first = rows.base.at(owner);
    let last = first.saturating_add(rows.states.classes);
    // For a state whose only transition is on NUL, flex 2.6.4 leaves a slot of garbage that is never read.
    let is_ghost = rows.states.nul_trans.is_some() && owner < rows.jam && slot == last.saturating_add(1);
    let is_base_reported = !(0..=rows.jam_base).contains(&first);
    if !is_ghost
        && !is_base_reported
        && misplaced.get_or_insert_with(|| Bits::up_to(rows.base.len())).insert(owner)
    {
        rows.chk.report(slot, CHK_OWNER, format_args!("that row has only slots {first}..{last}"), findings);
    }
}
