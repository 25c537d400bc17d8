//! A sparse DFA as `regex-automata` serializes it (version 2, little-endian).
//!
//! The crate's own validator is not enough here: it names no byte, reads only the host's byte order, and
//! accepts automata whose searches fail. The tests hold this module to agreement with it.

use std::fmt;

use super::bit_set::BitSet;
use super::shared::Item;
use crate::catalogue::ptkq as rules;
use crate::finding::{Findings, Span};
use crate::formats::ptkq::stored::{Region, Stored};
use crate::text::Quoted;

const LABEL: &[u8] = b"rust-regex-automata-dfa-sparse\0";
/// The largest state or pattern id.
const LAST_ID: u32 = 0x7fff_fffe;
/// Stands for an optional number that is absent.
const ABSENT: u32 = u32::MAX;
/// The kinds of context that a search can start in.
const STRIDE: u32 = 6;
/// One for each byte, and one for the end of the input.
const MOST_TRANSITIONS: u32 = 257;
const MOST_ACCELERATORS: u32 = 3;

/// Returns what follows the automaton in its range, or `None` after reporting its first fault.
pub(super) fn check<'a>(item: Item, range: Region<'a>, findings: &mut Findings) -> Option<Region<'a>> {
    findings.spend(range.len() / 4);
    let mut parser = Parser { item, rest: range, findings };
    let (state_count, area) = parser.head()?;
    let starts = parser.start_table()?;
    let special = parser.special_ids(area)?;
    parser.take(32, "quit set")?;
    let rest = std::mem::replace(&mut parser.rest, area);

    let (mut states, mut targets) = (BitSet::default(), Vec::new());
    while !parser.rest.bytes.is_empty() {
        let id = area.len().saturating_sub(parser.rest.len()) as u32;
        targets.push(parser.state(id, &special)?);
        states.insert(id);
    }
    if state_count.value as usize != targets.len() {
        let message = format_args!("is {}, but the area holds {} states", state_count.value, targets.len());
        return parser.fail(state_count.span(), "state count", message);
    }
    for target in targets.into_iter().flat_map(ids) {
        parser.reference(target, "transition", &states, &special)?;
    }
    for start in ids(starts) {
        parser.reference(start, "start state", &states, &special)?;
        if special.matches.holds(start.value) {
            let message = format_args!("is {}, a match state; it must not be one", start.value);
            return parser.fail(start.span(), "start state", message);
        }
    }
    Some(rest)
}

fn ids(list: Region<'_>) -> impl Iterator<Item = Stored<u32>> {
    list.records::<4>().map(|id| id.u32(0))
}

/// The ids that a search treats specially. They are all at most `max`.
struct Special {
    max: u32,
    quit: u32,
    matches: IdRange,
    accelerated: IdRange,
    starts: IdRange,
}

/// An inclusive range of state ids; from 0 to 0 is empty.
#[derive(Clone, Copy)]
struct IdRange(u32, u32);

impl IdRange {
    fn holds(self, id: u32) -> bool {
        id != 0 && (self.0..=self.1).contains(&id)
    }
}

struct Parser<'a, 'f> {
    item: Item,
    rest: Region<'a>,
    findings: &'f mut Findings,
}

impl<'a> Parser<'a, '_> {
    /// Returns the state count and the state area.
    fn head(&mut self) -> Option<(Stored<u32>, Region<'a>)> {
        let label = self.take(32, "label")?.split(LABEL.len() as u64).0;
        if label.bytes != LABEL {
            let message = format_args!("is {}; it must be {}", Quoted(label.bytes), Quoted(LABEL));
            return self.fail(label.span(), "label", message);
        }
        self.number("byte order mark", 0xfeff, 0xfeff)?;
        self.number("version", 2, 2)?;
        self.take(8, "flags")?;
        let state_count = self.take(8, "state count")?.u32(0);
        let classes = self.take(256, "class map")?;
        self.byte_map(classes, "class map entry", classes.u8(255).value.saturating_add(1))?;
        let size = self.number("state area size", 0, LAST_ID)?;
        Some((state_count, self.take(size.into(), "state area")?))
    }

    /// Returns the list of start states.
    fn start_table(&mut self) -> Option<Region<'a>> {
        // Kind 2, anchored only, is well formed, but every search by a predicate fails.
        self.number("start kind", 0, 1)?;
        let contexts = self.take(256, "start map")?;
        self.byte_map(contexts, "start map entry", 5)?;
        self.number("stride", STRIDE, STRIDE)?;
        let patterns = self.optional_number("start pattern count", LAST_ID + 1)?;
        self.optional_number("universal start", LAST_ID)?;
        self.optional_number("universal start", LAST_ID)?;
        // A row of unanchored starts, a row of anchored ones, and a row for each pattern.
        let rows = u64::from(patterns).saturating_add(2);
        self.take(rows.saturating_mul(u64::from(STRIDE * 4)), "start table")
    }

    fn special_ids(&mut self, area: Region<'_>) -> Option<Special> {
        let max = self.take(4, "special max")?.u32(0);
        if u64::from(max.value) >= area.len() {
            let message = format_args!("is {}; it must be below the area's size, {}", max.value, area.len());
            return self.fail(max.span(), "special max", message);
        }
        let max = max.value;
        let quit = self.number("quit state", 0, max)?;
        let mut lowest = quit.saturating_add(1);
        let mut range = |field| {
            let pair = self.take(8, field)?;
            let (low, high) = (pair.u32(0).value, pair.u32(4).value);
            if (low, high) != (0, 0) {
                if !(lowest <= low && low <= high && high <= max) {
                    let message = format_args!(
                        "is {low} to {high}; it must be empty, or ascend within {lowest} to {max}"
                    );
                    return self.fail(pair.span(), field, message);
                }
                lowest = low;
            }
            Some(IdRange(low, high))
        };
        let (matches, accelerated) = (range("match range")?, range("accel range")?);
        Some(Special { max, quit, matches, accelerated, starts: range("start range")? })
    }

    /// Returns the state's list of targets.
    fn state(&mut self, id: u32, special: &Special) -> Option<Region<'a>> {
        let head = self.take(2, "state")?.u16(0);
        let (is_match, transitions) = (head.value >> 15 == 1, u32::from(head.value & 0x7fff));
        let is_accelerated = special.accelerated.holds(id);
        let has_role = special.matches.holds(id) || is_accelerated || special.starts.holds(id);
        if id <= special.max && !(has_role || id == 0 || id == special.quit) {
            let message =
                format_args!("{id} is at most special max, {}, but in no special range", special.max);
            return self.fail(head.span(), "state", message);
        }
        self.within(transitions, head.span(), "transition count", 1, MOST_TRANSITIONS)?;
        let is_in_match_range = u32::from(special.matches.holds(id));
        self.within(is_match.into(), head.span(), "match flag", is_in_match_range, is_in_match_range)?;

        let ranges = self.take(u64::from(transitions).saturating_mul(2), "input ranges")?;
        if let Some(range) = ranges.records::<2>().find(|range| range.u8(0).value > range.u8(1).value) {
            let message = format_args!("is {} to {}; it must ascend", range.u8(0).value, range.u8(1).value);
            return self.fail(range.span(), "input range", message);
        }
        let targets = self.take(u64::from(transitions).saturating_mul(4), "transitions")?;
        if is_match {
            for _ in 0..self.number("pattern id count", 1, u32::MAX)? {
                self.number("pattern id", 0, LAST_ID)?;
            }
        }
        let count = self.take(1, "accelerator count")?.u8(0);
        let (least, most) = if is_accelerated { (1, MOST_ACCELERATORS) } else { (0, 0) };
        self.within(count.value.into(), count.span(), "accelerator count", least, most)?;
        self.take(count.value.into(), "accelerators")?;
        Some(targets)
    }

    fn reference(
        &mut self,
        id: Stored<u32>,
        field: &'static str,
        states: &BitSet,
        special: &Special,
    ) -> Option<()> {
        if !states.contains(id.value) {
            return self.fail(
                id.span(),
                field,
                format_args!("is {}; it must be the offset of a state", id.value),
            );
        }
        if id.value != 0 && id.value == special.quit {
            let message = format_args!("is {}, the quit state, in which a search fails", id.value);
            return self.fail(id.span(), field, message);
        }
        Some(())
    }

    fn byte_map(&mut self, map: Region<'_>, field: &'static str, most: u8) -> Option<()> {
        let largest = map.bytes.iter().fold(0, |largest, &entry| entry.max(largest));
        if largest > most {
            let entry = map.u8(memchr::memchr(largest, map.bytes)? as u64);
            self.within(largest.into(), entry.span(), field, 0, most.into())?;
        }
        Some(())
    }

    /// A number that counts as 0 if it is absent.
    fn optional_number(&mut self, field: &'static str, most: u32) -> Option<u32> {
        let number = self.take(4, field)?.u32(0);
        if number.value == ABSENT {
            Some(0)
        } else {
            self.within(number.value, number.span(), field, 0, most)
        }
    }

    fn number(&mut self, field: &'static str, least: u32, most: u32) -> Option<u32> {
        let number = self.take(4, field)?.u32(0);
        self.within(number.value, number.span(), field, least, most)
    }

    fn within(&mut self, value: u32, span: Span, field: &'static str, least: u32, most: u32) -> Option<u32> {
        if (least..=most).contains(&value) {
            Some(value)
        } else if least == most {
            self.fail(span, field, format_args!("is {value}; it must be {least}"))
        } else {
            self.fail(span, field, format_args!("is {value}; it must be from {least} to {most}"))
        }
    }

    fn take(&mut self, length: u64, field: &'static str) -> Option<Region<'a>> {
        let (taken, rest) = self.rest.split(length);
        if taken.len() < length {
            return self.fail(
                taken.span(),
                field,
                format_args!("needs {length} bytes; {} are left", taken.len()),
            );
        }
        self.rest = rest;
        Some(taken)
    }

    #[cold]
    fn fail<T>(&mut self, span: Span, field: &'static str, fault: fmt::Arguments<'_>) -> Option<T> {
        self.findings.report(rules::REGEX_DFA, span, field, format_args!("{}: {field} {fault}", self.item));
        None
    }
}
