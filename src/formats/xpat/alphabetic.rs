//! Types 0 and 3: pointers in the alphabetic order of the text that they point at.

use super::bounds::{Bounds, ORDER_AT_FAULTS};
use super::collation::Collation;
use super::neighbours::{BLOCK, Neighbours};
use super::text;
use super::words::{self, Decode, Stored, pointer_span};
use crate::catalogue::xpat as rule;
use crate::finding::Findings;
use crate::formats::{Context, parallel};
use crate::text::Quoted;

/// The most pointers that are shared out among threads at a time.
pub(super) const BATCH: usize = BLOCK * BLOCKS;
const BLOCKS: usize = 256;
/// The text that a pointer brings into the cache.
const CACHE_LINE: usize = 64;
/// How much of two keys a message shows on either side of their first difference.
const EXCERPT_MARGIN: usize = 16;

#[derive(Debug)]
pub(super) struct Alphabetic<'c> {
    bounds: Bounds,
    /// The order, or why it cannot be known.
    collation: Result<Collation<'c>, &'static str>,
    /// The last pointer that was in bounds.
    previous: Option<i32>,
}

impl<'c> Alphabetic<'c> {
    pub fn new(bounds: Bounds, context: &Context<'c>) -> Self {
        let collation = text::dictionary(context).and_then(|dictionary| {
            Ok(Collation { mappings: dictionary.collation()?, text: text::bytes(context)? })
        });
        Self { bounds, collation, previous: None }
    }

    pub fn checks_order(&self) -> bool {
        self.collation.is_ok()
    }

    /// Checks the next [`BATCH`] pointers or fewer, the first of which has the index `first`. This thread does
    /// the caller's `other_work` on them while others start on their order.
    pub fn check(
        &mut self,
        first: u64,
        batch: &[Stored],
        decode: impl Decode,
        other_work: impl FnOnce(),
        findings: &mut Findings,
    ) {
        let mut is_sound = [false; BLOCKS];
        let text_read = if self.checks_order() { batch.len().saturating_mul(CACHE_LINE) } else { 0 };
        parallel::share(text_read, batch.chunks(BLOCK).zip(&mut is_sound), other_work, |blocks| {
            let mut blocks = blocks.peekable();
            while let Some((block, is_sound)) = blocks.next() {
                *is_sound = self.screen(block, blocks.peek().map_or(&[], |&(next, _)| next), decode);
            }
        });

        for ((first, block), is_sound) in (first..).step_by(BLOCK).zip(batch.chunks(BLOCK)).zip(is_sound) {
            // Of a sound block, only the step from the one before is left.
            for (index, &word) in (first..).zip(block).take(if is_sound { 1 } else { BLOCK }) {
                self.check_pointer(index, decode(word), findings);
            }
            if is_sound {
                self.previous = block.last().copied().map(decode);
            }
        }
    }

    pub fn finish(self, findings: &mut Findings) {
        if let Err(obstacle) = self.collation {
            findings.note(format!("alphabetic order was not checked: {obstacle}"));
        }
    }

    /// Whether the pointers are surely in bounds and in order among themselves.
    fn screen(&self, block: &[Stored], next: &[Stored], decode: impl Decode) -> bool {
        words::all(block, |word| self.bounds.holds(decode(word)))
            && self.collation.ok().is_none_or(|collation| {
                Neighbours::new(collation, block.iter().copied().map(decode))
                    .are_ordered(next.iter().copied().map(decode))
            })
    }

    fn check_pointer(&mut self, index: u64, pointer: i32, findings: &mut Findings) {
        let in_bounds = self.bounds.check(index, "pointer", pointer, findings);
        let Ok(collation) = self.collation else { return };
        if !in_bounds {
            findings.skip(ORDER_AT_FAULTS);
        } else if let Some(previous) = self.previous.replace(pointer)
            && !collation.is_ordered(previous, pointer)
        {
            report(collation, index, previous, pointer, findings);
        }
    }
}

fn report(collation: Collation<'_>, index: u64, previous: i32, pointer: i32, findings: &mut Findings) {
    if findings.is_full(rule::SUFFIX_ORDER) {
        findings.tally(rule::SUFFIX_ORDER, 1);
        return;
    }
    let columns = collation.key(previous).zip(collation.key(pointer));
    let shared = columns.take_while(|(before, after)| before == after).count();
    let hidden = shared.saturating_sub(EXCERPT_MARGIN);
    let excerpt = |pointer| {
        collation.key(pointer).take(shared.saturating_add(EXCERPT_MARGIN)).skip(hidden).collect::<Vec<_>>()
    };
    let (key, previous_key) = (excerpt(pointer), excerpt(previous));
    let ellipsis = if hidden > 0 { "..." } else { "" };
    let message = format_args!(
        "the text at {pointer}, {ellipsis}{}, must not sort before that at the previous pointer {previous}, \
         {ellipsis}{}",
        Quoted(&key),
        Quoted(&previous_key)
    );
    findings.report(rule::SUFFIX_ORDER, pointer_span(index, 1), "pointer", message);
}
