//! Where a dictionary says that the sets of a region file lie.

use std::ops::Range;

use super::dictionary::RegionSet;
use super::header;
use super::words::pointer_span;
use crate::catalogue::xpat as rule;
use crate::finding::{Findings, Span};
use crate::formats::Context;
use crate::text::Quoted;

#[derive(Debug)]
pub(super) struct Sets<'c> {
    pub listed: Vec<&'c RegionSet>,
    /// For each set that is still ahead, the indices of its regions but the first. The nearest set is last.
    ahead: Vec<(Range<u64>, &'c [u8])>,
}

impl<'c> Sets<'c> {
    /// `None` unless a dictionary lists the file as regions.
    pub fn listed(context: &Context<'c>) -> Option<Self> {
        let listed: Vec<_> = context.dictionary?.sets_in(context.file_name?).collect();
        let continuation = |set: &&'c RegionSet| {
            let regions = regions(set)?;
            Some((regions.start.saturating_add(1)..regions.end, set.name.as_slice()))
        };
        let mut ahead: Vec<_> = listed.iter().filter_map(continuation).collect();
        ahead.sort_by_key(|(regions, _)| regions.start);
        ahead.reverse();
        (!listed.is_empty()).then_some(Self { listed, ahead })
    }

    /// The name of a set that holds both this region and the one before, if any does, and the next index for
    /// which the answer may differ. Indices must not decrease from call to call.
    pub fn continued_at(&mut self, index: u64) -> (Option<&'c [u8]>, u64) {
        while self.ahead.pop_if(|(regions, _)| regions.is_empty() || regions.end <= index).is_some() {}
        match self.ahead.last() {
            Some((regions, name)) if regions.contains(&index) => (Some(name), regions.end),
            Some((regions, _)) => (None, regions.start),
            None => (None, u64::MAX),
        }
    }

    /// Checks that the sets are well placed and fill the file. `whole_size` leaves out any partial pair.
    pub fn check(&self, file_size: u64, whole_size: u64, findings: &mut Findings) {
        findings.spend(self.listed.len() as u64);
        for set in &self.listed {
            check_segment(set, file_size, findings);
        }
        let placed = self.listed.iter().filter_map(|set| Some((set, bytes(regions(set)?))));
        let cut = placed.clone().filter(|(_, bytes)| bytes.length > 0 && bytes.end() > file_size);
        if let Some((set, bytes)) = cut.max_by_key(|(_, bytes)| bytes.end()) {
            let message = format_args!(
                "the file's size is {file_size}, but must be at least {} to hold set {}",
                bytes.end(),
                Quoted(&set.name)
            );
            findings.report(rule::TRUNCATED, Span::new(file_size, 0), "payload", message);
        } else if findings.count(rule::DD_SEGMENT) == 0 {
            // An empty set may be placed anywhere, even past the end.
            let ends = placed.map(|(_, bytes)| bytes.end()).filter(|&end| end <= file_size);
            let end = ends.max().unwrap_or(header::SIZE as u64);
            if end < whole_size {
                let message =
                    format_args!("the file's size is {file_size}, but its furthest set ends at {end}");
                findings.report(
                    rule::TRAILING_DATA,
                    Span::new(end, file_size.abs_diff(end)),
                    "payload",
                    message,
                );
            }
        }
    }
}

/// The indices of the set's regions, unless it is misplaced.
pub(super) fn regions(set: &RegionSet) -> Option<Range<u64>> {
    let first = multiple(&set.offset, 8)? / 8;
    Some(first..first.saturating_add(multiple(&set.count, 2)? / 2))
}

fn bytes(regions: Range<u64>) -> Span {
    pointer_span(regions.start.saturating_mul(2), regions.end.abs_diff(regions.start).saturating_mul(2))
}

fn check_segment(set: &RegionSet, file_size: u64, findings: &mut Findings) {
    // The fault lies in the dictionary, so the finding marks the place that it names.
    let place = decimal(&set.offset).unwrap_or(0).saturating_add(header::SIZE as u64);
    for (field, written, unit) in [("Offset", &set.offset, 8), ("Count", &set.count, 2)] {
        if multiple(written, unit).is_none() {
            let message = format_args!(
                "the dictionary gives set {} the {field} {}, but it must be an unsigned decimal multiple of {unit}",
                Quoted(&set.name),
                Quoted(written)
            );
            findings.report(rule::DD_SEGMENT, Span::new(place, 0).within(file_size), field, message);
            findings.skip("the order and extent of the misplaced sets");
        }
    }
}

fn multiple(written: &[u8], unit: u64) -> Option<u64> {
    decimal(written).filter(|number| number.is_multiple_of(unit))
}

fn decimal(written: &[u8]) -> Option<u64> {
    str::from_utf8(written).ok().filter(|digits| !digits.starts_with('+'))?.parse().ok()
}
