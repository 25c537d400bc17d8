//! A way to break each rule.

use fmtlint::Rule;
use fmtlint::catalogue::flex::*;
use fmtlint::formats::flex::Layout;
use fmtlint::formats::flex::TableId::{self, *};

use super::{RawSet, RawTable, Scanner, TAIL};

/// Spoils the set that was made from the scanner, at a place that the number picks. `None` if it cannot.
pub(super) type Plant = fn(&mut RawSet, &Scanner, usize) -> Option<()>;

pub(super) static ALL: &[(&Rule, Plant)] = &[
    (MAGIC, |set, _, pick| put(&mut set.magic[pick % 4], 0)),
    (TRUNCATED, |set, _, _| {
        let size = set.bytes().len() as u32;
        put(&mut set.set_size, Some(size + 8))
    }),
    (TRAILING_DATA, |set, _, pick| put(&mut set.trailer, vec![b'\n'; 1 + pick % 20])),
    (HEADER_SIZE, |set, _, pick| put(&mut set.header_size, Some([8, 33, 1032][pick % 3]))),
    (SET_SIZE, |set, _, pick| put(&mut set.set_size, Some(pick as u32 % 24))),
    (HEADER_STRING, |set, _, _| put(&mut set.header_size, Some(16))),
    (SET_NAME, |set, _, _| put(set.name.last_mut()?, b'z')),
    (PADDING, |set, _, _| {
        set.name = b"yytables".into();
        put(&mut set.padding, 1)
    }),
    (TABLE_ID, |set, _, pick| put(&mut any_table(set, pick).id, 13)),
    (TABLE_FLAGS, |set, _, pick| put(&mut any_table(set, pick).flipped_flags, [0x07, 0x08, 0x10][pick % 3])),
    (TABLE_SHAPE, |set, _, pick| put(&mut any_table(set, pick).values, Vec::new())),
    (DUPLICATE_TABLE, |set, _, pick| {
        let copy = any_table(set, pick).clone();
        set.tables.push(copy);
        Some(())
    }),
    (TABLE_SET, |set, _, _| set.remove(Accept).or_else(|| set.remove(StartStateList)).map(drop)),
    (TABLE_ORDER, |set, _, _| {
        set.position(Transition).map(|position| set.tables.swap(position, position + 1))
    }),
    (RESERVED_FLAGS, |set, _, pick| put(&mut set.flags, 1 << (pick % 16))),
    (VERSION, |set, _, _| put(&mut set.version[0], b'v')),
    (DUPLICATE_SET, |set, _, _| {
        let copy = set.bytes();
        put(&mut set.trailer, copy)
    }),
    (TABLE_LENGTH, |set, _, _| {
        set.table(RuleCanMatchEol)
            .map(|table| table.values.push(0))
            .or_else(|| set.table(Ec)?.values.pop().map(drop))
    }),
    (JAM_ROW, |set, _, _| put(set.table(Chk)?.values.last_mut()?, 0)),
    (EOB_STATE, |set, scanner, _| match scanner.layout {
        Layout::Fast => {
            put(&mut set[Transition][2 * scanner.fast_indexes()[scanner.eob() as usize] as usize], 2)
        }
        _ => relay(set, &scanner.with_transition(scanner.eob(), 1, scanner.states)),
    }),
    (EC_RANGE, |set, scanner, pick| put(entry(set, Ec, pick)?, scanner.classes + 1)),
    (META_RANGE, |set, _, pick| put(entry(set, Meta, pick)?, 0)),
    (BASE_RANGE, |set, scanner, pick| put(&mut set.table(Base)?.values[any_state(scanner, pick)], -1)),
    (CHK_OWNER, |set, _, _| put(&mut set.table(Chk)?.values[1], -1)),
    (NXT_RANGE, |set, scanner, _| {
        set.table(Nxt)?;
        relay(set, &scanner.with_transition(scanner.states, 1, 1))
    }),
    (DEF_RANGE, |set, scanner, pick| put(&mut set.table(Def)?.values[any_state(scanner, pick)], 0)),
    (DEF_CYCLE, |set, scanner, pick| {
        let state = any_state(scanner, pick);
        put(&mut set.table(Def)?.values[state], state as i32)
    }),
    (ACCLIST_INDEX, |set, _, pick| {
        set.table(Acclist)?;
        put(entry(set, Accept, pick)?, 0)
    }),
    (ACCEPT_RANGE, |set, scanner, _| relay(set, &scanner.with_rules(scanner.states, &[scanner.rules + 1]))),
    (START_STATE, |set, _, pick| put(entry(set, StartStateList, pick)?, 0)),
    (TRANSITION_TARGET, |set, scanner, _| {
        set.table(Transition)?;
        relay(set, &scanner.with_transition(1, 1, 2))
    }),
    (DEFAULT_RULE, |set, scanner, pick| {
        relay(set, &scanner.with_transition(1, 1 + pick as i32 % scanner.classes, 0))
    }),
    (TRAILING_CONTEXT, |set, scanner, _| {
        set.table(Acclist)?;
        relay(set, &scanner.with_rules(1, &[1 | TAIL]))
    }),
    (UNREACHABLE_STATE, |set, scanner, _| {
        relay(set, &Scanner { states: scanner.states + 1, ..scanner.clone() })
    }),
    (NONCANONICAL, |set, _, pick| {
        let table = any_table(set, pick);
        (table.narrowest_width() < 4).then(|| table.width = Some(4))
    }),
];

fn put<T>(place: &mut T, value: T) -> Option<()> {
    *place = value;
    Some(())
}

/// Replaces the tables with those of an altered scanner.
fn relay(set: &mut RawSet, scanner: &Scanner) -> Option<()> {
    put(&mut set.tables, scanner.set().tables)
}

fn any_table(set: &mut RawSet, pick: usize) -> &mut RawTable {
    let count = set.tables.len();
    &mut set.tables[pick % count]
}

fn any_state(scanner: &Scanner, pick: usize) -> usize {
    1 + pick % scanner.states as usize
}

/// Any entry but the first.
fn entry(set: &mut RawSet, id: TableId, pick: usize) -> Option<&mut i32> {
    let values = &mut set.table(id)?.values;
    let index = 1 + pick % (values.len() - 1);
    values.get_mut(index)
}
