//! The full layout: `yy_nxt` is a matrix of states by classes, where `-state` means "no transition".

use std::ops::Range;

use super::actions::Actions;
use super::array::{Array, Cell, with_cells};
use super::bits::Bits;
use super::classes::{self, MOST_CLASSES};
use super::directory::Directory;
use super::states::{ONE_PER_STATE, States, Step, THE_WALKS};
use super::{Automaton, TableId};
use crate::catalogue::flex::{EOB_STATE, NXT_RANGE, TABLE_LENGTH, TABLE_SET};
use crate::finding::Findings;
use crate::formats::parallel;

/// Row 0, two start states, the end-of-buffer state and the default rule's state.
const FEWEST_ROWS: i64 = 5;
/// How many cells are compared at once, to pass over runs of one value.
const BLOCK: usize = 16;

pub(super) fn check(directory: &Directory<'_>, findings: &mut Findings) -> Option<Automaton> {
    let matrix = Matrix::read(directory, findings)?;
    let states = &matrix.states;
    let alphabet_size = classes::check_alphabet(directory, states.classes, findings)?;
    matrix.check_eob_number(findings)?;

    let errors = findings.error_count();
    let from_lower = matrix.check_rows(findings);
    states.check_nul_transitions(findings);
    let actions = Actions::check(directory, states, findings)?;
    if findings.error_count() == errors {
        states.check_default_rule(&actions, |state, class| Some(matrix.step(state, class)), findings);
    }
    if findings.error_count() == errors {
        let place = |state| (matrix.nxt.span(matrix.index(state, 0)), TableId::Nxt);
        states.check_reach(from_lower, |state, class| matrix.step(state, class).target, place, findings);
    } else {
        findings.skip(THE_WALKS);
    }
    Some(states.automaton(actions.rules, alphabet_size))
}

/// Looks up the transitions of a sound set.
pub(super) fn transitions<'a>(
    directory: &Directory<'a>,
) -> Option<impl Fn(i64, i64) -> Option<i64> + use<'a>> {
    let matrix = Matrix::read(directory, &mut Findings::default())?;
    Some(move |state, class| matrix.step(state, class).target)
}

#[derive(Debug)]
struct Matrix<'a> {
    nxt: Array<'a>,
    columns: i64,
    states: States<'a>,
}

impl<'a> Matrix<'a> {
    fn read(directory: &Directory<'a>, findings: &mut Findings) -> Option<Self> {
        let (nxt, nul_trans) = (directory.get(TableId::Nxt)?, directory.get(TableId::NulTrans));
        let (rows, columns) = (i64::from(nxt.header.rows), i64::from(nxt.header.columns));
        let errors = findings.error_count();
        if nul_trans.or(directory.get(TableId::Ec)).is_none() {
            let message =
                format_args!("the set has neither yy_ec nor yy_NUL_trans, but the full layout needs one");
            directory.report_lack(message, findings);
        } else if !(2..=MOST_CLASSES).contains(&columns) {
            let message = format_args!("yy_nxt has {columns} columns, but must have 2..256");
            findings.report(TABLE_LENGTH, nxt.header.columns_span(), "td_lolen", message);
        } else if nul_trans.is_some() && !nxt.header.columns.is_power_of_two() {
            let message =
                format_args!("yy_nxt has {columns} columns, but with yy_NUL_trans must have a power of two");
            findings.report(TABLE_SET, nxt.header.columns_span(), "td_lolen", message);
        }
        if rows < FEWEST_ROWS {
            let message = format_args!("yy_nxt has {rows} rows, but must have at least {FEWEST_ROWS}");
            findings.report(TABLE_LENGTH, nxt.header.rows_span(), "td_hilen", message);
        } else {
            directory.get(TableId::Accept)?.require_length(rows, ONE_PER_STATE, findings);
        }
        let classes = columns.saturating_sub(nul_trans.is_none().into());
        let states = States { count: rows.saturating_sub(1), eob: nxt.at(columns), classes, nul_trans };
        (findings.error_count() == errors).then_some(Self { nxt, columns, states })
    }

    /// Row 1 names the end-of-buffer state. If no other row agrees, it is row 1 that is wrong.
    fn check_eob_number(&self, findings: &mut Findings) -> Option<()> {
        self.states.check_numbers(&self.nxt, self.columns, findings)?;
        let eob = self.states.eob;
        let second = self.nxt.at(self.index(2, 0));
        if second != eob && self.nxt.at(self.index(eob, 0)) != eob.saturating_neg() {
            let allowed = format_args!("must be the end-of-buffer state, which row 2 gives as {second}");
            self.nxt.report(self.columns, EOB_STATE, allowed, findings);
            return None;
        }
        Some(())
    }

    /// Checks every entry, and returns the states that a lower state leads to.
    fn check_rows(&self, findings: &mut Findings) -> Bits {
        let end = self.states.end();
        let middle = end.midpoint(1);
        let check = |rows: Range<i64>| with_cells!(self.nxt.cells, cells => self.check_part(cells, rows));
        let size = with_cells!(self.nxt.cells, cells => size_of_val(cells));
        let ((mut from_lower, first), (more, second)) =
            parallel::join(size, || check(1..middle), || check(middle..end));
        from_lower.add_all(&more);
        findings.append(first);
        findings.append(second);
        findings.spend(self.nxt.len() as u64);
        from_lower
    }

    fn check_part(&self, cells: &[impl Cell], rows: Range<i64>) -> (Bits, Findings) {
        let mut findings = Findings::default();
        let mut from_lower = Bits::up_to(self.states.count);
        let (eob, targets) = (self.states.eob, self.states.targets());
        let part = cells.chunks_exact(self.columns as usize).skip(rows.start as usize);
        for (state, row) in rows.zip(part) {
            let Some((first, rest)) = row.split_first() else { break };
            let mut is_sound = state != eob && i64::from(first.value()) == eob;
            for_each_distinct(rest, |target| {
                is_sound &= (target == state.wrapping_neg()) | targets.contains(&target);
                if target > state {
                    from_lower.insert(target);
                }
            });
            if !is_sound {
                self.locate_faults(state, &mut findings);
            }
        }
        (from_lower, findings)
    }

    fn locate_faults(&self, state: i64, findings: &mut Findings) {
        let (eob, targets, jam) = (self.states.eob, self.states.targets(), state.saturating_neg());
        let [start, second, end] = [0, 1, self.columns].map(|column| self.index(state, column));
        if state == eob {
            let allowed = format_args!("must be {jam}: the end-of-buffer state has no transition");
            self.nxt.require((start, end), |target| target == jam, EOB_STATE, allowed, findings);
            return;
        }
        let allowed = format_args!("must be {eob}, the end-of-buffer state");
        self.nxt.require((start, second), |target| target == eob, EOB_STATE, allowed, findings);
        let allowed = format_args!("must be {jam} or a state in {}..{}", targets.start, self.states.count);
        let is_allowed = |target| target == jam || targets.contains(&target);
        self.nxt.require((second, end), is_allowed, NXT_RANGE, allowed, findings);
    }

    fn step(&self, state: i64, class: i64) -> Step<'_> {
        let index = self.index(state, class);
        let target = self.nxt.at(index);
        Step { target: target.is_positive().then_some(target), array: &self.nxt, index }
    }

    fn index(&self, state: i64, class: i64) -> i64 {
        state.wrapping_mul(self.columns).wrapping_add(class)
    }
}

/// Calls `visit` at least once with each value in `row`. Rows are mostly long runs, which cost little here.
#[inline]
fn for_each_distinct<C: Cell>(row: &[C], mut visit: impl FnMut(i64)) {
    let Some(&(mut previous)) = row.first() else { return };
    visit(previous.value().into());
    let Some(last_block) = row.last_chunk::<BLOCK>() else {
        return row.iter().skip(1).for_each(|cell| visit(cell.value().into()));
    };
    for block in row.as_chunks::<BLOCK>().0.iter().chain([last_block]) {
        if *block != [previous; BLOCK] {
            for &cell in block {
                if cell != previous {
                    visit(cell.value().into());
                    previous = cell;
                }
            }
        }
    }
}
