//! Lays a scanner out as tables.

use fmtlint::formats::flex::Layout;
use fmtlint::formats::flex::TableId::{self, *};

use super::{Fallback, RawSet, RawTable, Scanner};

impl Scanner {
    pub fn set(&self) -> RawSet {
        let mut tables = match self.layout {
            Layout::Compressed => self.compressed(),
            Layout::Full => self.full(),
            _ => self.fast(),
        };
        if self.has_line_numbers {
            tables.push(RawTable::new(RuleCanMatchEol, (0..=self.rules).map(|rule| rule % 2).collect()));
        }
        if self.has_nul_table {
            tables.push(self.per_state(NulTrans, |state| (self.next)(state, self.classes)));
        }
        RawSet::new(tables)
    }

    /// The last class with a column of its own.
    fn last_column(&self) -> i32 {
        self.classes - i32::from(self.has_nul_table)
    }

    fn per_state(&self, id: TableId, value: impl Fn(i32) -> i32) -> RawTable {
        RawTable::new(id, [0].into_iter().chain((1..=self.states).map(value)).collect())
    }

    fn actions(&self, state: i32) -> Vec<i32> {
        if state == self.eob() { vec![self.rules + 1] } else { (self.accepts)(state) }
    }

    fn first_action(&self, state: i32) -> i32 {
        self.actions(state).first().copied().unwrap_or(0)
    }

    fn ec(&self) -> Option<RawTable> {
        let last = self.last_column().min(255);
        Some(RawTable::new(Ec, (0..self.ec_length?).map(|byte| byte.min(last)).collect()))
    }

    fn full(&self) -> Vec<RawTable> {
        let mut values = vec![0; self.last_column() as usize + 1];
        for state in 1..=self.states {
            values.push(if state == self.eob() { -state } else { self.eob() });
            let targets = (1..=self.last_column()).map(|class| (self.next)(state, class));
            values.extend(targets.map(|target| if target == 0 { -state } else { target }));
        }
        let nxt = RawTable { rows: self.states as u32 + 1, ..RawTable::new(Nxt, values) };
        [nxt, self.per_state(Accept, |state| self.first_action(state))].into_iter().chain(self.ec()).collect()
    }

    /// Each state's index in `yy_transition`; entry 0 is the dummy state's.
    pub fn fast_indexes(&self) -> Vec<i32> {
        let mut indexes = vec![1];
        let mut free = 2;
        for state in 1..=self.states {
            indexes.push(free + 1);
            if state != self.eob() {
                free += 2 + (1..=self.classes).rfind(|&class| (self.next)(state, class) != 0).unwrap_or(0);
            }
        }
        indexes[self.eob() as usize] = indexes[self.states as usize] + self.classes + 2;
        indexes
    }

    fn fast(&self) -> Vec<RawTable> {
        let indexes = self.fast_indexes();
        let eob = indexes[self.eob() as usize];
        let mut records = vec![[0, 0]; (eob + (self.classes - 1).max(1)) as usize];
        let mut put = |index: i32, record| records[index as usize] = record;
        put(1, [0, eob - 1]);
        for state in (1..=self.states).filter(|&state| state != self.eob()) {
            let index = indexes[state as usize];
            put(index - 1, [0, self.first_action(state)]);
            put(index, [0, eob - index]);
            for class in 1..=self.classes {
                match (self.next)(state, class) {
                    0 => {}
                    target => put(index + class, [class, indexes[target as usize] - index]),
                }
            }
        }
        put(eob - 1, [self.classes + 1, self.rules + 1]);
        put(eob, [1, 0]);
        let starts = RawTable::new(StartStateList, indexes[..self.eob() as usize].to_vec());
        [RawTable::new(Transition, records.into_flattened()), starts].into_iter().chain(self.ec()).collect()
    }

    fn compressed(&self) -> Vec<RawTable> {
        let mut tables = self.compressed_actions();
        tables.extend(self.ec());
        if self.has_meta {
            tables.push(RawTable::new(Meta, (0..=self.classes).map(|class| self.meta(class)).collect()));
        }
        let Comb { base, def, nxt, chk, .. } = self.comb();
        tables.extend(
            [(Base, base), (Def, def), (Nxt, nxt), (Chk, chk)].map(|(id, all)| RawTable::new(id, all)),
        );
        tables
    }

    fn compressed_actions(&self) -> Vec<RawTable> {
        if !self.has_lists {
            let mut accept = self.per_state(Accept, |state| self.first_action(state));
            accept.values.push(0);
            return vec![accept];
        }
        let (mut lists, mut starts) = (vec![0], vec![0]);
        for state in 1..=self.states {
            starts.push(lists.len() as i32);
            lists.extend(self.actions(state));
        }
        starts.extend([lists.len() as i32; 2]);
        vec![RawTable::new(Acclist, lists), RawTable::new(Accept, starts)]
    }

    /// With `yy_meta`, each two classes share a template column.
    fn meta(&self, class: i32) -> i32 {
        if self.has_meta { (class + 1) / 2 } else { class }
    }

    fn comb(&self) -> Comb {
        let jam = self.states + 1;
        let rows = vec![0; jam as usize + 1];
        let mut comb = Comb { jam, base: rows.clone(), def: rows, nxt: vec![0], chk: vec![0] };
        for state in 1..=self.states {
            let own = |class| (self.next)(state, class);
            let column_of_template = |column| own(if self.has_meta { column * 2 - 1 } else { column });
            let fallback = (self.fallback)(state);
            let inherited = |class| match fallback {
                Fallback::Jam => 0,
                Fallback::State(other) => (self.next)(other, class),
                Fallback::Template => column_of_template(self.meta(class)),
            };
            let row = match fallback {
                Fallback::Jam => jam,
                Fallback::State(other) => other,
                Fallback::Template => {
                    let slots =
                        (1..=self.meta(self.classes)).map(|column| (column, column_of_template(column)));
                    comb.add_template(slots.filter(|&(_, target)| target != 0))
                }
            };
            let differences = (1..=self.last_column()).filter(|&class| own(class) != inherited(class));
            let stop_at_eob = (state == self.eob()).then_some((0, 0));
            comb.place(
                state,
                row,
                stop_at_eob.into_iter().chain(differences.map(|class| (class, own(class)))),
            );
        }
        comb.base[jam as usize] = comb.nxt.len() as i32;
        comb.nxt.extend((0..=self.classes).map(|class| if class == 0 { self.eob() } else { jam }));
        comb.chk.resize(comb.nxt.len(), jam);
        comb
    }
}

/// Rows packed into one array of slots.
struct Comb {
    jam: i32,
    base: Vec<i32>,
    def: Vec<i32>,
    nxt: Vec<i32>,
    chk: Vec<i32>,
}

impl Comb {
    fn add_template(&mut self, slots: impl Iterator<Item = (i32, i32)>) -> i32 {
        let row = self.base.len() as i32;
        self.base.push(0);
        self.def.push(0);
        self.place(row, self.jam, slots);
        row
    }

    /// Appends a row's (column, target) pairs, with the first in the first free slot.
    fn place(&mut self, row: i32, fallback: i32, slots: impl Iterator<Item = (i32, i32)>) {
        let mut slots = slots.peekable();
        let base = slots.peek().map_or(0, |&(column, _)| (self.nxt.len() as i32 - column).max(0));
        (self.base[row as usize], self.def[row as usize]) = (base, fallback);
        for (column, target) in slots {
            self.nxt.resize((base + column) as usize, self.jam);
            self.chk.resize((base + column) as usize, 0);
            self.nxt.push(if target == 0 { self.jam } else { target });
            self.chk.push(row);
        }
    }
}
