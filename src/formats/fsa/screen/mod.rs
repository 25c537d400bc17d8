//! A quick walk that can only tell that the state graph is sound. Otherwise the full walk finds out why not.
//!
//! Threads count the words below different states. If two of them meet at a state, both find the same count,
//! so they need no lock. A cycle shows as a path that is too long.

mod states;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use self::states::{State, States};
use super::cells;
use super::faults::MOST_RANKED_WORDS;
use super::graph::Automaton;
use super::preload::Preloader;
use super::tables::{EMPTY, FINAL, Tables, cell_of, is_transition};
use crate::formats::parallel;

/// Longer words are left to the full walk.
const LONGEST_PATH: usize = 4096;
/// With this many states to start from, the threads finish at about the same time.
const ENOUGH_ROOTS: usize = 200;

/// The size of the automaton, if its states, targets and ranks break no rule and every cell can be reached.
pub(super) fn check(tables: &Tables<'_>) -> Option<Automaton> {
    let header = &tables.header;
    let mut low_cells = (0..=FINAL).zip(tables.symbols);
    if low_cells.any(|(cell, &symbol)| symbol != EMPTY && symbol >= cell) {
        return None;
    }
    let states = States::new(tables.symbols);
    // With the last legal state as the highest owner, each state that owns a cell is legal.
    if (0..header.size).rfind(|&state| states.entry(state) != 0) != Some(header.last_state()) {
        return None;
    }
    if tables.symbols.len() >= parallel::WORTH_A_THREAD {
        count_in_parallel(tables, &states)?;
    }
    let words = Walk::new(tables, &states).count(header.start)?;
    if !tables.hash.is_empty() && words > MOST_RANKED_WORDS {
        return None;
    }
    let final_states = memchr::memchr_iter(FINAL, tables.symbols).count() as u32;
    let transitions = cells::count_used(tables).wrapping_sub(final_states);
    Some(Automaton { states: states.count_all()?, final_states, transitions, words: Some(words) })
}

/// Counts all but the states nearest to `start`.
fn count_in_parallel(tables: &Tables<'_>, states: &States) -> Option<()> {
    let roots = roots(tables, states);
    let taken = AtomicUsize::new(0);
    let work = || {
        let mut walk = Walk::new(tables, states);
        while let Some(&root) = roots.get(taken.fetch_add(1, Relaxed)) {
            if walk.count(root).is_none() {
                taken.store(roots.len(), Relaxed);
                return None;
            }
        }
        Some(())
    };
    let (first, second) = parallel::join(tables.symbols.len(), work, work);
    first.and(second)
}

/// The states at the first depth that has enough of them. They are in the order of their words, in which
/// the writer placed them, so a shared suffix is mostly counted before a distant word leads to it.
fn roots(tables: &Tables<'_>, states: &States) -> Vec<u32> {
    let mut roots = vec![tables.header.start];
    for _ in 0..LONGEST_PATH {
        if roots.len() >= ENOUGH_ROOTS {
            break;
        }
        for state in std::mem::take(&mut roots) {
            let (State::Single(mut symbol) | State::Several(mut symbol)) = states.get(state) else {
                continue;
            };
            while is_transition(symbol) {
                roots.push(tables.next(cell_of(state, symbol)));
                symbol = states.after(cell_of(state, symbol));
            }
        }
    }
    roots
}

struct Walk<'w, 'a> {
    tables: &'w Tables<'a>,
    states: &'w States,
    preloader: Preloader,
    /// The states on the way that are not counted yet.
    path: Vec<u32>,
    branches: Vec<Branch>,
}

/// A state on the path that has several cells.
#[derive(Clone, Copy, Default)]
struct Branch {
    state: u32,
    /// The symbol to go on with.
    symbol: u8,
    /// The length of the path up to and including the state.
    depth: u16,
    /// The words found so far.
    words: u64,
}

impl<'w, 'a> Walk<'w, 'a> {
    fn new(tables: &'w Tables<'a>, states: &'w States) -> Self {
        let path = vec![0; LONGEST_PATH.min(tables.symbols.len())];
        Self { tables, states, preloader: Preloader::new(tables), path, branches: Vec::new() }
    }

    /// The number of words that `state` leads to, if all is well below it.
    #[inline(never)]
    fn count(&mut self, mut state: u32) -> Option<u64> {
        let (tables, states, path) = (self.tables, self.states, self.path.as_mut_slice());
        let mut branch = Branch::default();
        loop {
            // Most states have one transition. A chain of them shares the count of the state at its end.
            let mut depth = usize::from(branch.depth);
            let end = loop {
                *path.get_mut(depth)? = state;
                match states.get(state) {
                    State::Single(symbol) if is_transition(symbol) => {
                        let cell = cell_of(state, symbol);
                        if tables.hash(cell).is_some_and(|rank| rank != 0) {
                            return None;
                        }
                        (state, depth) = (tables.next(cell), depth.wrapping_add(1));
                    }
                    end => break end,
                }
            };
            let mut found = match end {
                State::Counted(words) => Some(words.into()),
                State::Large => Some(states.large_count(state)?),
                State::Single(EMPTY) => return None,
                State::Single(symbol) | State::Several(symbol) => {
                    self.branches.push(branch);
                    depth = depth.wrapping_add(1);
                    let words = tables.item_offset(state).is_some().into();
                    branch = Branch { state, symbol, depth: depth as u16, words };
                    None
                }
            };
            loop {
                if let Some(words) = found {
                    states.set_count(path.get(branch.depth.into()..depth)?, words)?;
                    if branch.depth == 0 {
                        return Some(words);
                    }
                    branch.words = branch.words.saturating_add(words);
                }
                if is_transition(branch.symbol) {
                    break;
                }
                (found, depth) = (Some(branch.words), branch.depth.into());
                branch = self.branches.pop()?;
            }

            let cell = cell_of(branch.state, branch.symbol);
            self.preloader.meet(tables, cell, |target| states.entry(target).into());
            if tables.hash(cell).is_some_and(|rank| u64::from(rank) != branch.words) {
                return None;
            }
            (state, branch.symbol) = (tables.next(cell), states.after(cell));
        }
    }
}
