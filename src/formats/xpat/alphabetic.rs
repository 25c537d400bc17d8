//! Types 0 and 3: pointers in the alphabetic order of the text that they point at.

use super::bounds::{Bounds, ORDER_AT_FAULTS};
use super::dictionary::{DataDictionary, Mappings};
use super::words::{self, Decode, Stored, pointer_span};
use crate::catalogue::xpat as rule;
use crate::finding::Findings;
use crate::formats::Text;
use crate::text::Quoted;

/// How many bytes of text a key is made from. XPAT's own indexes are not sorted much further than this.
const KEY_SOURCE: usize = 256;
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
    pub fn new(bounds: Bounds, dictionary: Option<&'c DataDictionary>, text: Option<Text<'c>>) -> Self {
        let collation = match (dictionary.map(DataDictionary::mappings), text) {
            (None, _) => Err("it needs the dictionary and the text"),
            (Some(Err(obstacle)), _) => Err(obstacle),
            (Some(Ok(mappings)), Some(Text::Bytes(text))) => Ok(Collation { mappings, text }),
            (Some(Ok(_)), _) => Err("it needs the text, as one file"),
        };
        Self { bounds, collation, previous: None }
    }

    pub fn checks_order(&self) -> bool {
        self.collation.is_ok()
    }

    /// Checks the next pointers, the first of which has the index `first`.
    pub fn check(&mut self, first: u64, block: &[Stored], decode: impl Decode, findings: &mut Findings) {
        if !self.checks_order() && words::all(block, |word| self.bounds.holds(decode(word))) {
            return;
        }
        for (index, pointer) in (first..).zip(block.iter().copied().map(decode)) {
            let in_bounds = self.bounds.check(index, "pointer", pointer, findings);
            let Ok(collation) = self.collation else { continue };
            if !in_bounds {
                findings.skip(ORDER_AT_FAULTS);
            } else if let Some(previous) = self.previous.replace(pointer) {
                collation.check(index, previous, pointer, findings);
            }
        }
    }

    pub fn finish(self, findings: &mut Findings) {
        if let Err(obstacle) = self.collation {
            findings.note(format!("alphabetic order was not checked: {obstacle}"));
        }
    }
}

#[derive(Debug, Clone, Copy)]
struct Collation<'c> {
    mappings: &'c Mappings,
    text: &'c [u8],
}

impl Collation<'_> {
    /// Keys are compared over the shorter length only: one that reaches the text's end sorts either way.
    fn check(self, index: u64, previous: i32, pointer: i32, findings: &mut Findings) {
        let mut columns = self.key(previous).zip(self.key(pointer)).enumerate();
        let Some((shared, (before, after))) = columns.find(|(_, (before, after))| before != after) else {
            return;
        };
        if before < after {
            return;
        }
        if findings.is_full(rule::SUFFIX_ORDER) {
            findings.tally(rule::SUFFIX_ORDER, 1);
            return;
        }
        let hidden = shared.saturating_sub(EXCERPT_MARGIN);
        let excerpt = |pointer| {
            self.key(pointer).take(shared.saturating_add(EXCERPT_MARGIN)).skip(hidden).collect::<Vec<_>>()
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

    /// The mapped text at `pointer`, without NULs, a leading blank or repeated blanks.
    fn key(self, pointer: i32) -> impl Iterator<Item = u8> {
        let source =
            usize::try_from(pointer).ok().and_then(|start| self.text.get(start..)).unwrap_or_default();
        let mapped = source.iter().take(KEY_SOURCE).map(move |&byte| self.mappings.apply(byte));
        let mut last = b' ';
        mapped.filter(move |&byte| byte != 0 && (std::mem::replace(&mut last, byte) != b' ' || byte != b' '))
    }
}
