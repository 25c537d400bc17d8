//! The rules that a cell decides alone, whether or not its owner is reachable.

use super::rules;
use super::tables::{EMPTY, Entry, FINAL, Tables, is_transition};
use crate::finding::Findings;

pub(super) fn check(tables: &Tables<'_>) -> Findings {
    let mut findings = Findings::default();
    findings.spend(tables.header.size.into());
    check_state_zero(tables, &mut findings);
    for (cell, entry) in strays(tables, tables.next, |symbol| symbol == EMPTY) {
        let message = format_args!("next[{cell}] is {entry}, but should be 0 in an empty cell");
        findings.report(rules::EMPTY_CELL, tables.layout.next.entry(cell), "next", message);
    }
    if let Some(section) = tables.layout.hash {
        for (cell, entry) in strays(tables, tables.hash, |symbol| !is_transition(symbol)) {
            let kind = if tables.symbol(cell) == FINAL { "a final marker" } else { "an empty cell" };
            let message = format_args!("hash[{cell}] is {entry}, but should be 0 in {kind}");
            findings.report(rules::HASH_UNUSED, section.entry(cell), "hash", message);
        }
    }
    findings
}

/// The number of cells that are not empty.
pub(super) fn count_used(tables: &Tables<'_>) -> u32 {
    tables.header.size.wrapping_sub(memchr::memchr_iter(EMPTY, tables.symbols).count() as u32)
}

fn check_state_zero(tables: &Tables<'_>, findings: &mut Findings) {
    for (cell, _) in (0..=FINAL).zip(tables.symbols).skip(1).filter(|&(cell, &symbol)| cell == symbol) {
        let kind = if cell == FINAL { "a final marker" } else { "a transition" };
        let message =
            format_args!("sym[{cell}] is {cell:#04x}, which gives state 0 {kind}, but it must own no cell");
        findings.report(rules::STATE_ZERO, tables.symbol_span(cell.into()), "sym", message);
    }
}

/// The cells whose entry is not 0 although their symbol leaves it `unused`.
fn strays(
    tables: &Tables<'_>,
    entries: &[Entry],
    unused: impl Fn(u8) -> bool,
) -> impl Iterator<Item = (u32, u32)> {
    let is_stray = move |symbol: u8, entry: Entry| unused(symbol) & (u32::from_le_bytes(entry) != 0);
    // This pass has no branch, so it vectorises. Only a faulty table is gone through again.
    let pairs = tables.symbols.iter().zip(entries);
    let any = pairs.fold(false, |any, (&symbol, &entry)| any | is_stray(symbol, entry));
    let suspects = tables.cells().zip(if any { entries } else { &[] });
    suspects
        .filter(move |&((_, symbol), &entry)| is_stray(symbol, entry))
        .map(|((cell, _), &entry)| (cell, u32::from_le_bytes(entry)))
}
