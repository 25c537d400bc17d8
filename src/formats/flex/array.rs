//! Reads a table's values in place, and words the findings about them.
//!
//! Indexes and values are both `i64`: values serve as indexes, and no sum of two 32-bit numbers overflows.

use std::fmt;
use std::ops::RangeInclusive;

use super::table::{HEADER_SIZE, TableHeader};
use crate::catalogue::Rule;
use crate::catalogue::flex::TABLE_LENGTH;
use crate::finding::{Findings, Span};

/// A big-endian signed integer, as stored.
pub(super) trait Cell: Copy + Eq + Sync {
    fn value(self) -> i32;
}

macro_rules! cells {
    ($($width:literal => $type:ty),*) => {$(
        impl Cell for [u8; $width] {
            #[inline]
            fn value(self) -> i32 {
                <$type>::from_be_bytes(self).into()
            }
        }
    )*};
}
cells!(1 => i8, 2 => i16, 4 => i32);

#[derive(Debug, Clone, Copy)]
pub(super) enum Cells<'a> {
    Narrow(&'a [[u8; 1]]),
    Medium(&'a [[u8; 2]]),
    Wide(&'a [[u8; 4]]),
}

/// Evaluates `$body` with `$slice` as a slice of [`Cell`]s, so that a loop in it is compiled for each width.
macro_rules! with_cells {
    ($cells:expr, $slice:ident => $body:expr) => {
        match $cells {
            $crate::formats::flex::array::Cells::Narrow($slice) => $body,
            $crate::formats::flex::array::Cells::Medium($slice) => $body,
            $crate::formats::flex::array::Cells::Wide($slice) => $body,
        }
    };
}
pub(super) use with_cells;

impl<'a> Cells<'a> {
    pub fn new(bytes: &'a [u8], width: u16) -> Option<Self> {
        match width {
            1 => Some(Self::Narrow(bytes.as_chunks().0)),
            2 => Some(Self::Medium(bytes.as_chunks().0)),
            4 => Some(Self::Wide(bytes.as_chunks().0)),
            _ => None,
        }
    }

    pub fn width(self) -> u8 {
        match self {
            Self::Narrow(_) => 1,
            Self::Medium(_) => 2,
            Self::Wide(_) => 4,
        }
    }

    #[inline]
    pub fn get(self, index: usize) -> Option<i32> {
        with_cells!(self, cells => cells.get(index).map(|cell| cell.value()))
    }
}

/// The values of a table, with what it takes to point at one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Array<'a> {
    pub header: TableHeader,
    pub cells: Cells<'a>,
}

impl Array<'_> {
    #[inline]
    pub fn len(&self) -> i64 {
        with_cells!(self.cells, cells => cells.len() as i64)
    }

    /// The value at `index`, or 0 if there is none.
    #[inline]
    pub fn at(&self, index: i64) -> i64 {
        usize::try_from(index).ok().and_then(|index| self.cells.get(index)).map_or(0, i64::from)
    }

    /// Calls `visit` with each index in `start..end` and its value.
    #[inline]
    pub fn scan(&self, start: i64, end: i64, mut visit: impl FnMut(i64, i64)) {
        with_cells!(self.cells, cells => {
            let part = cells.get(start as usize..end as usize).unwrap_or_default();
            (start..).zip(part).for_each(|(index, cell)| visit(index, cell.value().into()));
        });
    }

    /// Whether `test` holds for any index in `start..end` and its value. It is given only their low 32 bits,
    /// and is called for all of them, so that the loop is vectorised.
    #[inline]
    pub fn any(&self, (start, end): (i64, i64), test: impl Fn(u32, u32) -> bool) -> bool {
        with_cells!(self.cells, cells => {
            let (mut index, mut is_found) = (start as u32, false);
            for cell in cells.get(start as usize..end as usize).unwrap_or_default() {
                is_found |= test(index, cell.value() as u32);
                index = index.wrapping_add(1);
            }
            is_found
        })
    }

    /// Like [`require`](Self::require), but faster. `range` must not be empty.
    pub fn require_range(
        &self,
        part: (i64, i64),
        range: RangeInclusive<i64>,
        rule: &'static Rule,
        allowed: fmt::Arguments<'_>,
        findings: &mut Findings,
    ) {
        let bounds = i32::try_from(*range.start()).ok().zip(i32::try_from(*range.end()).ok());
        let is_stray = |(low, high): (i32, i32)| {
            self.any(part, |_, value| value.wrapping_sub(low as u32) > high.abs_diff(low))
        };
        if bounds.is_none_or(is_stray) {
            self.require(part, |value| range.contains(&value), rule, allowed, findings);
        } else {
            findings.spend(part.1.abs_diff(part.0));
        }
    }

    /// Reports each value in `start..end` that `is_allowed` refuses, and returns whether there is none.
    #[inline]
    pub fn require(
        &self,
        (start, end): (i64, i64),
        is_allowed: impl Fn(i64) -> bool,
        rule: &'static Rule,
        allowed: fmt::Arguments<'_>,
        findings: &mut Findings,
    ) -> bool {
        let mut is_sound = true;
        self.scan(start, end, |_, value| is_sound &= is_allowed(value));
        if !is_sound {
            self.scan(start, end, |index, value| {
                if !is_allowed(value) {
                    self.report(index, rule, allowed, findings);
                }
            });
        }
        findings.spend(end.abs_diff(start));
        is_sound
    }

    /// Reports the value at `index` unless it is `expected`, and returns whether it is.
    pub fn require_value(
        &self,
        index: i64,
        expected: i64,
        rule: &'static Rule,
        findings: &mut Findings,
    ) -> bool {
        let is_sound = self.at(index) == expected;
        if !is_sound {
            self.report(index, rule, format_args!("flex always writes {expected} there"), findings);
        }
        is_sound
    }

    /// Reports the length unless it is `expected`, for the reason given, and returns whether it is.
    pub fn require_length(&self, expected: i64, reason: &str, findings: &mut Findings) -> bool {
        if self.len() != expected {
            self.report_length(format_args!("must have {expected}, {reason}"), findings);
        }
        self.len() == expected
    }

    #[cold]
    pub fn report_length(&self, allowed: fmt::Arguments<'_>, findings: &mut Findings) {
        let message = format_args!("{} has {} entries, but {allowed}", self.header.name(), self.len());
        findings.report(TABLE_LENGTH, self.header.columns_span(), "td_lolen", message);
    }

    /// Reports "`name[index]` is `value`, but `allowed`".
    #[cold]
    pub fn report(
        &self,
        index: i64,
        rule: &'static Rule,
        allowed: fmt::Arguments<'_>,
        findings: &mut Findings,
    ) {
        let entry = fmt::from_fn(|out| self.describe(index, out));
        findings.report(rule, self.span(index), self.header.name(), format_args!("{entry}, but {allowed}"));
    }

    fn describe(&self, index: i64, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let split = |size: i64| index.checked_div(size).zip(index.checked_rem(size)).unwrap_or_default();
        out.write_str(self.header.name())?;
        if self.header.id() == Some(super::TableId::Transition) {
            let (record, member) = split(2);
            write!(out, "[{record}].{}", if member == 0 { "verify" } else { "offset" })?;
        } else if self.header.rows > 0 {
            let (row, column) = split(self.header.columns.into());
            write!(out, "[{row}][{column}]")?;
        } else {
            write!(out, "[{index}]")?;
        }
        write!(out, " is {}", self.at(index))
    }

    /// The bytes of the value at `index`.
    pub fn span(&self, index: i64) -> Span {
        let width = u64::from(self.cells.width());
        self.header.span((index as u64).saturating_mul(width).saturating_add(HEADER_SIZE), width)
    }
}
