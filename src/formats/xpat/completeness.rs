//! Type 0: the index holds every index point of the text, each once, and nothing else.
//!
//! A bitmap of the text's index points is made first, and each pointer clears its bit. Unlike a count and a sum,
//! that tells which positions are missing.

use std::sync::Mutex;

use prefetch_index::prefetch_index;

use super::dictionary::{IndexPoints, IndexSettings};
use super::text;
use super::words::{Decode, Stored, pointer_span};
use crate::catalogue::xpat as rule;
use crate::finding::{Findings, Span};
use crate::formats::{Context, parallel};

/// The bit of a pointer is fetched this many pointers before it is needed.
const LOOKAHEAD: usize = 32;

#[derive(Debug)]
pub(super) struct Completeness<'c> {
    text: &'c [u8],
    settings: &'c IndexSettings,
    points: &'c IndexPoints,
    /// A bit for each index point that no pointer has led to yet, up to and including the text's size.
    unseen: Vec<u64>,
    point_count: u64,
    /// The pointers that are out of bounds, and so already reported.
    outside: u64,
    surplus: u64,
    /// The index and the value of the first of those.
    first_surplus: Option<(u64, usize)>,
}

impl<'c> Completeness<'c> {
    /// Fails with the reason why the check cannot be made.
    pub fn new(context: &Context<'c>) -> Result<Self, &'static str> {
        let dictionary = text::dictionary(context)?;
        let (settings, points, text) =
            (dictionary.index()?, dictionary.index_points()?, text::bytes(context)?);
        let unseen = bitmap(points, text).ok_or(text::TOO_LARGE)?;
        let point_count = unseen.iter().map(|word| u64::from(word.count_ones())).sum();
        Ok(Self { text, settings, points, unseen, point_count, outside: 0, surplus: 0, first_surplus: None })
    }

    /// Takes the next pointers, the first of which has the index `first`.
    pub fn take(&mut self, first: u64, words: &[Stored], decode: impl Decode) {
        let (unseen, size) = (self.unseen.as_mut_slice(), self.text.len());
        let mut upcoming = words.get(LOOKAHEAD..).unwrap_or_default().iter();
        for (index, &word) in (first..).zip(words) {
            if let Some(&word) = upcoming.next() {
                prefetch_index(&*unseen, decode(word) as usize / 64);
            }
            let position = usize::try_from(decode(word)).unwrap_or(usize::MAX);
            let bit = 1 << (position % 64);
            match unseen.get_mut(position / 64) {
                Some(word) if *word & bit != 0 => *word ^= bit,
                _ if position > size => self.outside = self.outside.saturating_add(1),
                _ => {
                    self.surplus = self.surplus.saturating_add(1);
                    self.first_surplus.get_or_insert((index, position));
                }
            }
        }
    }

    pub fn finish(self, file_size: u64, findings: &mut Findings) {
        findings.spend(self.text.len() as u64);
        self.report_surplus(findings);
        if self.settings.stop_words.is_some() {
            findings.note("completeness was checked only in part: the index has stop words");
        }
        let mut missing = self.missing();
        let Some(first) = missing.next() else { return };
        let count = (missing.count() as u64).saturating_add(1);
        if count <= self.outside && self.surplus == 0 {
            // Each may be a pointer that is reported as out of bounds.
            return findings.skip("the completeness of the index");
        }
        let (rule, which) = match self.settings.stop_words {
            None => (rule::INDEX_INCOMPLETE, ""),
            Some(_) => (rule::INDEX_GAP, " besides those of stop words"),
        };
        let message = format_args!(
            "the index lacks {count} of the text's {} index points{which}, the first at {first}, {}: {}",
            self.point_count,
            text::excerpt(self.text, first),
            self.cause(first)
        );
        findings.report(rule, Span::new(file_size, 0), "payload", message);
    }

    fn report_surplus(&self, findings: &mut Findings) {
        let Some((index, position)) = self.first_surplus else { return };
        let fault =
            if self.points.is_point(self.text, position) { "occurs twice" } else { "is no index point" };
        let others = match self.surplus {
            1 => String::new(),
            count => format!("; {count} pointers in all are repeats or no index points"),
        };
        let excerpt = text::excerpt(self.text, position);
        let message = format_args!("pointer {position}, at {excerpt} in the text, {fault}{others}");
        findings.report(rule::INDEX_SURPLUS, pointer_span(index, 1), "pointer", message);
    }

    /// The index points that the index should have and does not, in the order of the text.
    fn missing(&self) -> impl Iterator<Item = usize> {
        let words = (0_usize..).step_by(64).zip(&self.unseen).filter(|&(_, &word)| word != 0);
        let positions = words.flat_map(|(start, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| start | rest.trailing_zeros() as usize)
        });
        positions.filter(|&position| {
            let (text, settings) = (self.text.get(position..).unwrap_or_default(), self.settings);
            !settings.stop_words.as_ref().is_some_and(|words| words.may_begin(text, &settings.mappings))
        })
    }

    fn cause(&self, first_missing: usize) -> &'static str {
        if self.surplus > 0 || self.outside > 0 {
            return "the text or its mappings changed after indexing, or pointers were overwritten";
        }
        // A cut takes the end of the alphabet from all over the text, so some point after it is still there.
        let is_unseen = |position: usize| {
            self.unseen.get(position / 64).is_some_and(|word| word >> (position % 64) & 1 == 1)
        };
        let is_indexed = |position| !is_unseen(position) && self.points.is_point(self.text, position);
        if !(0..first_missing).any(is_indexed) || (first_missing..self.text.len()).any(is_indexed) {
            "the index is cut, or older than the text"
        } else {
            "nothing from there on is indexed, so text was probably appended after indexing"
        }
    }
}

/// `None` if there is no memory for it.
fn bitmap(points: &IndexPoints, text: &[u8]) -> Option<Vec<u64>> {
    let (mut bitmap, length) = (Vec::new(), (text.len() / 64).checked_add(1)?);
    bitmap.try_reserve_exact(length).ok()?;
    bitmap.resize(length, 0);
    let (front, back) = bitmap.split_at_mut_checked(length / 2)?;
    let (middle, back) = (front.len().checked_mul(64)?, Mutex::new(back));
    let mark_back = || back.lock().map(|mut back| points.mark(text, middle, &mut back)).ok();
    parallel::join(text.len(), || points.mark(text, 0, front), mark_back).1?;
    Some(bitmap)
}
