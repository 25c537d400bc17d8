//! One depth-first walk from `start`. It visits each state once, and checks targets, cycles and ranks.

use std::hint;

use super::faults::Faults;
use super::links::Links;
use super::tables::{EMPTY, Entry, Tables, cell_of, is_transition};
use super::visits::{Progress, Visits};
use crate::finding::Findings;
use crate::formats::parallel;

/// How many cells are preloaded together.
const BLOCK: u32 = 2048;
const ENTRIES_PER_CACHE_LINE: usize = 16;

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
        let (links, mut visits) = parallel::join(
            tables.symbols.len(),
            || Links::new(tables.symbols),
            || Visits::up_to(header.last_state()),
        );
        let mut faults = Faults::new(tables, findings);
        let mut automaton = descend(tables, &links, &mut visits, &mut faults);
        let has_cycle = faults.has_cycle;
        automaton.words = faults.check_total(visits.words(header.start));
        for steps in [header.size, automaton.states, automaton.transitions] {
            findings.spend(steps.into());
        }
        Some(Self { links, visits, automaton, has_cycle })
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
    let mut preloaded = vec![false; tables.header.size.div_ceil(BLOCK) as usize];
    // The states above `state`, each with the symbol that it was left by and the one to go on with.
    let mut path: Vec<(u32, u8, u8)> = Vec::with_capacity(64);
    let mut state = tables.header.start;
    'enter: loop {
        let is_final = tables.item_offset(state).is_some();
        states = states.wrapping_add(1);
        final_states = final_states.wrapping_add(is_final.into());
        let mut words = u64::from(is_final);
        let mut symbol = links.first(state);
        if symbol == EMPTY
            && let Some(&(parent, taken, _)) = path.last()
        {
            faults.dead_end(cell_of(parent, taken));
        }
        loop {
            while is_transition(symbol) {
                let cell = cell_of(state, symbol);
                if let Some(done @ false) = preloaded.get_mut((cell / BLOCK) as usize) {
                    *done = true;
                    preload(tables, visits, cell / BLOCK);
                }
                transitions = transitions.wrapping_add(1);
                if let Some(entry) = tables.hash(cell)
                    && u64::from(entry) != words
                {
                    faults.wrong_rank(cell, entry, words);
                }
                let (target, following) = (tables.next(cell), links.after(cell));
                match visits.progress(target) {
                    Some(Progress::Unseen) if target != state => {
                        visits.open(state, words);
                        path.push((state, symbol, following));
                        state = target;
                        continue 'enter;
                    }
                    Some(Progress::Closed) => words = words.saturating_add(visits.words(target)),
                    Some(Progress::Unseen | Progress::Open) => faults.cycle(cell),
                    None => faults.illegal_target(cell),
                }
                symbol = following;
            }
            visits.close(state, words);
            let Some((parent, _, following)) = path.pop() else {
                return Automaton { states, final_states, transitions, words: None };
            };
            (state, symbol) = (parent, following);
            words = words.saturating_add(visits.words(state));
        }
    }
}

/// Brings what a block of cells needs into the cache. Neighbouring cells are walked at about the same time,
/// but one in ten leads to a distant shared suffix. Here those misses overlap; the walk would wait for each.
#[cold]
fn preload(tables: &Tables<'_>, visits: &Visits, block: u32) {
    let entries =
        |table| <[Entry]>::chunks(table, BLOCK as usize).nth(block as usize).unwrap_or_default().iter();
    let value = |entry: &Entry| u32::from_le_bytes(*entry);
    hint::black_box(entries(tables.hash).step_by(ENTRIES_PER_CACHE_LINE).map(value).max());
    visits.preload(entries(tables.next).map(value));
}
