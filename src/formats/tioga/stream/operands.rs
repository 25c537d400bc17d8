//! Reads ops and their operands, reporting those that are cut short or badly encoded.

use super::Checker;
use super::faults::{Fault, LONGEST_NAME, LONGEST_PORTABLE_NAME, Step, Stop};
use crate::finding::Span;
use crate::formats::tioga::ops::{BadLen, Len, Op};

impl<'a> Checker<'_, '_, 'a> {
    #[inline(always)]
    pub(super) fn next_op(&mut self) -> Step<Op> {
        self.op_at = self.ops.position();
        let Some(byte) = self.ops.u8() else {
            return Err(self.reporter.stop(Span::new(self.op_at, 0), Fault::NoEndOfFile));
        };
        match Op::of(byte) {
            Some(op) => Ok(op),
            None => Err(self.reporter.stop(self.op_span(), Fault::Opcode { byte })),
        }
    }

    #[inline(always)]
    pub(super) fn len(&mut self, field: &'static str) -> Step<u32> {
        let at = self.ops.position();
        match Len::read(&mut self.ops) {
            Ok(Len { value, is_overlong: false }) => Ok(value),
            Ok(Len { value, is_overlong: true }) => {
                self.reporter.report(self.since(at), Fault::OverlongLen { field, value })?;
                Ok(value)
            }
            Err(BadLen::Cut) => Err(self.reporter.stop(self.since(at), Fault::CutLen { field })),
            Err(BadLen::TooLong) => Err(self.reporter.stop(self.since(at), Fault::LenEncoding { field })),
        }
    }

    /// Reads a format or property name, and gives the place of its bytes.
    #[inline(always)]
    pub(super) fn name(&mut self, field: &'static str) -> Step<(&'a [u8], Span)> {
        let at = self.ops.position();
        let length = self.len(field)?;
        let length_span = self.since(at);
        if length > LONGEST_NAME {
            return Err(self.reporter.stop(length_span, Fault::NameLength { field, length }));
        }
        let name = self.take(length, at, field)?;
        if length > LONGEST_PORTABLE_NAME {
            self.reporter.report(length_span, Fault::LongName { field, name })?;
        }
        Ok((name, self.since(length_span.end())))
    }

    /// Takes the `length` bytes that the op or `Len` at `promised_at` announces.
    #[inline(always)]
    pub(super) fn take(&mut self, length: u32, promised_at: u64, field: &'static str) -> Step<&'a [u8]> {
        match self.ops.take(length.into()) {
            Some(bytes) => Ok(bytes),
            None => Err(self.overrun(length, promised_at, field)),
        }
    }

    #[inline(always)]
    pub(super) fn overrun(&mut self, length: u32, promised_at: u64, field: &'static str) -> Stop {
        let left = self.ops.rest().len();
        self.reporter.stop(self.since(promised_at), Fault::Overrun { field, length, left })
    }

    /// The first byte of the current op.
    #[inline(always)]
    pub(super) fn op_span(&self) -> Span {
        Span::new(self.op_at, 1)
    }

    /// The bytes that have been read from `start` on.
    #[inline(always)]
    pub(super) fn since(&self, start: u64) -> Span {
        Span::new(start, self.ops.position().wrapping_sub(start))
    }
}
