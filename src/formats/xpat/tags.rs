//! Type 1: the regions that `multirgn` built from tags still lie at those tags in the text.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::conversion::{Samples, Target};
use super::dictionary::RegionSet;
use super::words::{Decode, Stored, pointer_span};
use super::{sets, text};
use crate::catalogue::xpat as rule;
use crate::finding::{Findings, Span, Verdict};
use crate::formats::Context;
use crate::text::Quoted;

/// A longer name is not taken for a tag's, which bounds the work for each region.
const LONGEST_NAME: usize = 64;

/// What the regions of a set are, by its `<Desc>`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Delimiter<'c> {
    name: &'c [u8],
    /// Whether a region runs to the end tag, or is the start tag alone.
    is_element: bool,
}

#[derive(Debug)]
pub(super) struct Tags<'c> {
    text: &'c [u8],
    /// The sets that are still ahead, by the indices of their regions. The nearest is last.
    ahead: Vec<(Range<u64>, Delimiter<'c>)>,
    /// The names of the elements that have a set, in upper case.
    elements: BTreeSet<Vec<u8>>,
    furthest_end: usize,
    /// Elements that do not start at their tag, which is known to mean that they are stale.
    stale: Faults<'c>,
    /// Any other pointer that misses its tag.
    suspect: Faults<'c>,
}

#[derive(Debug, Default)]
struct Faults<'c> {
    count: u64,
    /// The pointer's index and value, and what it belongs to.
    first: Option<(u64, usize, Delimiter<'c>)>,
}

impl<'c> Delimiter<'c> {
    pub fn of(set: &'c RegionSet) -> Option<Self> {
        let named = |before: &[u8], after: &[u8]| set.description.strip_prefix(before)?.strip_suffix(after);
        let element = named(b"Element delimited by '", b"'.").map(|name| Self { name, is_element: true });
        let tag = || named(b"Tag delimited by '", b"-T'.").map(|name| Self { name, is_element: false });
        element.or_else(tag).filter(|delimiter| (1..=LONGEST_NAME).contains(&delimiter.name.len()))
    }

    fn starts(self, text: &[u8], start: usize) -> bool {
        let name = || text.get(start..)?.strip_prefix(b"<")?.get(..self.name.len());
        name().is_some_and(|name| name.eq_ignore_ascii_case(self.name))
    }

    fn ends(self, text: &[u8], end: usize) -> bool {
        let Some((b'>', before)) = text.get(..=end).and_then(<[u8]>::split_last) else { return false };
        // Blanks may stand before the bracket.
        let tag = before.last_chunk::<{ 2 * LONGEST_NAME }>().map_or(before, |tag| tag).trim_ascii_end();
        let split = tag.len().checked_sub(self.name.len()).and_then(|at| tag.split_at_checked(at));
        !self.is_element
            || split.is_some_and(|(open, name)| open.ends_with(b"</") && name.eq_ignore_ascii_case(self.name))
    }
}

impl<'c> Tags<'c> {
    /// Fails with the reason why the check cannot be made.
    pub fn new(listed: &[&'c RegionSet], context: &Context<'c>) -> Result<Self, &'static str> {
        text::usable(context)?;
        let placed = listed.iter().filter_map(|set| Some((sets::regions(set)?, Delimiter::of(set)?)));
        let mut ahead: Vec<_> = placed.collect();
        if ahead.is_empty() {
            return Err("the dictionary does not say which tags delimit them");
        }
        ahead.sort_by_key(|(regions, _)| std::cmp::Reverse(regions.start));
        let elements = ahead.iter().map(|(_, delimiter)| delimiter).filter(|delimiter| delimiter.is_element);
        let elements = elements.map(|element| element.name.to_ascii_uppercase()).collect();
        let (stale, suspect) = Default::default();
        Ok(Self { text: text::bytes(context)?, ahead, elements, furthest_end: 0, stale, suspect })
    }

    /// Checks the next regions, the first of which has the index `first`.
    pub fn check(
        &mut self,
        first: u64,
        pairs: &[[Stored; 2]],
        decode: impl Decode,
        samples: &mut Samples<'_>,
    ) {
        for (index, pair) in (first..).zip(pairs) {
            while self.ahead.pop_if(|(regions, _)| regions.end <= index).is_some() {}
            let Some(&(_, delimiter)) = self.ahead.last().filter(|(regions, _)| regions.contains(&index))
            else {
                continue;
            };
            let [Ok(start), Ok(end)] = pair.map(|word| usize::try_from(decode(word))) else { continue };
            let (starts, ends) = (delimiter.starts(self.text, start), delimiter.ends(self.text, end));
            samples.keep(start, Target::Byte(b'<'), !starts);
            samples.keep(end, Target::Byte(b'>'), !ends);
            self.furthest_end = self.furthest_end.max(end);
            let start_index = index.saturating_mul(2);
            if !starts {
                let faults = if delimiter.is_element { &mut self.stale } else { &mut self.suspect };
                faults.add(start_index, start, delimiter);
            } else if !ends {
                self.suspect.add(start_index.saturating_add(1), end, delimiter);
            }
        }
    }

    /// Call it after every other rule: the weaker signs are reported only if nothing else explains them.
    pub fn finish(self, file_size: u64, findings: &mut Findings) {
        let is_valid = findings.verdict() == Verdict::Valid;
        let (rule, faults, verb) = match self.stale.count {
            0 if !is_valid => return,
            // Pointers past the text already show that it changed.
            _ if findings.count(rule::POINTER_BOUNDS) > 0 => return,
            0 => (rule::REGION_TAGS, &self.suspect, "should"),
            _ => (rule::STALE_REGIONS, &self.stale, "must"),
        };
        if let Some((index, position, Delimiter { name, .. })) = faults.first {
            let field = if index % 2 == 0 { "start" } else { "end" };
            let others = match faults.count {
                1 => String::new(),
                count => format!("; {count} regions miss their tags in all"),
            };
            let (name, found) = (Quoted(name), text::excerpt(self.text, position));
            let message = format_args!(
                "the region {verb} {field} at a {name} tag, but the text at {position} is {found}{others}"
            );
            findings.report(rule, pointer_span(index, 1), field, message);
        } else if let Some(position) = self.first_element_left_out() {
            let found = text::excerpt(self.text, position);
            let message =
                format_args!("the element at {position} in the text, {found}, comes after the last region");
            findings.report(rule::REGION_TAGS, Span::new(file_size, 0), "payload", message);
        }
    }

    /// Where a whole element that should have a region starts, after the end of every region.
    fn first_element_left_out(&self) -> Option<usize> {
        let rest = self.text.get(self.furthest_end..)?;
        let (mut opened, mut name) = (BTreeMap::new(), Vec::new());
        memchr::memchr_iter(b'<', rest).find_map(|at| {
            let tag = rest.get(at..)?.get(1..)?;
            let closed = tag.strip_prefix(b"/");
            let letters = closed.unwrap_or(tag).iter().take_while(|byte| !b"<> \t\r\n".contains(byte));
            name.clear();
            name.extend(letters.take(2 * LONGEST_NAME).map(u8::to_ascii_uppercase));
            let start = opened.entry(self.elements.get(&name)?).or_insert(None);
            if closed.is_none() {
                *start = start.or(self.furthest_end.checked_add(at));
            }
            closed.and(*start)
        })
    }
}

impl<'c> Faults<'c> {
    fn add(&mut self, index: u64, position: usize, delimiter: Delimiter<'c>) {
        self.count = self.count.saturating_add(1);
        self.first.get_or_insert((index, position, delimiter));
    }
}
