//! Habits of flex that no scanner depends on: the narrowest width, and the unused first entries.

use super::TableId::{Chk, Ec, Meta, StartStateList, Transition};
use super::array::{Array, Cell, Cells};
use super::directory::Directory;
use crate::catalogue::flex::NONCANONICAL;
use crate::finding::Findings;

pub(super) fn check(directory: &Directory<'_>, findings: &mut Findings) {
    for array in directory.arrays() {
        check_width(array, findings);
        let (length, expected) = match array.header.id() {
            // Their first entries are read, and have rules of their own.
            Some(Chk | Ec | Meta | Transition) => continue,
            Some(StartStateList) => (1, 1),
            _ if array.header.rows > 0 => (array.header.columns.into(), 0),
            _ => (1, 0),
        };
        for index in 0..length {
            array.require_value(index, expected, NONCANONICAL, findings);
        }
    }
}

fn check_width(array: &Array<'_>, findings: &mut Findings) {
    let is_too_wide = match array.cells {
        Cells::Narrow(_) => false,
        Cells::Medium(cells) => all_within(cells, i8::MAX as u32),
        Cells::Wide(cells) => all_within(cells, i16::MAX as u32),
    };
    if is_too_wide {
        let (name, width) = (array.header.name(), array.cells.width());
        let message =
            format_args!("{name} has {width} bytes per value, but flex would fit its values in fewer");
        findings.report(NONCANONICAL, array.header.flags_span(), "td_flags", message);
    }
}

/// Looks from both ends at once, since the largest numbers are the last states or the first offsets.
fn all_within(cells: &[impl Cell], limit: u32) -> bool {
    let mut pairs = cells.iter().zip(cells.iter().rev()).take(cells.len().div_ceil(2));
    pairs.all(|(early, late)| early.value().unsigned_abs().max(late.value().unsigned_abs()) <= limit)
}
