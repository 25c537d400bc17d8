//! Skips sound nodes of the usual kind: a known format, perhaps runs of known looks, and a text.
//!
//! A processor cannot predict a node's runs, part or depth, so these are computed without a branch. Any other
//! node is left to the full check.

use std::hint::select_unpredictable;

use super::Checker;
use crate::formats::tioga::document::Counts;
use crate::formats::tioga::ops::{
    COMMENT_ROPE, DATA_ROPE, END_NODE, FIRST_LOOKS, LAST_START, Len, RUNS, START_LEAF, START_NODE,
};
use crate::reader::Reader;

/// So many runs with a one-byte length fit in a word, as its 16-bit lanes.
const RUNS_IN_WORD: u8 = 4;
const EACH_LANE: u64 = 0x0001_0001_0001_0001;

impl Checker<'_, '_, '_> {
    /// Skips nodes from the current start op on, and tells whether there were any.
    #[inline(always)]
    pub(super) fn skip_sound_nodes(&mut self) -> bool {
        let &[delimiter] = self.delimiter else { return false };
        let offset = self.op_at.wrapping_sub(self.stream.position()) as usize;
        let Some(ops) = self.stream.rest().get(offset..) else { return false };
        if self.data.is_in_doubt || self.comments.is_in_doubt {
            return false;
        }
        let screen = Screen {
            texts: [self.data.rest.rest(), self.comments.rest.rest()],
            formats: self.tables.formats.entries().len() as u8,
            looks: self.tables.looks.entries().len() as u8,
            delimiter,
        };
        let from = Cursor { ops, used: [0; 2], counts: self.counts, open_nodes: self.open_nodes };
        let Cursor { ops: rest, used: [data, comments], counts, open_nodes } = screen.skip(from);
        if rest.len() == ops.len() {
            return false;
        }
        self.ops.take(self.ops.rest().len().wrapping_sub(rest.len()) as u64);
        self.data.rest.take(data as u64);
        self.comments.rest.take(comments as u64);
        (self.counts, self.open_nodes) = (counts, open_nodes);
        self.reporter.confirm_step();
        true
    }
}

/// What the nodes are checked against.
struct Screen<'a> {
    /// The rest of the data part and of the comment part.
    texts: [&'a [u8]; 2],
    /// The sizes of the tables.
    formats: u8,
    looks: u8,
    delimiter: u8,
}

#[derive(Clone, Copy)]
struct Cursor<'a> {
    ops: &'a [u8],
    /// The bytes taken from each text.
    used: [usize; 2],
    counts: Counts,
    open_nodes: u64,
}

impl Screen<'_> {
    #[inline(never)]
    fn skip<'a>(&self, mut cursor: Cursor<'a>) -> Cursor<'a> {
        while let Some(next) = self.node(cursor) {
            cursor = next;
        }
        cursor
    }

    /// Passes a node and the endNode ops after it.
    #[inline(always)]
    fn node<'a>(&self, cursor: Cursor<'a>) -> Option<Cursor<'a>> {
        let Cursor { ops, used: [data, comments], counts, open_nodes } = cursor;
        let (&start, items) = ops.split_first()?;
        let is_leaf = start >= START_LEAF;
        let index = start.wrapping_sub(select_unpredictable(is_leaf, START_LEAF, START_NODE)).wrapping_sub(1);
        if index >= self.formats || open_nodes == 0 {
            return None;
        }
        let (characters, rest) = self.runs(items)?;

        let (&op @ (DATA_ROPE | COMMENT_ROPE), rest) = rest.split_first()? else { return None };
        let (size, rest) = len(rest)?;
        let is_comment = op == COMMENT_ROPE;
        let text = select_unpredictable(is_comment, self.texts[1], self.texts[0]);
        let end = select_unpredictable(is_comment, comments, data).wrapping_add(size as usize);
        if *text.get(end)? != self.delimiter || (characters != 0) & (characters != u64::from(size)) {
            return None;
        }

        let following = u64::from_le_bytes(*rest.first_chunk()?) ^ u64::from_le_bytes([END_NODE; 8]);
        let closed = following.trailing_zeros() / 8;
        let rest = rest.get(closed as usize..)?;
        // Another item may follow the text, and a startNode must have a child.
        if *rest.first()? > LAST_START || !is_leaf & (closed > 0) {
            return None;
        }
        let end = end.wrapping_add(1);
        Some(Cursor {
            ops: rest,
            used: [
                select_unpredictable(is_comment, data, end),
                select_unpredictable(is_comment, end, comments),
            ],
            counts: Counts {
                nodes: counts.nodes.wrapping_add(1),
                comment_nodes: counts.comment_nodes.wrapping_add(is_comment.into()),
                depth: counts.depth.max(open_nodes.wrapping_add(1)),
            },
            open_nodes: open_nodes.wrapping_add((!is_leaf).into()).checked_sub(closed.into())?,
        })
    }

    /// Passes a runs op if there is one, and totals its lengths.
    #[inline(always)]
    fn runs<'a>(&self, items: &'a [u8]) -> Option<(u64, &'a [u8])> {
        let &[op, count, ref runs @ ..] = items.first_chunk::<10>()?;
        if op != RUNS {
            return Some((0, items));
        }
        if (1..=RUNS_IN_WORD).contains(&count) {
            let lanes = u64::MAX >> (RUNS_IN_WORD.wrapping_sub(count).wrapping_mul(16));
            let each = |value: u8| EACH_LANE.wrapping_mul(value.into());
            let word = u64::from_le_bytes(*runs);
            let (looks, lengths) = (word & each(0xff), word >> 8 & each(0xff));
            // The sum carries into bit 8 of each lane that is at least `least`.
            let reach = |values: u64, least: u8| values.wrapping_add(each(least.wrapping_neg()));
            let are_known = reach(looks, FIRST_LOOKS) & !reach(looks, FIRST_LOOKS.wrapping_add(self.looks));
            let are_short = reach(lengths, 1) & !reach(lengths, 0x80);
            if !(are_known & are_short) & EACH_LANE << 8 & lanes == 0 {
                let total = (lengths & lanes).wrapping_mul(EACH_LANE) >> 48;
                return Some((total, items.get(usize::from(count).wrapping_add(1).wrapping_mul(2)..)?));
            }
        }
        let (count, mut rest) = len(items.get(1..)?)?;
        let mut total = 0_u64;
        for _ in 0..count {
            let (looks, length);
            (looks, rest) = rest.split_first()?;
            (length, rest) = len(rest)?;
            if looks.wrapping_sub(FIRST_LOOKS) >= self.looks || length == 0 {
                return None;
            }
            total = total.wrapping_add(length.into());
        }
        (count > 0).then_some((total, rest))
    }
}

/// Passes a `Len` that is no longer than needed.
#[inline(always)]
fn len(ops: &[u8]) -> Option<(u32, &[u8])> {
    let mut ops = Reader::new(ops, 0);
    let len = Len::read(&mut ops).ok().filter(|len| !len.is_overlong)?;
    Some((len.value, ops.rest()))
}
