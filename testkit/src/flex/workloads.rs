//! Large files.

use std::io::{self, Write};
use std::rc::Rc;

use fmtlint::formats::flex::{Layout, TableId};

use super::{Fallback, HEAD, RawSet, Scanner, TAIL};
use crate::{Shape, Workload};

macro_rules! workloads {
    ($($name:literal, $shape:ident, $size:ident => $set:expr;)*) => {
        &[
            $(Workload { name: $name, shape: Shape::$shape, write: |$size, out| out.write_all(&$set.bytes()) },)*
            Workload { name: "many-sets.tables", shape: Shape::WorstCase, write: many_sets },
        ]
    };
}

pub(super) const ALL: &[Workload] = workloads! {
    "full.tables", Typical, size => last_letters(size).set();
    "compressed.tables", Typical, size => keywords(Layout::Compressed, items(size, 9, 17)).set();
    "fast.tables", Typical, size => keywords(Layout::Fast, (size / 232) as i32).set();
    "def-chain.tables", WorstCase, size => def_chain(items(size, 8, 15)).set();
    "trailing-rules.tables", WorstCase, size => trailing_rules(items(size, 12, 20)).set();
    "bad-targets.tables", AllFaults, size => spoilt(&last_letters(size), TableId::Nxt, 0);
    "bad-owners.tables", AllFaults, size => spoilt(&keywords(Layout::Compressed, items(size, 9, 17)), TableId::Chk, -1);
};

/// How many items make `size` bytes, if each takes `narrow` while their numbers fit 16 bits and `wide` after.
fn items(size: u64, narrow: u64, wide: u64) -> i32 {
    (size / narrow).min((size / wide).max(32768)).max(8) as i32
}

/// Shaped like the output of `flex -Caf -8` for `(a|b)*a(a|b){n}`: two transitions in each row of 256.
fn last_letters(size: u64) -> Scanner {
    let count = items(size, 512, 1024);
    Scanner {
        states: 4 + count,
        classes: 256,
        next: Rc::new(move |state, class| match (state, class) {
            (1 | 2, 97) => 5,
            (1 | 2, _) => 4,
            (5.., 97 | 98) => 5 + (2 * (state - 5) + class - 96) % count,
            _ => 0,
        }),
        accepts: Rc::new(|state| vec![if state < 6 { 3 } else { state % 2 }]),
        ec_length: None,
        has_nul_table: true,
        ..Scanner::small(Layout::Full)
    }
}

/// A tree of keywords, any other letter leading to the state for identifiers, which is 5.
fn keywords(layout: Layout, count: i32) -> Scanner {
    let states = 6 + count;
    Scanner {
        states,
        classes: 32,
        rules: 100,
        next: Rc::new(move |state, class| {
            let child = 7 + 2 * (state - 6) + class - (1 + state % 25);
            match (state, class) {
                (1 | 2, 1) => 6,
                (1 | 2, 27..) => 4,
                (6.., 1..27) if (7..9).contains(&(child - 2 * (state - 6))) && child <= states => child,
                (1 | 2 | 5.., 1..27) => 5,
                _ => 0,
            }
        }),
        accepts: Rc::new(|state| if state > 3 { vec![1 + state % 99] } else { vec![] }),
        fallback: Rc::new(|state| if state > 5 { Fallback::State(5) } else { Fallback::Jam }),
        ec_length: Some(256),
        ..Scanner::small(layout)
    }
}

/// One chain of fallbacks through all states, a quarter of which are start states. Input leads to the states
/// from the last down, so that nothing can be concluded from their order, and on to a tail mark.
pub fn def_chain(states: i32) -> Scanner {
    let eob = states / 8 * 2 + 1;
    Scanner {
        start_conditions: eob / 2,
        states,
        classes: 8,
        next: Rc::new(move |state, class| match class {
            _ if state == eob => 0,
            1 if state > eob + 1 => state - 1,
            _ => states,
        }),
        accepts: Rc::new(move |state| match state {
            _ if state == states => vec![3, 1 | HEAD],
            _ if state == eob + 1 => vec![1 | TAIL],
            _ => vec![],
        }),
        fallback: Rc::new(move |state| match state + 1 {
            _ if state == eob || state == states => Fallback::Jam,
            next => Fallback::State(next + i32::from(next == eob)),
        }),
        ..Scanner::with_trailing_context()
    }
}

/// A line of states that holds the head and then the tail of one rule after another.
pub fn trailing_rules(states: i32) -> Scanner {
    let rules = (states / 2).min(8191);
    Scanner {
        states,
        rules,
        next: Rc::new(move |state, class| match (state, class) {
            (1 | 2, _) => 4,
            (4.., 1) if state < states => state + 1,
            _ => 0,
        }),
        accepts: Rc::new(move |state| match state {
            ..4 => vec![],
            4 => vec![rules],
            _ => vec![(1 + (state - 5) / 2 % rules) | if state % 2 == 1 { HEAD } else { TAIL }],
        }),
        ..Scanner::with_trailing_context()
    }
}

fn many_sets(size: u64, out: &mut dyn Write) -> io::Result<()> {
    let mut set = Scanner::small(Layout::Compressed).set();
    (0..size.div_ceil(set.bytes().len() as u64)).try_for_each(|number| {
        set.name = format!("s{number}tables").into();
        out.write_all(&set.bytes())
    })
}

/// Overwrites a table, bar the entries at both ends that give the automaton's dimensions.
fn spoilt(scanner: &Scanner, id: TableId, value: i32) -> RawSet {
    let mut set = scanner.set();
    let row = scanner.classes as usize + 1;
    let (start, end) = (if id == TableId::Nxt { 4 * row } else { 1 }, set[id].len() - row);
    set[id][start..end].fill(value);
    let table = set.table(id).expect("the layout has the table");
    table.width = Some(if scanner.states < 32768 { 2 } else { 4 });
    set
}
