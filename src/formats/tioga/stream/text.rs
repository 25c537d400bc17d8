//! Checks that the text ops cut both parts into nodes, and that what describes a node's text fits it.

use super::faults::{Fault, Item, Step, Stop};
use super::{Checker, Items, Text, Total};
use crate::finding::Span;
use crate::formats::tioga::characters::CharProperty;
use crate::formats::tioga::ops::Op;
use crate::reader::Reader;

/// The text of the data part or the comment part that no node has taken yet.
pub(super) struct TextPart<'a> {
    pub rest: Reader<'a>,
    /// The last size disagreed with its node's other items. If it was the one at fault, the next node is cut
    /// in the wrong place, which is no fault of its own.
    pub is_in_doubt: bool,
}

impl<'a> TextPart<'a> {
    pub(super) fn new(rest: Reader<'a>) -> Self {
        Self { rest, is_in_doubt: false }
    }

    /// Takes a node's text and its terminator.
    #[inline(always)]
    fn cut(&mut self, size: u32) -> Cut {
        let left = self.rest.rest().len();
        let terminator = self.rest.take(size.into()).and_then(|_| {
            let at = self.rest.position();
            Some((self.rest.u8()?, at))
        });
        Cut { terminator, left, was_in_doubt: std::mem::take(&mut self.is_in_doubt) }
    }
}

struct Cut {
    /// The byte after the text and its offset, unless the part is too short.
    terminator: Option<(u8, u64)>,
    /// How many bytes the part had before.
    left: usize,
    was_in_doubt: bool,
}

impl Checker<'_, '_, '_> {
    #[inline(always)]
    pub(super) fn text(&mut self, is_comment: bool, items: &mut Items) -> Step {
        if items.text.is_some() {
            return Err(self.reporter.stop(self.op_span(), Fault::Duplicate(Item::Text)));
        }
        items.latest = Item::Text;
        let size = self.len("text size")?;
        items.text = Some(Text { size, is_comment });
        self.counts.comment_nodes = self.counts.comment_nodes.wrapping_add(is_comment.into());

        let Cut { terminator, left, was_in_doubt } =
            if is_comment { self.comments.cut(size) } else { self.data.cut(size) };
        match terminator {
            Some(terminator) if self.may_declare_delimiter() => {
                items.unjudged_terminator = Some(terminator);
                Ok(())
            }
            Some(terminator) => self.check_terminator(terminator, size, was_in_doubt),
            None if was_in_doubt => Err(Stop),
            None => {
                Err(self.reporter.stop(self.since(self.op_at), Fault::TextOverrun { is_comment, size, left }))
            }
        }
    }

    /// The delimiter ends the root's own text too, even if the root declares it afterwards.
    #[inline(always)]
    fn may_declare_delimiter(&self) -> bool {
        self.is_root() && matches!(Op::peek(&self.ops), Some(Op::Property { .. } | Op::Runs))
    }

    #[inline(always)]
    fn check_terminator(&mut self, (found, at): (u8, u64), size: u32, was_in_doubt: bool) -> Step {
        let (span, delimiter) = (Span::new(at, 1), self.delimiter);
        if matches!(delimiter, &[only] if only == found) {
            self.reporter.confirm_step();
            Ok(())
        } else if matches!(found, b'\r' | b'\n') {
            self.reporter.confirm_step();
            self.reporter.report(span, Fault::NewlineMismatch { found, delimiter })
        } else if was_in_doubt {
            Err(Stop)
        } else {
            Err(self.reporter.stop(span, Fault::Terminator { found, delimiter, size }))
        }
    }

    /// Checks what could not be judged before the items of the node at `start` ended.
    #[inline(always)]
    pub(super) fn check_against_text(&mut self, start: Span, items: &Items) -> Step {
        let size = items.text.map(|text| text.size);
        if let Some((terminator, size)) = items.unjudged_terminator.zip(size) {
            self.check_terminator(terminator, size, false)?;
        }
        let mut wrong_total = None;
        let mut compare = |total: Option<Total>, property| match total {
            Some(Total { characters, span })
                if characters != u64::from(size.unwrap_or(0)) && characters != 0 =>
            {
                // Totals that agree with each other show one fault, in the size.
                if wrong_total.replace(characters) == Some(characters) {
                    return Ok(());
                }
                self.reporter.report(span, Fault::Total { property, characters, size })
            }
            _ => Ok(()),
        };
        compare(items.runs, None)?;
        compare(items.char_sets, Some(CharProperty::Sets))?;
        compare(items.char_props, Some(CharProperty::Props))?;
        match (items.text, wrong_total) {
            (Some(_), None) => {}
            (Some(Text { is_comment: true, .. }), Some(_)) => self.comments.is_in_doubt = true,
            (Some(Text { is_comment: false, .. }), Some(_)) => self.data.is_in_doubt = true,
            (None, None) => self.reporter.report(start, Fault::MissingText)?,
            // The text op is lost, or has turned into the op that ended the items.
            (None, Some(_)) => return Err(Stop),
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn check_text_is_used(&mut self) -> Step {
        let mut outcome = Ok(());
        for (rest, is_in_doubt, is_comment) in [
            (self.data.rest.clone(), self.data.is_in_doubt, false),
            (self.comments.rest.clone(), self.comments.is_in_doubt, true),
        ] {
            let unused = Span::new(rest.position(), rest.rest().len() as u64);
            if unused.length > 0 {
                if !is_in_doubt {
                    self.reporter.report(unused, Fault::UnusedText { is_comment })?;
                }
                // What follows endOfFile may be the nodes that would have used the text.
                if is_in_doubt || !self.ops.is_empty() {
                    outcome = Err(Stop);
                }
            }
        }
        outcome
    }
}
