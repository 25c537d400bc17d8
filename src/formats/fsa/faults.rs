//! Puts what the walk runs into in words, leaving out what merely follows from an earlier fault.

use std::fmt;

use super::header::HAS_PERFECT_HASH;
use super::rules;
use super::tables::Tables;
use crate::catalogue::Rule;
use crate::finding::Findings;
use crate::text::Quoted;

/// The most words that 32-bit ranks can tell apart.
pub(super) const MOST_RANKED_WORDS: u64 = 1 << 32;

pub(super) struct Faults<'f, 'a> {
    pub has_cycle: bool,
    has_illegal_target: bool,
    /// False once a fault has changed the counts of words, on which all later ranks depend.
    counts_hold: bool,
    tables: &'f Tables<'a>,
    findings: &'f mut Findings,
}

impl<'f, 'a> Faults<'f, 'a> {
    pub(super) fn new(tables: &'f Tables<'a>, findings: &'f mut Findings) -> Self {
        Self { has_cycle: false, has_illegal_target: false, counts_hold: true, tables, findings }
    }

    /// Judges the number of `words` that the walk counted, and returns it if it means anything.
    pub(super) fn check_total(self, words: u64) -> Option<u64> {
        let total = (!self.has_cycle && !self.has_illegal_target).then_some(words);
        if self.tables.layout.hash.is_none() {
            return total;
        }
        let overflows = total.is_some_and(|words| words > MOST_RANKED_WORDS);
        if overflows {
            let at_least = if words == u64::MAX { "at least " } else { "" };
            let message = format_args!(
                "the dictionary has {at_least}{words} words, but a hash table can rank only {MOST_RANKED_WORDS}"
            );
            self.findings.report(
                rules::HASH_OVERFLOW,
                HAS_PERFECT_HASH.span(),
                HAS_PERFECT_HASH.name,
                message,
            );
        }
        if overflows || !self.counts_hold {
            self.findings.skip("the perfect hash");
        }
        total
    }

    #[cold]
    pub(super) fn wrong_rank(&mut self, cell: u32, entry: u32, earlier_words: u64) {
        // A rank too large to store is the overflow's fault.
        if self.counts_hold && earlier_words < MOST_RANKED_WORDS {
            let transition = Transition::at(self.tables, cell);
            let message = format_args!(
                "hash[{cell}] is {entry}, but must be {earlier_words}, the number of words that sort before \
                 {transition}"
            );
            self.report_hash_value(cell, message);
        }
    }

    #[cold]
    pub(super) fn dead_end(&mut self, cell: u32) {
        self.report_target(
            rules::DEAD_END,
            cell,
            format_args!("which has no transition and no final marker"),
        );
        let transition = Transition::at(self.tables, cell);
        let message = format_args!("hash[{cell}] ranks no word, but {transition} must lead to at least one");
        self.report_hash_value(cell, message);
    }

    #[cold]
    pub(super) fn cycle(&mut self, cell: u32) {
        self.has_cycle = true;
        self.report_target(rules::CYCLE, cell, format_args!("from which it is itself reached"));
    }

    #[cold]
    pub(super) fn illegal_target(&mut self, cell: u32) {
        self.has_illegal_target = true;
        let last = self.tables.header.last_state();
        self.report_target(rules::TARGET_RANGE, cell, format_args!("but states run from 1 to {last}"));
    }

    fn report_target(&mut self, rule: &'static Rule, cell: u32, fault: fmt::Arguments<'_>) {
        self.counts_hold = false;
        let (transition, target) = (Transition::at(self.tables, cell), self.tables.next(cell));
        let message = format_args!("next[{cell}], {transition}, leads to state {target}, {fault}");
        self.findings.report(rule, self.tables.layout.next.entry(cell), "next", message);
    }

    fn report_hash_value(&mut self, cell: u32, message: fmt::Arguments<'_>) {
        if let Some(section) = self.tables.layout.hash {
            self.findings.report(rules::HASH_VALUE, section.entry(cell), "hash", message);
        }
    }
}

/// Names a transition in a message.
#[derive(Debug, Clone, Copy)]
pub(super) struct Transition {
    cell: u32,
    symbol: u8,
}

impl Transition {
    pub(super) fn at(tables: &Tables<'_>, cell: u32) -> Self {
        Self { cell, symbol: tables.symbol(cell) }
    }
}

impl fmt::Display for Transition {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let owner = i64::from(self.cell).wrapping_sub(self.symbol.into());
        write!(out, "the transition of state {owner} on {}", Quoted(&[self.symbol]))
    }
}
