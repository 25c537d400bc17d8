//! One depth-first walk from `start`. It visits each state once, and checks targets, cycles and ranks.

use super::faults::Faults;
use super::links::Links;
use super::preload::Preloader;
use super::tables::{EMPTY, Tables, cell_of, is_transition};
use super::visits::{Progress, Visits};
use crate::finding::Findings;
use crate::formats::parallel;

/// No state owns this cell.
const NO_CELL: u32 = 0;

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
    pub visits: Visits,
    pub automaton: Automaton,
    pub has_cycle: bool,
}

impl Graph {
    /// Walks the automaton, unless `start` is no legal state.
    pub(super) fn walk(tables: &Tables<'_>, findings: &mut Findings) -> Option<Self> {
        let header = &tables.header;
        if !header.is_legal_state(header.start) {
            return None;
        }
        let (links, mut visits) =
            parallel::join(tables.symbols.len(), || Links::new(tables.symbols), || Visits::new(tables));
        let mut faults = Faults::new(tables, findings);
        let mut automaton = descend(tables, &links, &mut visits, &mut faults);
        let has_cycle = faults.has_cycle;
        automaton.words = faults.check_total(visits.words(&links, header.start));
        Some(Self { links, visits, automaton, has_cycle })
    }

    /// The words that `state` leads to.
    pub(super) fn words(&self, state: u32) -> u64 {
        self.visits.words(&self.links, state)
    }

    pub(super) fn is_reachable(&self, state: u32) -> bool {
        self.visits.progress(state) == Some(Progress::Closed)
    }
}

// Kept out of line, so that the compiler knows that the arguments do not alias.
#[inline(never)]
fn descend(
    tables: &Tables<'_>,
    links: &Links,
    visits: &mut Visits,
    faults: &mut Faults<'_, '_>,
) -> Automaton {
    let (mut states, mut final_states, mut transitions) = (0_u32, 0_u32, 0_u32);
    let mut preloader = Preloader::new(tables);
    // The current state, and the cell that the walk entered it by.
    let (mut state, mut entrance) = (tables.header.start, NO_CELL);
    'enter: loop {
        let is_final = tables.item_offset(state).is_some();
        states = states.wrapping_add(1);
        final_states = final_states.wrapping_add(is_final.into());
        let mut words = u64::from(is_final);
        let mut symbol = links.first(state);
        if symbol == EMPTY && entrance != NO_CELL {
            faults.dead_end(entrance);
        }
        loop {
            while is_transition(symbol) {
                let cell = cell_of(state, symbol);
                preloader.meet(tables, cell, |target| visits.mark(target).into());
                transitions = transitions.wrapping_add(1);
                if let Some(entry) = tables.hash(cell)
                    && u64::from(entry) != words
                {
                    faults.wrong_rank(cell, entry, words);
                }
                let target = tables.next(cell);
                match visits.progress(target) {
                    Some(Progress::Unseen) if target != state => {
                        visits.open(links, state, cell, entrance, words);
                        (state, entrance) = (target, cell);
                        continue 'enter;
                    }
                    Some(Progress::Closed) => words = words.saturating_add(visits.words(links, target)),
                    Some(Progress::Unseen | Progress::Open) => faults.cycle(cell),
                    None => faults.illegal_target(cell),
                }
                symbol = links.after(cell);
            }
            // The running sum is only exact as far as ranks go.
            if words >= u32::MAX.into() {
                words = recount(tables, links, visits, state);
            }
            visits.close(tables, links, state, words);
            if entrance == NO_CELL {
                return Automaton { states, final_states, transitions, words: None };
            }
            let cell = entrance;
            (state, symbol) = (cell.wrapping_sub(tables.symbol(cell).into()), links.after(cell));
            let earlier_words;
            (entrance, earlier_words) = visits.resume(links, state, cell);
            let earlier_words = earlier_words.unwrap_or_else(|| tables.item_offset(state).is_some().into());
            words = words.saturating_add(earlier_words.into());
        }
    }
}

/// The words of a state whose targets have all been walked.
fn recount(tables: &Tables<'_>, links: &Links, visits: &Visits, state: u32) -> u64 {
    let words =
        |(cell, symbol)| if is_transition(symbol) { visits.words(links, tables.next(cell)) } else { 1 };
    links.cells(state).map(words).fold(0, u64::saturating_add)
}
