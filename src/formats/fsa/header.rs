//! The 256-byte header, and the rules that it alone decides.

use std::fmt;

use super::layout::Layout;
use super::rules;
use crate::catalogue::Rule;
use crate::finding::{Findings, Span};
use crate::reader;

pub(super) const LENGTH: u64 = 256;

pub(super) const MAGIC: Slot = Slot { name: "magic", offset: 0 };
pub(super) const VERSION: Slot = Slot { name: "version", offset: 4 };
pub(super) const CHECKSUM: Slot = Slot { name: "checksum", offset: 8 };
pub(super) const SIZE: Slot = Slot { name: "size", offset: 12 };
pub(super) const START: Slot = Slot { name: "start", offset: 16 };
pub(super) const DATA_SIZE: Slot = Slot { name: "data_size", offset: 20 };
pub(super) const DATA_TYPE: Slot = Slot { name: "data_type", offset: 24 };
pub(super) const FIXED_DATA_SIZE: Slot = Slot { name: "fixed_data_size", offset: 28 };
pub(super) const HAS_PERFECT_HASH: Slot = Slot { name: "has_perfect_hash", offset: 32 };
pub(super) const SERIAL: Slot = Slot { name: "serial", offset: 36 };
const RESERVED: Span = Span::new(40, 216);

/// The cells from a state's own index to its final marker.
pub(super) const WINDOW: u32 = 256;

const OLDEST_VERSION: u32 = 1000;
const FIRST_SUMMED_VERSION: u32 = 2000;
const NEWEST_VERSION: u32 = 2_000_001;
const JAVA_LIMIT: u64 = i32::MAX as u64;

/// The header's fields, under the format's own names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The signature, 0x79832469.
    pub magic: u32,
    /// The writer's version: major x 1,000,000 + minor x 1,000 + revision.
    pub version: u32,
    /// The stored sum of the sections after the header.
    pub checksum: u32,
    /// The number of cells in each table.
    pub size: u32,
    /// The start state.
    pub start: u32,
    /// The length of the data store in bytes.
    pub data_size: u32,
    /// 0 for variable-size items, 1 for fixed-size items.
    pub data_type: u32,
    /// The length of each item, if `data_type` is 1.
    pub fixed_data_size: u32,
    /// 1 if a hash table follows the data store, otherwise 0.
    pub has_perfect_hash: u32,
    /// A number chosen by whoever built the dictionary.
    pub serial: u32,
}

/// The name and place of one 32-bit field.
#[derive(Debug, Clone, Copy)]
pub(super) struct Slot {
    pub name: &'static str,
    pub offset: u64,
}

/// How the data store is divided into items.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ItemSize {
    Variable,
    Fixed(u32),
}

impl Header {
    pub(super) fn read(bytes: &[u8]) -> Option<Self> {
        let word = |slot: Slot| reader::array_at(bytes, slot.offset).map(u32::from_le_bytes);
        Some(Self {
            magic: word(MAGIC)?,
            version: word(VERSION)?,
            checksum: word(CHECKSUM)?,
            size: word(SIZE)?,
            start: word(START)?,
            data_size: word(DATA_SIZE)?,
            data_type: word(DATA_TYPE)?,
            fixed_data_size: word(FIXED_DATA_SIZE)?,
            has_perfect_hash: word(HAS_PERFECT_HASH)?,
            serial: word(SERIAL)?,
        })
    }

    pub(super) fn is_summed(&self) -> bool {
        self.version >= FIRST_SUMMED_VERSION
    }

    pub(super) fn has_room_for_a_state(&self) -> bool {
        self.is_legal_state(1)
    }

    /// The highest state whose window lies within the tables.
    pub(super) fn last_state(&self) -> u32 {
        self.size.saturating_sub(WINDOW)
    }

    pub(super) fn is_legal_state(&self, state: u32) -> bool {
        (1..=self.last_state()).contains(&state)
    }

    pub(super) fn item_size(&self) -> Option<ItemSize> {
        match self.data_type {
            0 => Some(ItemSize::Variable),
            1 => Some(ItemSize::Fixed(self.fixed_data_size)),
            _ => None,
        }
    }

    /// Needs no byte after the header, so it serves for a truncated file too.
    pub(super) fn check(&self, bytes: &[u8], findings: &mut Findings) {
        self.check_version(findings);
        self.check_states(findings);
        self.check_items(findings);
        if self.has_perfect_hash > 1 {
            let flag = self.has_perfect_hash;
            HAS_PERFECT_HASH.reject(flag, rules::HASH_FLAG, format_args!("must be 0 or 1"), findings);
        }
        check_reserved(reserved(bytes).unwrap_or_default(), findings);
        self.check_java_limits(findings);
    }

    fn check_version(&self, findings: &mut Findings) {
        let (rule, allowed) = if self.version < OLDEST_VERSION {
            (rules::VERSION, format_args!("must be at least {OLDEST_VERSION}"))
        } else if !self.is_summed() {
            (rules::VERSION_UNUSUAL, format_args!("the checksum only counts from {FIRST_SUMMED_VERSION} on"))
        } else if self.version > NEWEST_VERSION {
            (rules::VERSION_UNUSUAL, format_args!("the newest known is {NEWEST_VERSION}"))
        } else {
            return;
        };
        VERSION.reject(self.version, rule, allowed, findings);
    }

    fn check_states(&self, findings: &mut Findings) {
        if !self.has_room_for_a_state() {
            SIZE.reject(self.size, rules::TABLE_SIZE, format_args!("must be at least 257"), findings);
        } else if !self.is_legal_state(self.start) {
            let allowed = format_args!("must be a state from 1 to {}", self.last_state());
            START.reject(self.start, rules::START_RANGE, allowed, findings);
        }
    }

    fn check_items(&self, findings: &mut Findings) {
        match self.item_size() {
            None => {
                let allowed = format_args!("must be 0 (variable-size items) or 1 (fixed-size items)");
                DATA_TYPE.reject(self.data_type, rules::DATA_TYPE, allowed, findings);
            }
            Some(ItemSize::Variable) if self.fixed_data_size != 0 => {
                let allowed = format_args!("should be 0 when data_type is 0");
                FIXED_DATA_SIZE.reject(self.fixed_data_size, rules::FIXED_SIZE_UNUSED, allowed, findings);
            }
            Some(ItemSize::Fixed(length)) if !self.data_size.is_multiple_of(length) => {
                let allowed = format_args!("must be a multiple of fixed_data_size, {length}");
                DATA_SIZE.reject(self.data_size, rules::DATA_STRIDE, allowed, findings);
            }
            Some(_) => {}
        }
    }

    fn check_java_limits(&self, findings: &mut Findings) {
        let last = Layout::of(self).last();
        if u64::from(self.data_size) > JAVA_LIMIT {
            let allowed = format_args!("the Java reader takes at most {JAVA_LIMIT}");
            DATA_SIZE.reject(self.data_size, rules::TOO_LARGE, allowed, findings);
        } else if last.span.offset > JAVA_LIMIT {
            let message = format_args!(
                "size {} and data_size {} put the {} at offset {}, but the Java reader takes at most {JAVA_LIMIT}",
                self.size, self.data_size, last.name, last.span.offset
            );
            findings.report(rules::TOO_LARGE, SIZE.span(), SIZE.name, message);
        }
    }
}

impl Slot {
    pub(super) const fn span(self) -> Span {
        Span::new(self.offset, 4)
    }

    /// Reports that this field's `value` is not what is `allowed`.
    pub(super) fn reject(
        self,
        value: u32,
        rule: &'static Rule,
        allowed: fmt::Arguments<'_>,
        findings: &mut Findings,
    ) {
        findings.report(
            rule,
            self.span(),
            self.name,
            format_args!("{} is {value}, but {allowed}", self.name),
        );
    }
}

pub(super) fn reserved(bytes: &[u8]) -> Option<&[u8]> {
    reader::slice(bytes, RESERVED.offset, RESERVED.length)
}

/// One finding, from the first stray byte to the last.
fn check_reserved(reserved: &[u8], findings: &mut Findings) {
    if reserved == [0; RESERVED.length as usize] {
        return;
    }
    let mut strays = (RESERVED.offset..).zip(reserved).filter(|&(_, &byte)| byte != 0);
    if let Some((first, byte)) = strays.next() {
        let last = strays.last().map_or(first, |(offset, _)| offset);
        let span = Span::new(first, last.saturating_sub(first).saturating_add(1));
        let message = format_args!("header byte {first} is {byte:#04x}, but bytes 40 to 255 should be 0");
        findings.report(rules::RESERVED, span, "reserved", message);
    }
}
