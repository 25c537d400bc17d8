//! Checks the op stream against both text parts in one pass, keeping only the current node.
//!
//! Everything on the path of a sound file is inlined into one loop, so that the cursors stay in registers.

mod faults;
mod operands;
mod properties;
mod runs;
mod screen;
#[cfg(test)]
mod tests;
mod text;
mod unlisted;

use self::faults::{Fault, Item, Reporter, Step, Stop};
use self::text::TextPart;
use self::unlisted::UnlistedNames;
use super::document::{Counts, Tree};
use super::frame::Parts;
use super::ops::Op;
use super::tables::{Entered, Tables};
use crate::finding::{Findings, Span};
use crate::reader::Reader;

/// Checks the nodes, and returns as many as can be read.
pub(super) fn check<'a>(parts: Parts<'a>, findings: &mut Findings) -> Tree<'a> {
    check_with::<true>(parts, findings)
}

/// The result is the same with the screen and without.
fn check_with<'a, const SCREEN: bool>(parts: Parts<'a>, findings: &mut Findings) -> Tree<'a> {
    let mut tables = Tables::new();
    let mut checker = Checker {
        reporter: &mut Reporter::new(findings),
        tables: &mut tables,
        unlisted_names: &mut UnlistedNames::default(),
        stream: parts.ops.clone(),
        ops: parts.ops.clone(),
        op_at: parts.ops.position(),
        data: TextPart::new(parts.data.clone()),
        comments: TextPart::new(parts.comments.clone()),
        delimiter: b"\r",
        counts: Counts::default(),
        open_nodes: 0,
        second_root: None,
    };
    let is_complete = checker.walk::<SCREEN>().is_ok();
    let Checker { op_at, delimiter, counts, .. } = checker;

    let Parts { data, comments, mut ops } = parts;
    let ops = ops.part(op_at.saturating_sub(ops.position())).unwrap_or(ops);
    findings.spend(ops.rest().len() as u64);
    if !is_complete {
        findings.skip("the rest of the nodes");
    }
    Tree { parts: Parts { data, comments, ops }, tables, delimiter, counts: is_complete.then_some(counts) }
}

struct Checker<'c, 'f, 'a> {
    reporter: &'c mut Reporter<'f>,
    tables: &'c mut Tables<'a>,
    /// The current node's property names that the full table lacks.
    unlisted_names: &'c mut UnlistedNames,
    /// The whole op stream.
    stream: Reader<'a>,
    /// What remains of it.
    ops: Reader<'a>,
    /// Where the current op starts.
    op_at: u64,
    data: TextPart<'a>,
    comments: TextPart<'a>,
    delimiter: &'a [u8],
    counts: Counts,
    /// The startNode ops that no endNode has closed yet.
    open_nodes: u64,
    second_root: Option<u64>,
}

/// What the items of a node have said so far.
#[derive(Default)]
struct Items {
    /// The latest kind of item, in the order that they should come.
    latest: Item,
    is_out_of_order: bool,
    /// A bit for each entry of the property table that the node has used.
    properties: u64,
    runs: Option<Total>,
    char_sets: Option<Total>,
    char_props: Option<Total>,
    text: Option<Text>,
    /// The root's terminator and its offset, while the delimiter may still be declared.
    unjudged_terminator: Option<(u8, u64)>,
}

/// A number of characters that must agree with the node's text, and the bytes that give it.
#[derive(Clone, Copy)]
struct Total {
    characters: u64,
    span: Span,
}

#[derive(Clone, Copy)]
struct Text {
    size: u32,
    is_comment: bool,
}

impl Checker<'_, '_, '_> {
    #[inline(always)]
    fn walk<const SCREEN: bool>(&mut self) -> Step {
        let mut op = self.next_op()?;
        loop {
            op = match op {
                Op::Start { index: Some(_), .. } if SCREEN && self.skip_sound_nodes() => self.next_op()?,
                Op::Start { is_leaf, index } => self.node(is_leaf, index)?,
                Op::EndNode => {
                    let Some(open_nodes) = self.open_nodes.checked_sub(1) else {
                        return Err(self.reporter.stop(self.op_span(), Fault::EndNode));
                    };
                    self.open_nodes = open_nodes;
                    self.next_op()?
                }
                Op::EndOfFile => return self.finish(),
                Op::Property { .. } => return Err(self.orphan(Item::Property)),
                Op::Runs => return Err(self.orphan(Item::Runs)),
                Op::Text { .. } => return Err(self.orphan(Item::Text)),
            };
        }
    }

    /// Checks a start op and its items, and returns the op that ends them.
    #[inline(always)]
    fn node(&mut self, is_leaf: bool, format_index: Option<u8>) -> Step<Op> {
        let start = self.op_span();
        self.format(format_index)?;
        if self.open_nodes == 0 && self.counts.nodes > 0 {
            self.second_root.get_or_insert(start.offset);
        }
        let depth = self.open_nodes.wrapping_add(1);
        self.counts.nodes = self.counts.nodes.wrapping_add(1);
        self.counts.depth = self.counts.depth.max(depth);
        if !is_leaf {
            self.open_nodes = depth;
        }

        let mut items = Items::default();
        let next = loop {
            match self.next_op()? {
                Op::Property { is_short } => self.property(is_short, &mut items)?,
                Op::Runs => self.runs(&mut items)?,
                Op::Text { is_comment } => self.text(is_comment, &mut items)?,
                other => break other,
            }
        };
        self.check_unlisted_names()?;
        self.check_against_text(start, &items)?;
        if !is_leaf && next == Op::EndNode {
            self.reporter.report(start, Fault::Childless)?;
        }
        Ok(next)
    }

    #[inline(always)]
    fn format(&mut self, index: Option<u8>) -> Step {
        let Some(index) = index else {
            let (name, span) = self.name("format name")?;
            if let Entered::Repeat(index) = self.tables.formats.enter(name, Some(span)) {
                self.reporter.report(span, Fault::RepeatedName { field: "format name", name, index })?;
            }
            return Ok(());
        };
        let entries = self.tables.formats.entries().len();
        if usize::from(index) >= entries {
            self.reporter.report(self.op_span(), Fault::FormatIndex { index, entries })?;
        }
        Ok(())
    }

    /// Notes that the current op is an `item`, and warns once per node if that comes too late.
    #[inline(always)]
    fn check_order(&mut self, item: Item, items: &mut Items) -> Step {
        if item >= items.latest {
            items.latest = item;
        } else if !items.is_out_of_order {
            items.is_out_of_order = true;
            self.reporter.report(self.op_span(), Fault::ItemOrder { item, after: items.latest })?;
        }
        Ok(())
    }

    #[inline(always)]
    fn orphan(&mut self, item: Item) -> Stop {
        self.reporter.stop(self.op_span(), Fault::Orphan { item, is_first: self.counts.nodes == 0 })
    }

    /// An endOfFile that comes too soon breaks all of these rules, so only the first is reported.
    #[inline(always)]
    fn finish(&mut self) -> Step {
        if self.counts.nodes == 0 {
            return Err(self.reporter.stop(self.op_span(), Fault::NoRoot));
        }
        if let Some(at) = self.second_root {
            return Err(self.reporter.stop(Span::new(at, 1), Fault::SecondRoot));
        }
        if self.open_nodes > 0 {
            return Err(self.reporter.stop(self.op_span(), Fault::Unclosed { nodes: self.open_nodes }));
        }
        self.check_text_is_used()?;
        self.reporter.confirm_step();
        if !self.ops.is_empty() {
            let slack = Span::new(self.ops.position(), self.ops.rest().len() as u64);
            self.reporter.report(slack, Fault::Slack)?;
        }
        Ok(())
    }
}
