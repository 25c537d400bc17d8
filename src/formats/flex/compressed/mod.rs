//! The compressed layout: rows overlap in `yy_nxt`, and hold only what differs from the row they fall back on.
//!
//! Row `r` has slot `base[r] + class` if `chk` of that slot is `r`, and otherwise defers to row `def[r]`. After
//! the states comes the jam state, whose row has every class and so ends each search. The rows above it are
//! templates, which are indexed through `yy_meta`.

mod ranges;
mod slots;
mod trailing;
mod walks;

pub(super) use trailing::Budget;

use super::actions::Actions;
use super::array::Array;
use super::bits::Bits;
use super::classes::{self, ALPHABET_SIZES, MOST_CLASSES};
use super::directory::Directory;
use super::states::{States, THE_WALKS};
use super::{Automaton, TableId};
use crate::catalogue::flex::{ACCEPT_RANGE, EOB_STATE, JAM_ROW, TABLE_SET};
use crate::finding::Findings;

/// Two start states, the end-of-buffer state and the default rule's state come before it.
const LEAST_JAM_STATE: i64 = 5;

pub(super) fn check(
    directory: &Directory<'_>,
    budget: &mut Budget,
    findings: &mut Findings,
) -> Option<Automaton> {
    let rows = Rows::read(directory, findings)?;
    let states = &rows.states;
    let alphabet_size = rows.check_classes(directory, findings)?;
    states.check_numbers(&rows.nxt, rows.jam_base, findings)?;

    let errors = findings.error_count();
    if let Some(meta) = &rows.meta {
        classes::check_meta(meta, states.classes, findings);
    }
    ranges::check_bases(&rows, findings);
    ranges::check_defaults(&rows, findings);
    // If the state said to be the end-of-buffer state does not act like it, what rests on its number is moot.
    let is_eob_wrong = findings.error_count() == errors && rows.slot(states.eob, 0) == rows.jam_base;
    let summary = slots::check(&rows, if is_eob_wrong { 0 } else { states.eob }, findings);
    if is_eob_wrong {
        if findings.error_count() == errors {
            let allowed = format_args!("that state steps on class 0, as the end-of-buffer state must not");
            rows.nxt.report(rows.jam_base, EOB_STATE, allowed, findings);
        }
        return None;
    }
    states.check_nul_transitions(findings);
    let actions = Actions::check(directory, states, findings)?;
    if actions.acclist.is_none() {
        directory.get(TableId::Accept)?.require_value(rows.jam, 0, ACCEPT_RANGE, findings);
    }
    if findings.error_count() == errors {
        walks::check(&rows, &actions, summary, findings);
        trailing::check(&rows, &actions, budget, findings);
    } else {
        findings.skip(THE_WALKS);
    }
    Some(states.automaton(actions.rules, alphabet_size))
}

/// Looks up the transitions of a sound set. No link is followed twice for one class, so a target that was
/// already given may come back as `None`.
pub(super) fn transitions<'a>(
    directory: &Directory<'a>,
) -> Option<impl FnMut(i64, i64) -> Option<i64> + use<'a>> {
    let rows = Rows::read(directory, &mut Findings::default())?;
    let classes = rows.states.classes;
    let mut asked = Bits::up_to(rows.jam.saturating_mul(classes));
    Some(move |state, class| {
        let slot =
            rows.search(state, class, |row| asked.insert(row.wrapping_mul(classes).wrapping_add(class)))?;
        Some(rows.nxt.at(slot)).filter(|&target| target != rows.jam)
    })
}

#[derive(Debug)]
struct Rows<'a> {
    base: Array<'a>,
    def: Array<'a>,
    nxt: Array<'a>,
    chk: Array<'a>,
    meta: Option<Array<'a>>,
    jam: i64,
    /// The first slot of the jam state's row.
    jam_base: i64,
    states: States<'a>,
}

impl<'a> Rows<'a> {
    fn read(directory: &Directory<'a>, findings: &mut Findings) -> Option<Self> {
        let [accept, base, def, nxt, chk] =
            [TableId::Accept, TableId::Base, TableId::Def, TableId::Nxt, TableId::Chk]
                .map(|id| directory.get(id));
        let (accept, base, def, nxt, chk) = (accept?, base?, def?, nxt?, chk?);
        let beyond_jam = if directory.get(TableId::Acclist).is_some() { 2 } else { 1 };
        let jam = accept.len().saturating_sub(beyond_jam);

        let are_rows_paired = def.require_length(base.len(), "like yy_base", findings);
        let are_slots_paired = chk.require_length(nxt.len(), "like yy_nxt", findings);
        let has_jam_state = (LEAST_JAM_STATE..base.len().max(def.len())).contains(&jam);
        if !has_jam_state {
            let allowed = format_args!(
                "that makes {jam} the jam state, which must be at least 5 and below the {} rows of yy_base",
                base.len()
            );
            accept.report_length(allowed, findings);
        }
        (are_rows_paired && are_slots_paired && has_jam_state).then_some(())?;

        let jam_base = base.at(jam);
        let states = States {
            count: jam.saturating_sub(1),
            eob: nxt.at(jam_base),
            classes: chk.len().saturating_sub(1).saturating_sub(jam_base),
            nul_trans: directory.get(TableId::NulTrans),
        };
        let rows = Self { base, def, nxt, chk, meta: directory.get(TableId::Meta), jam, jam_base, states };
        rows.check_jam_row(findings).then_some(rows)
    }

    fn check_jam_row(&self, findings: &mut Findings) -> bool {
        let Self { jam, jam_base, .. } = *self;
        let end = self.chk.len();
        if jam_base < 1 || !(1..=MOST_CLASSES).contains(&self.states.classes) {
            let allowed =
                format_args!("the jam row must start after slot 0 and take the last 2..257 of {end} slots");
            self.base.report(jam, JAM_ROW, allowed, findings);
            return false;
        }
        // Only the first is reported: if the row is in the wrong place, the others are no faults of their own.
        let mut slots = (jam_base..end).map(|slot| (&self.chk, slot));
        let mut targets = (jam_base..end).skip(1).map(|slot| (&self.nxt, slot));
        let is_stray = |&(array, slot): &(&Array<'_>, i64)| array.at(slot) != jam;
        let stray = slots.find(is_stray).or_else(|| targets.find(is_stray));
        if let Some((array, slot)) = stray {
            let allowed = format_args!("must be {jam}, the jam state, whose row starts at slot {jam_base}");
            array.report(slot, JAM_ROW, allowed, findings);
        }
        stray.is_none()
    }

    /// Returns the size of the alphabet, if the tables agree on the number of classes.
    fn check_classes(&self, directory: &Directory<'_>, findings: &mut Findings) -> Option<i64> {
        let classes = self.states.classes;
        if let Some((nul, ec)) = self.states.nul_trans.zip(directory.get(TableId::Ec))
            && ALPHABET_SIZES.contains(&ec.len())
            && ec.len() != classes
        {
            let message = format_args!(
                "the set has yy_NUL_trans and {classes} classes, but that table goes with one per byte, {}",
                ec.len()
            );
            findings.report(TABLE_SET, nul.header.id_span(), "td_id", message);
            return None;
        }
        let alphabet_size = classes::check_alphabet(directory, classes, findings);
        let length = classes.saturating_add(1);
        let reason = "one more than there are classes";
        let is_meta_sized = self.meta.is_none_or(|meta| meta.require_length(length, reason, findings));
        alphabet_size.filter(|_| is_meta_sized)
    }

    /// The slot that decides the transition of `state` on `class`. The range rules must hold.
    fn slot(&self, state: i64, class: i64) -> i64 {
        self.search(state, class, |_| true).unwrap_or(self.jam_base)
    }

    /// Like [`slot`](Self::slot), but gives up at the first state on the way that `may_enter` refuses.
    #[inline]
    fn search(&self, state: i64, class: i64, mut may_enter: impl FnMut(i64) -> bool) -> Option<i64> {
        let mut row = state;
        while row < self.jam {
            may_enter(row).then_some(())?;
            if let Some(slot) = self.own_slot(row, class) {
                return Some(slot);
            }
            row = self.def.at(row);
        }
        let column = self.column(row, class);
        Some(self.own_slot(row, column).unwrap_or(self.jam_base.wrapping_add(column)))
    }

    #[inline]
    fn own_slot(&self, row: i64, column: i64) -> Option<i64> {
        let slot = self.base.at(row).wrapping_add(column);
        (self.chk.at(slot) == row).then_some(slot)
    }

    /// The column of `row` that serves `class`.
    #[inline]
    fn column(&self, row: i64, class: i64) -> i64 {
        match &self.meta {
            Some(meta) if row > self.jam => meta.at(class),
            _ => class,
        }
    }
}
