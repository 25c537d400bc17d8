//! Checks the runs that give a node's characters their looks.

use super::faults::{Fault, Item, Step};
use super::{Checker, Items, Total};
use crate::finding::Span;
use crate::formats::tioga::looks::Looks;
use crate::formats::tioga::ops::RunOp;
use crate::formats::tioga::tables::Entered;

/// Fewer flags than this are written as letters.
const FEWEST_FLAGS: u32 = 4;

impl Checker<'_, '_, '_> {
    #[inline(always)]
    pub(super) fn runs(&mut self, items: &mut Items) -> Step {
        if items.runs.is_some() {
            return Err(self.reporter.stop(self.op_span(), Fault::Duplicate(Item::Runs)));
        }
        self.check_order(Item::Runs, items)?;
        let count = self.len("run count")?;
        let header = self.since(self.op_at);
        if count == 0 {
            self.reporter.report(header, Fault::NoRuns)?;
        }
        let mut characters = 0_u64;
        for found in 0..count {
            let Some(byte) = self.ops.u8() else {
                return Err(self.reporter.stop(header, Fault::MissingRuns { count, found }));
            };
            self.looks(byte)?;
            let length_at = self.ops.position();
            let length = self.len("run length")?;
            if length == 0 {
                self.reporter.report(self.since(length_at), Fault::EmptyRun)?;
            }
            // Fewer than 2^28 runs of fewer than 2^28 characters cannot wrap.
            characters = characters.wrapping_add(length.into());
        }
        items.runs = Some(Total { characters, span: self.since(self.op_at) });
        Ok(())
    }

    /// Checks the op `byte` that was just read, and its operand.
    #[inline(always)]
    fn looks(&mut self, byte: u8) -> Step {
        let at = self.ops.position().wrapping_sub(1);
        match RunOp::of(byte) {
            Some(RunOp::Index(index)) => {
                let entries = self.tables.looks.entries().len();
                if usize::from(index) >= entries {
                    self.reporter.report(self.since(at), Fault::LooksIndex { index, entries })?;
                }
                Ok(())
            }
            Some(RunOp::Flags) => {
                let Some(bits) = self.ops.u32_be() else { return Err(self.overrun(4, at, "looks operand")) };
                if bits.count_ones() < FEWEST_FLAGS {
                    self.reporter.report(self.since(at), Fault::FewFlags(Looks(bits)))?;
                }
                self.enter_looks(Looks(bits), at)
            }
            Some(RunOp::Letters(count)) => self.letters(count, at),
            None => Err(self.reporter.stop(self.since(at), Fault::RunOpcode { byte })),
        }
    }

    #[inline(always)]
    fn letters(&mut self, count: u8, op_at: u64) -> Step {
        let letters_at = self.ops.position();
        let letters = self.take(count.into(), op_at, "looks operand")?;
        let looks = Looks::from_letters(letters);
        if let Some((at, &letter)) = (letters_at..).zip(letters).find(|&(_, &l)| Looks::flag(l).is_none()) {
            // The entry keeps later indexes right, whatever its value was meant to be.
            self.tables.looks.enter(looks, None);
            return self.reporter.report(Span::new(at, 1), Fault::LookChar { letter });
        }
        if !letters.is_sorted_by(|earlier, later| earlier < later) {
            self.reporter.report(self.since(letters_at), Fault::UnsortedLetters { letters })?;
        }
        self.enter_looks(looks, op_at)
    }

    #[inline(always)]
    fn enter_looks(&mut self, looks: Looks, op_at: u64) -> Step {
        let span = self.since(op_at);
        match self.tables.looks.enter(looks, Some(span)) {
            Entered::Repeat(index) => self.reporter.report(span, Fault::RepeatedLooks { looks, index }),
            Entered::New(_) | Entered::LeftOut => Ok(()),
        }
    }
}
