//! The rules about where transitions lead.
//!
//! A chain of fallbacks can be as long as the file, so no check here follows one link twice for one class.

use super::Rows;
use super::slots::Summary;
use crate::catalogue::flex::EOB_STATE;
use crate::finding::Findings;
use crate::formats::flex::TableId;
use crate::formats::flex::actions::Actions;
use crate::formats::flex::bits::{Bits, Stamps};
use crate::formats::flex::states::{Step, THE_WALKS};

pub(super) fn check(rows: &Rows<'_>, actions: &Actions<'_>, slots: Summary, findings: &mut Findings) {
    let errors = findings.error_count();
    // Without such a slot or link, every search for class 0 ends in the jam row, as it must.
    if slots.may_have_class_0 || rows.def.any((1, rows.jam), |_, row| row == rows.states.eob as u32) {
        check_steps_to_eob(rows, findings);
    }
    check_steps_from_eob(rows, findings);
    check_default_rule(rows, actions, findings);
    if findings.error_count() == errors {
        check_reach(rows, slots.from_lower, findings);
    } else {
        findings.skip(THE_WALKS);
    }
}

/// A state that falls back on an ordinary state is right if that one is, so one link is enough to follow.
fn check_steps_to_eob(rows: &Rows<'_>, findings: &mut Findings) {
    let eob = rows.states.eob;
    let mut blamed = None;
    for state in (1..rows.jam).filter(|&state| state != eob) {
        let allowed = format_args!("state {state} must step to the end-of-buffer state, {eob}, on class 0");
        match rows.search(state, 0, |row| row == state) {
            None if rows.def.at(state) == eob => rows.def.report(state, EOB_STATE, allowed, findings),
            Some(slot)
                if slot != rows.jam_base
                    && blamed.get_or_insert_with(|| Bits::up_to(rows.jam_base)).insert(slot) =>
            {
                rows.nxt.report(slot, EOB_STATE, allowed, findings);
            }
            _ => {}
        }
    }
    findings.spend(rows.jam as u64);
}

fn check_steps_from_eob(rows: &Rows<'_>, findings: &mut Findings) {
    let eob = rows.states.eob;
    let mut steps = 0;
    let mut slots = (0..=*rows.states.columns().end())
        .filter_map(|class| rows.search(eob, class, |_| count(&mut steps)).map(|slot| (class, slot)));
    if let Some((class, slot)) = slots.find(|&(_, slot)| rows.nxt.at(slot) != rows.jam) {
        let allowed =
            format_args!("the end-of-buffer state, {eob}, must have no transition on class {class}");
        if rows.chk.at(slot) == eob {
            rows.nxt.report(slot, EOB_STATE, allowed, findings);
        } else {
            rows.def.report(eob, EOB_STATE, allowed, findings);
        }
    }
    findings.spend(steps);
}

fn check_default_rule(rows: &Rows<'_>, actions: &Actions<'_>, findings: &mut Findings) {
    // For each state, the last class that was looked up in it.
    let mut asked = Stamps::below(rows.jam);
    let mut steps = 0;
    let step = |start, class: i64| {
        let slot = rows.search(start, class, |row| count(&mut steps) && asked.stamp(row, class))?;
        let target = Some(rows.nxt.at(slot)).filter(|&target| target != rows.jam);
        Some(if slot < rows.jam_base {
            Step { target, array: &rows.nxt, index: slot }
        } else {
            Step { target, array: &rows.chk, index: rows.base.at(start).wrapping_add(class) }
        })
    };
    rows.states.check_default_rule(actions, step, findings);
    findings.spend(steps);
}

fn check_reach(rows: &Rows<'_>, mut from_lower: Bits, findings: &mut Findings) {
    add_template_targets(rows, &mut from_lower, findings);
    let classes = rows.states.classes;
    // A bit per state and class, which tables numbered as flex numbers them never need.
    let mut asked = None;
    let mut steps = 0;
    let step = |state, class| {
        let asked = asked.get_or_insert_with(|| Bits::up_to(rows.jam.saturating_mul(classes)));
        let is_new =
            |row: i64| count(&mut steps) && asked.insert(row.wrapping_mul(classes).wrapping_add(class));
        rows.search(state, class, is_new).map(|slot| rows.nxt.at(slot))
    };
    rows.states.check_reach(from_lower, step, |state| (rows.base.span(state), TableId::Base), findings);
    findings.spend(steps);
}

/// flex makes a template from the first state to use it, so that state's new targets may be in the template.
fn add_template_targets(rows: &Rows<'_>, from_lower: &mut Bits, findings: &mut Findings) {
    if rows.def.len() == rows.jam.saturating_add(1) {
        return;
    }
    let mut used = Bits::up_to(rows.def.len());
    rows.def.scan(1, rows.jam, |state, template| {
        if template > rows.jam && used.insert(template) {
            let targets = rows.states.columns().map(|class| rows.nxt.at(rows.slot(state, class)));
            targets.filter(|&target| target > state).for_each(|target| _ = from_lower.insert(target));
            findings.spend(rows.states.classes as u64);
        }
    });
}

/// Counts a step of a search, and lets it go on.
fn count(steps: &mut u64) -> bool {
    *steps = steps.wrapping_add(1);
    true
}
