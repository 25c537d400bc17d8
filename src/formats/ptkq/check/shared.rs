//! Checks that several sections need: ids, tables of offsets, and fields that must be zero.

use std::fmt;
use std::ops::Range;

use crate::catalogue::{Rule, ptkq as rules};
use crate::finding::{Findings, Span};
use crate::formats::ptkq::stored::{Region, Stored};
use crate::formats::ptkq::{Contents, SectionKind};
use crate::text::Hex;

/// The most bytes that a message quotes.
const QUOTED_BYTES: u64 = 8;

/// The record or instruction that a message is about: `type 3`, `step 12`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Item(pub &'static str, pub usize);

impl Item {
    pub fn step(step: u16) -> Self {
        Self("step", step.into())
    }
}

impl fmt::Display for Item {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", self.0, self.1)
    }
}

/// The ids by which the records of one table may be named.
#[derive(Debug)]
pub(super) struct Ids {
    rule: &'static Rule,
    noun: &'static str,
    allowed: Range<u32>,
}

impl Ids {
    pub fn strings(contents: &Contents<'_>) -> Self {
        Self { rule: rules::STRING_ID, noun: "string", allowed: 1..contents.count(SectionKind::StringTable) }
    }

    pub fn regexes(contents: &Contents<'_>) -> Self {
        Self { rule: rules::REGEX_ID, noun: "regex", allowed: 1..contents.count(SectionKind::RegexTable) }
    }

    pub fn types(contents: &Contents<'_>) -> Self {
        Self { rule: rules::TYPE_ID, noun: "type", allowed: 0..contents.count(SectionKind::TypeDefs) }
    }

    pub fn members(contents: &Contents<'_>) -> Self {
        Self {
            rule: rules::EFFECT_MEMBER,
            noun: "member",
            allowed: 0..contents.count(SectionKind::TypeMembers),
        }
    }

    /// Returns whether `id` is allowed.
    #[inline]
    pub fn check(&self, item: Item, field: &'static str, id: Stored<u16>, findings: &mut Findings) -> bool {
        let allowed = self.allowed.contains(&id.value.into());
        if !allowed {
            self.report(item, field, id, findings);
        }
        allowed
    }

    #[cold]
    fn report(&self, item: Item, field: &'static str, id: Stored<u16>, findings: &mut Findings) {
        let noun = self.noun;
        let allowed = fmt::from_fn(|f| match self.allowed.clone().next_back() {
            Some(last) => write!(f, "it must be from {} to {last}", self.allowed.start),
            None => write!(f, "there is no {noun} to refer to"),
        });
        let message = format_args!("{item}: {field} is {noun} {}; {allowed}", id.value);
        findings.report(self.rule, id.span(), field, message);
    }
}

/// A table that cuts a blob into consecutive pieces.
pub(super) struct OffsetTable {
    pub rule: &'static Rule,
    pub noun: &'static str,
    pub size_field: &'static str,
    pub blob_size: u32,
}

impl OffsetTable {
    /// Returns whether the offsets rise to exactly the blob's size, so that no two pieces overlap.
    pub fn check(
        &self,
        offsets: impl ExactSizeIterator<Item = Stored<u32>>,
        findings: &mut Findings,
    ) -> bool {
        let Self { rule, noun, size_field, blob_size } = *self;
        let last = offsets.len().saturating_sub(1);
        findings.spend(offsets.len() as u64);
        let (mut previous, mut sound) = (0, true);
        for (index, entry) in offsets.enumerate() {
            let offset = entry.value;
            let mut report = |message: fmt::Arguments<'_>| {
                findings.report(rule, entry.span(), "offset", message);
                sound = false;
            };
            if index == last {
                if offset != blob_size {
                    report(format_args!(
                        "the last offset is {offset}; it must equal {size_field}, {blob_size}"
                    ));
                }
            } else if offset > blob_size {
                report(format_args!("{noun} {index} starts at {offset}, past {size_field}, {blob_size}"));
            } else {
                if offset < previous {
                    report(format_args!(
                        "{noun} {index} starts at {offset}, before the previous one at {previous}"
                    ));
                }
                previous = offset;
            }
        }
        sound
    }
}

/// Reports a reserved field, or reserved bits, whose `value` is not zero.
#[inline]
pub(super) fn check_reserved(
    item: Item,
    field: &'static str,
    value: u16,
    span: Span,
    findings: &mut Findings,
) {
    if value != 0 {
        findings.report(
            rules::RESERVED,
            span,
            field,
            format_args!("{item}: {field} is {value}; it must be 0"),
        );
    }
}

/// Reports the stretch of `region` from its first byte that is not zero to its last.
#[inline]
pub(super) fn check_zeros(
    rule: &'static Rule,
    field: &'static str,
    region: Region<'_>,
    what: impl fmt::Display,
    findings: &mut Findings,
) {
    let is_set = |byte: &u8| *byte != 0;
    let Some(last) = region.bytes.iter().rposition(is_set) else { return };
    let first = region.bytes.iter().position(is_set).unwrap_or(last);
    let stray = region.split((last as u64).saturating_add(1)).0.split(first as u64).1;
    let (shown, rest) = stray.split(QUOTED_BYTES);
    let more = if rest.bytes.is_empty() { "" } else { " ..." };
    let message = format_args!("{what} must be zero; found {}{more}", Hex(shown.bytes));
    findings.report(rule, stray.span(), field, message);
}
