//! The rules for each slot's owner, in `yy_chk`, and its target, in `yy_nxt`.

use std::ops::Range;

use super::Rows;
use crate::catalogue::flex::{CHK_OWNER, NONCANONICAL, NXT_RANGE};
use crate::finding::Findings;
use crate::formats::flex::array::{Cell, with_cells};
use crate::formats::flex::bits::Bits;
use crate::formats::parallel;

/// What the walks need to know of the slots.
#[derive(Debug)]
pub(super) struct Summary {
    /// The states that a lower state leads to through a slot of its own.
    pub from_lower: Bits,
    /// If not, only the end-of-buffer state and the jam state have a slot for class 0.
    pub may_have_class_0: bool,
}

/// Checks each slot's owner, and that its target lies above `eob`.
pub(super) fn check(rows: &Rows<'_>, eob: i64, findings: &mut Findings) -> Summary {
    let Rows { nxt, chk, jam_base, .. } = *rows;
    chk.require_value(0, 0, CHK_OWNER, findings);
    let middle = jam_base.midpoint(1);
    let size = with_cells!(chk.cells, cells => size_of_val(cells))
        .saturating_add(with_cells!(nxt.cells, cells => size_of_val(cells)));
    let ((mut from_lower, first), (more, second)) =
        parallel::join(size, || screen(rows, eob, 1..middle), || screen(rows, eob, middle..jam_base));
    from_lower.add_all(&more);
    let may_have_class_0 = !(first.is_empty() && second.is_empty());
    let mut misplaced = None;
    for rest in [first, second] {
        locate_faults(rows, eob, rest, &mut from_lower, &mut misplaced, findings);
    }
    findings.spend(jam_base as u64);
    Summary { from_lower, may_have_class_0 }
}

/// Passes over slots that are as flex writes them. Returns the states that they lead to from a lower one, and
/// the slots that are left.
fn screen(rows: &Rows<'_>, eob: i64, slots: Range<i64>) -> (Bits, Range<i64>) {
    let mut from_lower = Bits::up_to(rows.jam);
    let stop = with_cells!(rows.base.cells, base => with_cells!(rows.chk.cells, chk => {
        with_cells!(rows.nxt.cells, nxt => find_unusual(rows, (base, chk, nxt), eob, &slots, &mut from_lower))
    }));
    (from_lower, stop..slots.end)
}

#[inline(never)]
fn find_unusual(
    rows: &Rows<'_>,
    (base, chk, nxt): (&[impl Cell], &[impl Cell], &[impl Cell]),
    eob: i64,
    slots: &Range<i64>,
    from_lower: &mut Bits,
) -> i64 {
    let (jam, last_column) = (rows.jam, *rows.states.columns().end());
    let part = slots.start as usize..slots.end as usize;
    let Some((owners, targets)) = chk.get(part.clone()).zip(nxt.get(part)) else { return slots.start };
    for (slot, (owner, target)) in (slots.start..).zip(owners.iter().zip(targets)) {
        let (owner, target) = (i64::from(owner.value()), i64::from(target.value()));
        let Some(first) = base.get(owner as usize) else { return slot };
        let column = slot.wrapping_sub(first.value().into());
        let is_target = eob < target && target <= jam;
        let is_usual = if owner == 0 {
            target == jam
        } else if 0 < column && column <= last_column {
            from_lower.insert_if(target, is_target && target > owner);
            is_target
        } else {
            is_ghost(rows, owner, column) || (column == 0 && owner == eob && is_target)
        };
        if !is_usual {
            return slot;
        }
    }
    slots.end
}

fn locate_faults(
    rows: &Rows<'_>,
    eob: i64,
    slots: Range<i64>,
    from_lower: &mut Bits,
    misplaced: &mut Option<Bits>,
    findings: &mut Findings,
) {
    let Rows { base, nxt, chk, jam, states, .. } = *rows;
    let (row_count, columns, targets) = (base.len(), states.columns(), eob.saturating_add(1)..=jam);
    chk.scan(slots.start, slots.end, |slot, owner| {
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
            check_stray_slot(rows, slot, owner, misplaced, findings);
        } else if !targets.contains(&target) {
            let allowed = format_args!("must be a state in {}..{jam}", targets.start());
            nxt.report(slot, NXT_RANGE, allowed, findings);
        } else if target > owner && columns.contains(&column) {
            from_lower.insert(target);
        }
    });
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
    let is_base_reported = !(0..=rows.jam_base).contains(&first);
    if !is_ghost(rows, owner, slot.wrapping_sub(first))
        && !is_base_reported
        && misplaced.get_or_insert_with(|| Bits::up_to(rows.base.len())).insert(owner)
    {
        rows.chk.report(slot, CHK_OWNER, format_args!("that row has only slots {first}..{last}"), findings);
    }
}

/// For a state whose only transition is on NUL, flex 2.6.4 leaves a slot of garbage that is never read.
fn is_ghost(rows: &Rows<'_>, owner: i64, column: i64) -> bool {
    rows.states.nul_trans.is_some() && owner < rows.jam && column == rows.states.classes.saturating_add(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::flex::decode;
    use crate::formats::flex::directory::Directory;

    /// Returns whether the screen passed over every slot.
    fn compare_with_plain_check(bytes: &[u8]) -> Option<bool> {
        let findings = &mut Findings::default();
        let rows = Rows::read(&Directory::read(decode(bytes).model?.sets.first()?, findings)?, findings)?;
        let (eob, slots) = (rows.states.eob, 1..rows.jam_base);
        let (mut screened, mut plain) = (Findings::default(), Findings::default());
        let summary = check(&rows, eob, &mut screened);
        let mut from_lower = Bits::up_to(rows.jam);
        rows.chk.require_value(0, 0, CHK_OWNER, &mut plain);
        locate_faults(&rows, eob, slots.clone(), &mut from_lower, &mut None, &mut plain);
        assert_eq!(screened.kept(), plain.kept());
        assert!((0..=rows.jam).all(|state| summary.from_lower.contains(state) == from_lower.contains(state)));
        let mut owners = slots.map(|slot| (slot, rows.chk.at(slot)));
        let has_class_0 = owners.any(|(slot, row)| row != 0 && row != eob && rows.base.at(row) == slot);
        assert!(summary.may_have_class_0 || !has_class_0);
        Some(!summary.may_have_class_0)
    }

    #[test]
    fn the_screen_agrees_with_the_plain_check_whichever_byte_is_changed() {
        for file in [
            &include_bytes!("../../../../testkit/fixtures/flex/calculator.tables")[..],
            include_bytes!("../../../../testkit/fixtures/flex/ghost-slots.tables"),
        ] {
            assert_eq!(compare_with_plain_check(file), Some(true));
            for (offset, &byte) in file.iter().enumerate() {
                for value in [0, 1, byte.wrapping_add(1), byte.wrapping_sub(1), byte ^ 0x10, byte ^ 0x80] {
                    let mut changed = file.to_vec();
                    changed[offset] = value;
                    compare_with_plain_check(&changed);
                }
            }
        }
    }
}
