//! A module for `git diff`: its types and its program, with names in place of the numbers that shift.

mod order;
mod types;

use std::fmt::{self, Display, Formatter, Write};

use self::order::{Label, Order, targets};
use self::types::Types;
use super::dump::{Listing, defined};
use super::{Instruction, Module, Operation};
use crate::formats::textconv::checksum;

pub(super) fn textconv(module: &Module<'_>, bytes: &[u8], out: &mut dyn Write) -> fmt::Result {
    writeln!(out, "version {}", module.header.version.value)?;
    let Some(contents) = &module.contents else { return checksum("not decoded", bytes, out) };
    if !contents.is_linked() {
        writeln!(out, "unlinked")?;
    }
    contents.trivia().try_for_each(|id| writeln!(out, "trivia #{}", id.value))?;

    let listing = Listing::for_diff(contents);
    let types = Types::new(contents, &listing);
    types.write_definitions(out)?;

    let order = Order::of(contents);
    let program = Program { listing: &listing, order: &order };
    for (index, block) in order.blocks.iter().enumerate() {
        match block.entrypoint {
            Some(entrypoint) => {
                write!(out, "entrypoint {}\n  result: ", listing.string(entrypoint.name.value))?;
                types.write_use(entrypoint.result_type.value, out)?;
                if block.instructions.is_empty() {
                    writeln!(out, "  -> {}", program.label(entrypoint.target.value, index))?;
                }
            }
            None if block.instructions.is_empty() => {}
            None => writeln!(out, "{}", program.block_name(index))?,
        }
        for (instruction, next) in block.with_next() {
            if let Some(Label { number: number @ 1.., .. }) = order.labels.get(&instruction.step()) {
                writeln!(out, " L{number}:")?;
            }
            writeln!(out, "  {}", fmt::from_fn(|f| program.instruction(instruction, next, index, f)))?;
        }
    }
    Ok(())
}

struct Program<'p, 'a> {
    listing: &'p Listing<'p, 'a>,
    order: &'p Order<'a>,
}

impl Program<'_, '_> {
    /// `next` is the step on the next line. An instruction that only goes on to it has no arrow.
    fn instruction(
        &self,
        instruction: &Instruction<'_>,
        next: Option<u16>,
        block: usize,
        f: &mut Formatter<'_>,
    ) -> fmt::Result {
        let (operation, (successors, _)) = (instruction.operation(), targets(instruction));
        f.write_str(operation.name())?;
        match operation {
            Operation::Match(operands) => {
                write!(f, " {}", defined(operands.nav))?;
                self.listing.match_operands(&operands, f)?;
                if successors.is_empty() {
                    f.write_str(" -> accept")?;
                }
            }
            Operation::Call(call) => {
                write!(f, " {} {}", self.label(call.callee.value, block), defined(call.nav))?;
                self.listing.field(call.field.value, f)?;
            }
            Operation::Return | Operation::Trampoline(_) => {}
        }
        if successors.is_empty() || successors == next.as_slice() {
            return Ok(());
        }
        f.write_str(" ->")?;
        successors.into_iter().try_for_each(|step| match next == Some(step) {
            true => f.write_str(" next"),
            false => write!(f, " {}", self.label(step, block)),
        })
    }

    /// The name of `step`, as seen from a block.
    fn label(&self, step: u16, from: usize) -> impl Display {
        fmt::from_fn(move |f| match self.order.labels.get(&step) {
            Some(&Label { block, number: 0 }) => self.block_name(block).fmt(f),
            Some(&Label { block, number }) if block == from => write!(f, "L{number}"),
            Some(&Label { block, number }) => write!(f, "{}.L{number}", self.block_name(block)),
            None => write!(f, "#{step}"),
        })
    }

    fn block_name(&self, index: usize) -> impl Display {
        fmt::from_fn(move |f| match self.order.blocks.get(index).and_then(|block| block.entrypoint) {
            Some(entrypoint) => self.listing.string(entrypoint.name.value).fmt(f),
            None => f.write_str(if index == 0 { "preamble" } else { "unreachable" }),
        })
    }
}
