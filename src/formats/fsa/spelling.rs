//! Counts the words that Vespa's consumers never match, since they look up lower-case UTF-8.
//!
//! No word is listed. As with the number of all words, each state's count follows from those of its targets.
//! Counts are exact up to 2^63 - 1.

use std::sync::LazyLock;

use super::bits::Bits;
use super::counts::Counts;
use super::graph::Graph;
use super::tables::{Tables, cell_of, is_transition};
use crate::finding::Findings;

/// Every character that lower-casing changes, in byte order. None lies beyond the second plane.
static CAPITALS: LazyLock<Vec<String>> = LazyLock::new(|| {
    ('A'..='\u{1ffff}').filter(|&letter| letter.to_lowercase().ne([letter])).map(String::from).collect()
});

/// The words that are not valid UTF-8.
pub(super) fn not_utf8(tables: Tables<'_>) -> u64 {
    let is_suspect = |symbol| symbol >= 0x80 && is_transition(symbol);
    let Some(automaton) = Acyclic::with_symbol(tables, is_suspect) else { return 0 };
    // By the number of continuation bytes that are due on arrival.
    let mut invalid = [(); 4].map(|()| automaton.counts());
    automaton.bottom_up(|state| {
        let after = |due: usize, target| invalid.get(due).map_or(0, |counts| counts.words(target));
        let continued = |state, due: usize, allowed: (u8, u8)| {
            let count = automaton.sum(state, |symbol, target| {
                let is_allowed = (allowed.0..=allowed.1).contains(&symbol);
                if is_allowed { after(due.saturating_sub(1), target) } else { automaton.words(target) }
            });
            count.saturating_add(automaton.is_final(state).into())
        };
        let at_boundary = automaton.sum(state, |symbol, target| match symbol {
            ..=0x7f => after(0, target),
            0xc2..=0xdf => after(1, target),
            // These narrow the second byte, to bar overlong forms, surrogates and codes above 0x10FFFF.
            0xe0 => continued(target, 2, (0xa0, 0xbf)),
            0xed => continued(target, 2, (0x80, 0x9f)),
            0xf0 => continued(target, 3, (0x90, 0xbf)),
            0xf4 => continued(target, 3, (0x80, 0x8f)),
            0xe1..=0xef => after(2, target),
            0xf1..=0xf3 => after(3, target),
            _ => automaton.words(target),
        });
        let counts =
            [0, 1, 2, 3].map(|due| if due == 0 { at_boundary } else { continued(state, due, (0x80, 0xbf)) });
        invalid.iter_mut().zip(counts).for_each(|(table, count)| table.set(state, count));
    });
    invalid[0].words(tables.header.start)
}

/// The words that hold a capital letter of any script, in UTF-8.
pub(super) fn with_capitals(tables: Tables<'_>) -> u64 {
    let is_suspect = |symbol: u8| symbol.is_ascii_uppercase() || matches!(symbol, 0xc3..=0xf0);
    let Some(automaton) = Acyclic::with_symbol(tables, is_suspect) else { return 0 };
    let mut counts = automaton.counts();
    let mut prefixes = Vec::new();
    automaton.bottom_up(|state| {
        // Those with a capital after the first byte, and then those whose only capital starts here.
        let mut count = automaton.sum(state, |_, target| counts.words(target));
        prefixes.push((state, 0, CAPITALS.as_slice()));
        while let Some((state, length, capitals)) = prefixes.pop() {
            for (symbol, target) in
                automaton.transitions(state).filter(|&(it, _)| length > 0 || is_suspect(it))
            {
                let byte = |capital: &String| capital.as_bytes().get(length).copied();
                let rest = capitals.split_at(capitals.partition_point(|it| byte(it) < Some(symbol))).1;
                let matching = rest.split_at(rest.partition_point(|it| byte(it) == Some(symbol))).0;
                let length = length.saturating_add(1);
                match matching.first() {
                    Some(capital) if capital.len() == length => {
                        count = count
                            .saturating_add(automaton.words(target).saturating_sub(counts.words(target)));
                    }
                    Some(_) => prefixes.push((target, length, matching)),
                    None => {}
                }
            }
        }
        counts.set(state, count);
    });
    counts.words(tables.header.start)
}

/// The words whose last byte is a carriage return.
pub(super) fn ending_in_cr(tables: Tables<'_>) -> u64 {
    let Some(automaton) = Acyclic::with_symbol(tables, |symbol| symbol == b'\r') else { return 0 };
    let mut counts = automaton.counts();
    automaton.bottom_up(|state| {
        let count = automaton.sum(state, |symbol, target| {
            counts.words(target).saturating_add((symbol == b'\r' && automaton.is_final(target)).into())
        });
        counts.set(state, count);
    });
    counts.words(tables.header.start)
}

/// An automaton without a cycle or an illegal target.
struct Acyclic<'a> {
    tables: Tables<'a>,
    graph: Graph,
}

impl<'a> Acyclic<'a> {
    /// Walks the automaton, unless one pass over its symbols shows that there is nothing to count.
    fn with_symbol(tables: Tables<'a>, is_suspect: impl Fn(u8) -> bool) -> Option<Self> {
        tables.symbols.iter().fold(false, |any, &symbol| any | is_suspect(symbol)).then_some(())?;
        Some(Self { graph: Graph::walk(&tables, &mut Findings::default())?, tables })
    }

    /// Calls `visit` once with each state, after all its targets.
    fn bottom_up(&self, mut visit: impl FnMut(u32)) {
        let (links, start) = (&self.graph.links, self.tables.header.start);
        let mut seen = Bits::up_to(self.tables.header.last_state());
        let mut path = vec![(start, links.first(start))];
        while let Some((state, symbol)) = path.pop() {
            if !is_transition(symbol) {
                visit(state);
                continue;
            }
            let cell = cell_of(state, symbol);
            path.push((state, links.after(cell)));
            let target = self.tables.next(cell);
            if seen.insert(target) {
                path.push((target, links.first(target)));
            }
        }
    }

    fn transitions(&self, state: u32) -> impl Iterator<Item = (u8, u32)> {
        let cells = self.graph.links.cells(state).filter(|&(_, symbol)| is_transition(symbol));
        cells.map(|(cell, symbol)| (symbol, self.tables.next(cell)))
    }

    fn sum(&self, state: u32, count: impl Fn(u8, u32) -> u64) -> u64 {
        self.transitions(state).map(|(symbol, target)| count(symbol, target)).fold(0, u64::saturating_add)
    }

    /// Room for a count of words per state.
    fn counts(&self) -> Counts {
        Counts::up_to(self.tables.header.last_state())
    }

    fn words(&self, state: u32) -> u64 {
        self.graph.words(state)
    }

    fn is_final(&self, state: u32) -> bool {
        self.tables.item_offset(state).is_some()
    }
}
