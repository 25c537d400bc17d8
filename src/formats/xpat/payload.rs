//! Cuts the payload into whole pointers or pairs, wherever the chunks end, and hands them to the rules of the
//! file's type.

use super::alphabetic::{Alphabetic, BATCH};
use super::bounds::Bounds;
use super::completeness::Completeness;
use super::conversion::Samples;
use super::duplicates::Duplicates;
use super::model::{ByteOrder, FileType, Header};
use super::positions::Positions;
use super::regions::Regions;
use super::sets::Sets;
use super::stream::top_up;
use super::tags::Tags;
use super::words::{Decode, Stored, pointer_span};
use super::{header, text};
use crate::catalogue::xpat as rule;
use crate::finding::{Findings, Span};
use crate::formats::Context;

/// Pointers are screened this many at a time, and only a block with a fault is gone through one by one.
const BLOCK: usize = 1024;

#[derive(Debug)]
pub(super) struct Payload<'c> {
    header: Header,
    rules: Rules<'c>,
    item_size: usize,
    /// The start of an item that the last chunk cut.
    partial: [u8; 8],
    partial_size: usize,
    pointer_count: u64,
    samples: Samples<'c>,
    /// What stands even if the text is to blame for the pointers' faults.
    header_findings: Findings,
}

/// A check against the text, or why it cannot be made.
type IfPossible<T> = Result<T, &'static str>;

#[derive(Debug)]
enum Rules<'c> {
    MainIndex(Alphabetic<'c>, IfPossible<Completeness<'c>>),
    /// Only the sets that a dictionary lists have tags.
    Regions(Regions<'c>, Option<IfPossible<Tags<'c>>>),
    AlphabeticMatches(Alphabetic<'c>, Duplicates),
    PositionalMatches(Positions),
}

impl<'c> Payload<'c> {
    /// `None` for a type whose layout is unknown.
    pub fn new(
        header: Header,
        kind: FileType,
        sets: Option<Sets<'c>>,
        context: &Context<'c>,
        findings: &mut Findings,
    ) -> Option<Self> {
        let bounds = Bounds::new(text::usable(context).ok());
        let alphabetic = || Alphabetic::new(bounds, context);
        let rules = match kind {
            FileType::MainIndex => Rules::MainIndex(alphabetic(), Completeness::new(context)),
            FileType::Regions => {
                let tags = sets.as_ref().map(|sets| Tags::new(&sets.listed, context));
                Rules::Regions(Regions::new(bounds, sets, context), tags)
            }
            FileType::AlphabeticMatches => Rules::AlphabeticMatches(alphabetic(), Duplicates::default()),
            FileType::PositionalMatches => Rules::PositionalMatches(Positions::new(bounds)),
            FileType::FileMap | FileType::FastFind | FileType::FastRegion => {
                findings
                    .note(format!("only the header was checked: the layout of a {} is unknown", kind.name()));
                return None;
            }
        };
        Some(Self {
            header,
            rules,
            item_size: kind.item_size()?,
            partial: [0; _],
            partial_size: 0,
            pointer_count: 0,
            samples: Samples::new(context),
            header_findings: findings.clone(),
        })
    }

    pub fn pointer_count(&self) -> u64 {
        self.pointer_count
    }

    pub fn checks_order(&self) -> bool {
        match &self.rules {
            Rules::MainIndex(order, _) | Rules::AlphabeticMatches(order, _) => order.checks_order(),
            Rules::Regions(regions, _) => regions.checks_order(),
            Rules::PositionalMatches(_) => true,
        }
    }

    pub fn feed(&mut self, mut chunk: &[u8], findings: &mut Findings) {
        if self.partial_size > 0 {
            let mut partial = self.partial;
            let Some(item) = partial.get_mut(..self.item_size) else { return };
            let arrived = self.partial_size.saturating_add(chunk.len());
            chunk = top_up(item, self.partial_size, chunk);
            if arrived < self.item_size {
                (self.partial, self.partial_size) = (partial, arrived);
                return;
            }
            self.check(item.as_chunks().0, findings);
        }
        let partial = chunk.chunks_exact(self.item_size).remainder();
        let whole = chunk.strip_suffix(partial).unwrap_or_default();
        self.check(whole.as_chunks().0, findings);
        top_up(&mut self.partial, 0, partial);
        self.partial_size = partial.len();
    }

    pub fn finish(self, file_size: u64, findings: &mut Findings) {
        let whole_size = pointer_span(0, self.pointer_count).end();
        let takes_matches = matches!(self.rules, Rules::AlphabeticMatches(..) | Rules::PositionalMatches(_));
        // The pointers of an export need not be index points, so only a fault casts doubt on its text.
        let is_in_doubt = !takes_matches || findings.error_count() > self.header_findings.error_count();
        let is_text_converted = is_in_doubt && self.samples.blame_text(self.header_findings, findings);
        let mut tags = None;
        match self.rules {
            Rules::MainIndex(order, completeness) => {
                order.finish(findings);
                match completeness {
                    Ok(_) if is_text_converted => {}
                    Ok(completeness) => completeness.finish(file_size, findings),
                    Err(obstacle) => findings.note(format!("completeness was not checked: {obstacle}")),
                }
            }
            Rules::Regions(regions, listed_tags) => {
                regions.finish(file_size, whole_size, findings);
                tags = listed_tags.filter(|_| !is_text_converted);
            }
            Rules::AlphabeticMatches(order, duplicates) => {
                order.finish(findings);
                duplicates.finish(findings);
            }
            Rules::PositionalMatches(_) => {}
        }
        // A cut that a listed set already shows is one fault, not two.
        if self.partial_size > 0 && findings.count(rule::TRUNCATED) == 0 {
            let message = format_args!(
                "the payload's size is {}, but must be a multiple of {}: the file is cut or has stray bytes",
                header::payload_size(file_size),
                self.item_size
            );
            findings.report(
                rule::TRUNCATED,
                Span::new(whole_size, self.partial_size as u64),
                "payload",
                message,
            );
        }
        if takes_matches && header::payload_size(file_size) == 0 {
            let message = format_args!("the set has no pointer, but should have at least one");
            findings.report(rule::EMPTY_SET, Span::new(file_size, 0), "payload", message);
        }
        match tags {
            Some(Ok(tags)) => tags.finish(file_size, findings),
            Some(Err(obstacle)) => {
                findings.note(format!("the regions were not compared with their tags: {obstacle}"))
            }
            None => {}
        }
    }

    fn check(&mut self, words: &[Stored], findings: &mut Findings) {
        findings.spend(words.len() as u64);
        match self.header.byte_order {
            ByteOrder::Little => self.check_as(words, i32::from_le_bytes, findings),
            ByteOrder::Big => self.check_as(words, i32::from_be_bytes, findings),
        }
    }

    fn check_as(&mut self, words: &[Stored], decode: impl Decode, findings: &mut Findings) {
        let factor = self.header.pointer_factor();
        let is_alphabetic = matches!(self.rules, Rules::MainIndex(..) | Rules::AlphabeticMatches(..));
        for block in words.chunks(if is_alphabetic { BATCH } else { BLOCK }) {
            let first = self.pointer_count;
            match &mut self.rules {
                Rules::MainIndex(order, completeness) => {
                    let decode = move |word| decode(word).wrapping_mul(factor);
                    let take =
                        || completeness.iter_mut().for_each(|points| points.take(first, block, decode));
                    order.check(first, block, decode, take, findings);
                    self.samples.keep_index_points(block.iter().copied().map(decode));
                }
                Rules::Regions(regions, tags) => {
                    regions.check(first / 2, block.as_chunks().0, decode, findings);
                    if let Some(Ok(tags)) = tags {
                        tags.check(first / 2, block.as_chunks().0, decode, &mut self.samples);
                    }
                }
                Rules::AlphabeticMatches(order, duplicates) => {
                    order.check(first, block, decode, || duplicates.keep(block, decode), findings);
                    self.samples.keep_index_points(block.iter().copied().map(decode));
                }
                Rules::PositionalMatches(positions) => positions.check(first, block, decode, findings),
            }
            self.pointer_count = first.saturating_add(block.len() as u64);
        }
    }
}
