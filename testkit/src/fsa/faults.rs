//! One way to break each rule.

use fmtlint::Rule;
use fmtlint::catalogue::fsa as rules;

use super::builder::ladder;
use super::file::{FINAL, File, word};

/// A rule, and a change that makes a sound file break it, unless the file lacks what that takes. The number
/// chooses among the places and values.
pub(super) type Fault = (&'static Rule, fn(&mut File, u16) -> Option<()>);

pub(super) fn all() -> Vec<Fault> {
    [&of_header()[..], &of_graph(), &of_store(), &of_hash()].concat()
}

fn of_header() -> [Fault; 14] {
    [
        (rules::MAGIC, |file, n| set(&mut file.magic, 0x7983_2469 ^ 1 << (n % 32))),
        (rules::TRUNCATED, |file, n| {
            let length = usize::from(n) % file.to_bytes().len();
            set(&mut file.length, Some(length))
        }),
        (rules::TRAILING_DATA, |file, n| {
            let length = file.to_bytes().len() + 1 + usize::from(n % 8);
            set(&mut file.length, Some(length))
        }),
        (rules::VERSION, |file, n| set(&mut file.version, (n % 1000).into())),
        (rules::VERSION_UNUSUAL, |file, n| {
            set(&mut file.version, if (1000..2000).contains(&n) { n.into() } else { above(2_000_001, n) })
        }),
        (rules::CHECKSUM, |file, n| set(&mut file.checksum_error, above(0, n))),
        (rules::TABLE_SIZE, |file, n| {
            file.resize((n % 257).into());
            Some(())
        }),
        (rules::START_RANGE, |file, n| {
            file.start = illegal_state(file, n);
            Some(())
        }),
        (rules::START_ROOT, |file, n| {
            file.start = file.next[pick(file, is_transition, n)?];
            Some(())
        }),
        (rules::DATA_TYPE, |file, n| set(&mut file.data_type, above(1, n))),
        (rules::FIXED_SIZE_UNUSED, |file, n| {
            (file.data_type == 0).then(|| file.fixed_data_size = above(0, n))
        }),
        (rules::HASH_FLAG, |file, n| set(&mut file.has_perfect_hash, above(1, n))),
        (rules::RESERVED, |file, n| set(&mut file.reserved[usize::from(n % 216)], 1)),
        // Short of writing 2 GiB, the file is truncated as well.
        (rules::TOO_LARGE, |file, n| set(&mut file.claimed_data_size, Some(above(i32::MAX as u32, n)))),
    ]
}

fn of_graph() -> [Fault; 7] {
    [
        (rules::STATE_ZERO, |file, n| {
            file.put(0, (n % 255 + 1) as u8, 0);
            Some(())
        }),
        (rules::TARGET_RANGE, |file, n| set_next(file, is_transition, n, illegal_state(file, n))),
        (rules::CYCLE, |file, n| set_next(file, is_transition, n, file.start)),
        (rules::DEAD_END, |file, _| {
            let is_free = |&symbol: &u8| file.sym[file.start as usize + usize::from(symbol)] == 0;
            // With a hash table, a dead end is an error too.
            let symbol = (1..FINAL).find(is_free).filter(|_| file.hash.is_none())?;
            let dead_end = file.new_state();
            file.put(file.start, symbol, dead_end);
            Some(())
        }),
        (rules::UNREACHABLE, |file, n| {
            let offset = file.next[pick(file, is_final, n)?];
            let lost = file.new_state();
            file.put(lost, FINAL, offset);
            Some(())
        }),
        (rules::TABLE_SLACK, |file, n| {
            file.resize(file.sym.len() + 1 + usize::from(n % 8));
            Some(())
        }),
        (rules::EMPTY_CELL, |file, n| set_next(file, |symbol| symbol == 0, n, above(0, n))),
    ]
}

fn of_store() -> [Fault; 5] {
    [
        (rules::DATA_OFFSET, |file, n| {
            let needed = if file.data_type == 1 { file.fixed_data_size } else { 4 };
            let last_allowed = (file.data.len() as u32).checked_sub(needed)?;
            set_next(file, is_final, n, above(last_allowed, n))
        }),
        (rules::DATA_ITEM_SIZE, |file, n| {
            let offset = file.next[pick(file, is_final, n).filter(|_| file.data_type == 0)?];
            file.set_item_length(offset as usize, above(file.data.len() as u32 - offset - 4, n));
            Some(())
        }),
        (rules::DATA_STRIDE, |file, n| {
            let length = file.fixed_data_size;
            let has_room = length > 1 && file.data.len() > length as usize;
            has_room.then(|| set_next(file, is_final, n, 1 + u32::from(n) % (length - 1)))?
        }),
        (rules::DATA_OVERLAP, |file, _| {
            let length = (file.data_type == 0 && !file.data.is_empty()).then(|| word(&file.data, 0))?;
            (4 + (length as usize) < file.data.len()).then(|| file.set_item_length(0, length + 1))
        }),
        (rules::DATA_UNUSED, |file, _| {
            let length = if file.data_type == 1 { file.fixed_data_size as usize } else { 1 };
            (length > 0).then(|| file.data.resize(file.data.len() + length, 0))
        }),
    ]
}

fn of_hash() -> [Fault; 3] {
    [
        (rules::HASH_VALUE, |file, n| raise_hash(file, is_transition, n)),
        (rules::HASH_OVERFLOW, |file, n| set(file, ladder(33 + usize::from(n % 40), true))),
        (rules::HASH_UNUSED, |file, n| raise_hash(file, |symbol| !is_transition(symbol), n)),
    ]
}

pub(super) fn is_transition(symbol: u8) -> bool {
    (1..FINAL).contains(&symbol)
}

fn is_final(symbol: u8) -> bool {
    symbol == FINAL
}

fn above(limit: u32, n: u16) -> u32 {
    limit + 1 + u32::from(n)
}

fn illegal_state(file: &File, n: u16) -> u32 {
    if n % 2 == 1 { 0 } else { above(file.last_state(), n / 2) }
}

fn pick(file: &File, wanted: fn(u8) -> bool, n: u16) -> Option<usize> {
    let cells = file.cells(wanted);
    Some(cells[usize::from(n).checked_rem(cells.len())?])
}

fn set<T>(place: &mut T, value: T) -> Option<()> {
    *place = value;
    Some(())
}

fn set_next(file: &mut File, wanted: fn(u8) -> bool, n: u16, value: u32) -> Option<()> {
    let cell = pick(file, wanted, n)?;
    set(&mut file.next[cell], value)
}

fn raise_hash(file: &mut File, wanted: fn(u8) -> bool, n: u16) -> Option<()> {
    let cell = pick(file, wanted, n)?;
    file.hash.as_mut()?[cell] += above(0, n);
    Some(())
}
