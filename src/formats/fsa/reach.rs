//! The rules about what the walk did not reach: a misplaced `start`, lost states and spare cells.

use super::bits::Bits;
use super::cells;
use super::faults::Transition;
use super::graph::Graph;
use super::header::{SIZE, START, WINDOW};
use super::rules;
use super::tables::{EMPTY, Tables, cell_of, is_transition};
use crate::finding::Findings;

pub(super) fn check(tables: &Tables<'_>, graph: &Graph, findings: &mut Findings) {
    let (automaton, used_cells) = (graph.automaton, cells::count_used(tables));
    // State 0 has a rule of its own.
    let of_state_zero = graph.links.cells(0).count() as u32;
    let has_lost_cells =
        automaton.transitions.wrapping_add(automaton.final_states).wrapping_add(of_state_zero) != used_cells;
    let reach = Reach { tables, graph };
    let is_rooted = !has_lost_cells || reach.check_root(findings);

    if !is_rooted || automaton.words.is_none() {
        // A wrong `start` or target cuts off whatever the right one led to.
        findings.skip("the unreachable cells");
    } else if has_lost_cells {
        reach.report_ownerless_cells(findings);
        reach.report_lost_states(findings);
    } else {
        reach.check_slack(findings);
    }
}

struct Reach<'r, 'a> {
    tables: &'r Tables<'a>,
    graph: &'r Graph,
}

impl Reach<'_, '_> {
    /// Whether `start` can be the root of the automaton.
    fn check_root(&self, findings: &mut Findings) -> bool {
        let header = &self.tables.header;
        let start = header.start;
        findings.spend(header.size.into());
        if let Some(cell) = self.lost_transitions().find(|&cell| self.tables.next(cell) == start) {
            let transition = Transition::at(self.tables, cell);
            let allowed = format_args!("must be the root, and {transition} leads to it");
            START.reject(start, rules::START_ROOT, allowed, findings);
            return false;
        }
        if self.graph.links.first(start) == EMPTY
            && let Some(other) = self.lost_states().find(|&state| header.is_legal_state(state))
        {
            let allowed = format_args!("that state owns no cell, while state {other} does");
            START.reject(start, rules::START_ROOT, allowed, findings);
            return false;
        }
        true
    }

    fn report_ownerless_cells(&self, findings: &mut Findings) {
        let low_cells = self.tables.cells().take(WINDOW as usize);
        for (cell, symbol) in low_cells.filter(|&(cell, symbol)| cell < symbol.into()) {
            let message = format_args!(
                "sym[{cell}] is {symbol:#04x}, but a symbol above {cell:#04x} gives this cell to no state"
            );
            findings.report(rules::UNREACHABLE, self.tables.symbol_span(cell), "sym", message);
        }
    }

    /// Gives one finding for each lost state together with all that it leads to.
    fn report_lost_states(&self, findings: &mut Findings) {
        let size = self.tables.header.size;
        let (mut targeted, mut reported) = (Bits::up_to(size), Bits::up_to(size));
        for cell in self.lost_transitions() {
            targeted.insert(self.tables.next(cell));
        }
        // What the roots leave over hangs from a cycle or from a cell without an owner.
        let roots = self.lost_states().filter(|&state| !targeted.contains(state));
        let mut pending = Vec::new();
        for root in roots.chain(self.lost_states()) {
            if !reported.insert(root) {
                continue;
            }
            pending.push(root);
            let cells = self.claim_lost_cells(&mut pending, &mut reported);
            findings.spend(cells as u64);
            let cell = cell_of(root, self.graph.links.first(root));
            let message = format_args!(
                "sym[{cell}] belongs to state {root}, which cannot be reached from start (cells lost: {cells})"
            );
            findings.report(rules::UNREACHABLE, self.tables.symbol_span(cell), "sym", message);
        }
    }

    /// Counts the cells of the `pending` states and of the lost states beyond them that are not yet `claimed`.
    fn claim_lost_cells(&self, pending: &mut Vec<u32>, claimed: &mut Bits) -> usize {
        let mut cells: usize = 0;
        while let Some(state) = pending.pop() {
            for (cell, symbol) in self.graph.links.cells(state) {
                cells = cells.wrapping_add(1);
                let target = self.tables.next(cell);
                if is_transition(symbol) && self.is_lost(target) && claimed.insert(target) {
                    pending.push(target);
                }
            }
        }
        cells
    }

    fn check_slack(&self, findings: &mut Findings) {
        let header = &self.tables.header;
        let highest = (1..=header.last_state()).rfind(|&state| self.graph.is_reachable(state));
        if let Some(highest) = highest.filter(|&highest| highest != header.last_state()) {
            let needed = highest.saturating_add(WINDOW);
            let allowed = format_args!("the highest state, {highest}, needs only {needed} cells");
            SIZE.reject(header.size, rules::TABLE_SLACK, allowed, findings);
        }
    }

    /// The unreachable states that own a cell.
    fn lost_states(&self) -> impl Iterator<Item = u32> {
        (1..self.tables.header.size)
            .filter(|&state| self.graph.links.first(state) != EMPTY && self.is_lost(state))
    }

    /// The cells that hold a transition of an unreachable owner, which may be below 0.
    fn lost_transitions(&self) -> impl Iterator<Item = u32> {
        let is_lost = |&(cell, symbol): &(u32, u8)| {
            is_transition(symbol) && cell.checked_sub(symbol.into()).is_none_or(|owner| self.is_lost(owner))
        };
        self.tables.cells().filter(is_lost).map(|(cell, _)| cell)
    }

    fn is_lost(&self, state: u32) -> bool {
        state != 0 && !self.graph.is_reachable(state)
    }
}
