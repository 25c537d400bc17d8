//! An automaton and the options that it is written with.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use fmtlint::formats::flex::Layout;

pub const TAIL: i32 = 0x2000;
pub const HEAD: i32 = 0x4000;

/// States are numbered from 1: two per start condition, the end-of-buffer state, then the rest. The parts that
/// grow with the automaton are functions, so that a huge one takes no memory until it is written.
#[derive(Clone)]
pub struct Scanner {
    pub layout: Layout,
    pub start_conditions: i32,
    pub states: i32,
    pub classes: i32,
    /// The last is the default rule.
    pub rules: i32,
    /// The target of a state on a class, or 0.
    pub next: Rc<dyn Fn(i32, i32) -> i32>,
    /// The rules of a state. Without lists only the first is written.
    pub accepts: Rc<dyn Fn(i32) -> Vec<i32>>,
    pub fallback: Rc<dyn Fn(i32) -> Fallback>,
    /// The length of `yy_ec`, if there is one.
    pub ec_length: Option<i32>,
    pub has_meta: bool,
    pub has_lists: bool,
    pub has_nul_table: bool,
    pub has_line_numbers: bool,
}

/// What a state's row leaves out in the compressed layout.
#[derive(Debug, Clone, Copy)]
pub enum Fallback {
    Jam,
    State(i32),
    /// A new template, made from the state's own row.
    Template,
}

impl Scanner {
    /// Four classes. Class 1 leads from the start to state 5 (rule 1) and the others to state 4 (rule 3, the
    /// default). Class 2 leads on to state 6 (no rule), and class 4 from there to state 7 (rule 2).
    pub fn small(layout: Layout) -> Self {
        Self {
            layout,
            start_conditions: 1,
            states: 7,
            classes: 4,
            rules: 3,
            next: Rc::new(|state, class| match (state, class) {
                (1 | 2, 1) => 5,
                (1 | 2, _) => 4,
                (5, 2) => 6,
                (6, 4) => 7,
                _ => 0,
            }),
            accepts: Rc::new(|state| match state {
                4 => vec![3],
                5 => vec![1, 3],
                7 => vec![2],
                _ => vec![],
            }),
            fallback: Rc::new(|state| match state {
                1 => Fallback::Template,
                2 => Fallback::State(1),
                _ => Fallback::Jam,
            }),
            ec_length: Some(128),
            has_meta: true,
            has_lists: false,
            has_nul_table: false,
            has_line_numbers: false,
        }
    }

    /// [`small`](Self::small), with rule 2's head in state 6 and its tail in state 7.
    pub fn with_trailing_context() -> Self {
        let small = Self::small(Layout::Compressed);
        let plain = Rc::clone(&small.accepts);
        let accepts = Rc::new(move |state| match state {
            6 => vec![2 | HEAD],
            7 => vec![2 | TAIL],
            _ => plain(state),
        });
        Self { accepts, has_lists: true, ..small }
    }

    /// The same scanner with one transition changed.
    pub fn with_transition(&self, state: i32, class: i32, target: i32) -> Self {
        let old = Rc::clone(&self.next);
        let next = Rc::new(move |from, on| if (from, on) == (state, class) { target } else { old(from, on) });
        Self { next, ..self.clone() }
    }

    /// The same scanner with the rules of one state changed.
    pub fn with_rules(&self, state: i32, rules: &[i32]) -> Self {
        let (old, rules) = (Rc::clone(&self.accepts), rules.to_vec());
        Self { accepts: Rc::new(move |of| if of == state { rules.clone() } else { old(of) }), ..self.clone() }
    }

    /// The end-of-buffer state.
    pub fn eob(&self) -> i32 {
        2 * self.start_conditions + 1
    }

    pub fn starts(&self) -> Range<i32> {
        1..self.eob()
    }

    /// The states that input can lead to without going on from one that `is_barrier`, by plain search.
    pub fn reachable(&self, is_barrier: impl Fn(i32) -> bool) -> BTreeSet<i32> {
        let mut reached = BTreeSet::new();
        let mut pending: Vec<i32> = self.starts().collect();
        while let Some(state) = pending.pop() {
            if state != 0 && reached.insert(state) && !is_barrier(state) {
                pending.extend((1..=self.classes).map(|class| (self.next)(state, class)));
            }
        }
        reached
    }

    /// Whether the scanner can meet the tail of `rule` and then find no head, by plain search.
    pub fn can_miss_head(&self, rule: i32) -> bool {
        let reached = self.reachable(|state| (self.accepts)(state).contains(&(rule | HEAD)));
        reached.into_iter().any(|state| {
            let last_mark =
                (self.accepts)(state).into_iter().rfind(|entry| [TAIL, HEAD].contains(&(entry ^ rule)));
            last_mark == Some(rule | TAIL)
        })
    }
}

impl fmt::Debug for Scanner {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?} scanner of {} states and {} classes", self.layout, self.states, self.classes)
    }
}
