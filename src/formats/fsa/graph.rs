//! One depth-first walk from `start`. It visits each state once, and checks targets, cycles and ranks.

use std::fmt;

use super::counts::Counts;
use super::header::HAS_PERFECT_HASH;
use super::links::Links;
use super::rules;
use super::tables::{EMPTY, Tables, cell_of, is_transition};
use crate::catalogue::Rule;
use crate::finding::Findings;
use crate::text::Quoted;

/// The most words that 32-bit ranks can tell apart.
const MOST_RANKED_WORDS: u64 = 1 << 32;

/// The size of the part of an automaton that can be reached from its start state.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Automaton {
    /// The number of states, the start state included.
    pub states: u32,
    /// The number of states at which a word ends.
    pub final_states: u32,
    /// The number of transitions.
    pub transitions: u32,
    /// The number of words, which saturates at `u64::MAX`. Unknown after a cycle or an illegal target.
    pub words: Option<u64>,
}

/// What the walk learnt.
#[derive(Debug, Clone)]
pub(super) struct Graph {
    pub links: Links,
    /// By state: the words that it leads to. While the state is open, those found so far.
    pub counts: Counts,
    pub automaton: Automaton,
    pub has_cycle: bool,
    marks: Vec<Mark>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// On the path from `start` to the current state.
    Open,
    Closed,
}

impl Graph {
    /// Walks the automaton, unless `start` is no legal state.
    pub(super) fn walk(tables: &Tables<'_>, findings: &mut Findings) -> Option<Self> {
        if !tables.header.is_legal_state(tables.header.start) {
            return None;
        }
        let states = (tables.header.last_state() as usize).saturating_add(1);
        let graph = Self {
            links: Links::new(tables.symbols),
            counts: Counts::new(states),
            automaton: Automaton::default(),
            has_cycle: false,
            marks: vec![Mark::Unseen; states],
        };
        Some(Walk { tables, findings, graph, has_illegal_target: false, counts_hold: true }.run())
    }

    pub(super) fn is_reachable(&self, state: u32) -> bool {
        self.marks.get(state as usize) == Some(&Mark::Closed)
    }
}

struct Walk<'w, 'a> {
    tables: &'w Tables<'a>,
    findings: &'w mut Findings,
    graph: Graph,
    has_illegal_target: bool,
    /// False once a fault has changed the counts of words, when a wrong rank would merely follow from it.
    counts_hold: bool,
}

impl Walk<'_, '_> {
    fn run(mut self) -> Graph {
        // The transitions that led to `state`. A cell's symbol gives its owner back.
        let mut path: Vec<u32> = Vec::with_capacity(64);
        let mut state = self.tables.header.start;
        let (mut symbol, mut words) = self.open(state);
        loop {
            if is_transition(symbol) {
                let cell = cell_of(state, symbol);
                let target = self.tables.next(cell);
                self.graph.automaton.transitions = self.graph.automaton.transitions.wrapping_add(1);
                self.check_rank(cell, words);
                match self.graph.marks.get(target as usize).filter(|_| target != 0) {
                    Some(Mark::Unseen) => {
                        self.graph.counts.set(state, words);
                        path.push(cell);
                        state = target;
                        (symbol, words) = self.open(state);
                        if symbol == EMPTY {
                            self.report_dead_end(cell);
                        }
                        continue;
                    }
                    Some(Mark::Closed) => words = words.saturating_add(self.graph.counts.get(target)),
                    Some(Mark::Open) => self.report_cycle(cell),
                    None => self.report_illegal_target(cell),
                }
                symbol = self.graph.links.after(cell);
            } else {
                self.mark(state, Mark::Closed);
                self.graph.counts.set(state, words);
                let Some(cell) = path.pop() else { return self.finish(words) };
                state = cell.wrapping_sub(self.tables.symbol(cell).into());
                words = words.saturating_add(self.graph.counts.get(state));
                symbol = self.graph.links.after(cell);
            }
        }
    }

    /// Enters a state, and returns its lowest symbol and the number of words that end in it.
    #[inline]
    fn open(&mut self, state: u32) -> (u8, u64) {
        self.mark(state, Mark::Open);
        let is_final = self.tables.item_offset(state).is_some();
        let automaton = &mut self.graph.automaton;
        automaton.states = automaton.states.wrapping_add(1);
        automaton.final_states = automaton.final_states.wrapping_add(is_final.into());
        (self.graph.links.first(state), is_final.into())
    }

    #[inline]
    fn mark(&mut self, state: u32, mark: Mark) {
        if let Some(slot) = self.graph.marks.get_mut(state as usize) {
            *slot = mark;
        }
    }

    #[inline]
    fn check_rank(&mut self, cell: u32, earlier_words: u64) {
        if let Some(entry) = self.tables.hash(cell)
            && u64::from(entry) != earlier_words
        {
            self.report_rank(cell, entry, earlier_words);
        }
    }

    fn finish(mut self, words: u64) -> Graph {
        let automaton = &mut self.graph.automaton;
        self.findings.spend(self.tables.header.size.into());
        self.findings.spend(automaton.states.into());
        self.findings.spend(automaton.transitions.into());
        automaton.words = (!self.graph.has_cycle && !self.has_illegal_target).then_some(words);
        if self.tables.layout.hash.is_some() {
            let overflows = automaton.words.is_some_and(|words| words > MOST_RANKED_WORDS);
            if overflows {
                let at_least = if words == u64::MAX { "at least " } else { "" };
                let message = format_args!(
                    "the dictionary has {at_least}{words} words, but a hash table can rank only \
                     {MOST_RANKED_WORDS}"
                );
                let flag = HAS_PERFECT_HASH;
                self.findings.report(rules::HASH_OVERFLOW, flag.span(), flag.name, message);
            }
            if overflows || !self.counts_hold {
                self.findings.skip("the perfect hash");
            }
        }
        self.graph
    }

    #[cold]
    fn report_rank(&mut self, cell: u32, entry: u32, earlier_words: u64) {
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
    fn report_dead_end(&mut self, cell: u32) {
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
    fn report_cycle(&mut self, cell: u32) {
        self.graph.has_cycle = true;
        self.report_target(rules::CYCLE, cell, format_args!("from which it is itself reached"));
    }

    #[cold]
    fn report_illegal_target(&mut self, cell: u32) {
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
