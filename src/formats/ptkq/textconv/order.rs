//! Orders the instructions by the flow of control, and labels the targets of jumps.
//!
//! The compiler moves instructions to fit cache lines, so their steps and their order in the file both change
//! when one of them grows.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::iter;

use crate::formats::ptkq::{Contents, Entrypoint, Instruction, Operation};

pub(super) struct Order<'a> {
    /// The preamble, each entrypoint, and last what none of them reaches.
    pub blocks: Vec<Block<'a>>,
    pub labels: HashMap<u16, Label>,
}

/// The instructions that one start reaches, and no earlier one does.
pub(super) struct Block<'a> {
    pub entrypoint: Option<Entrypoint>,
    pub instructions: Vec<Instruction<'a>>,
}

/// Each block numbers its own labels, so that a new one renames none elsewhere. Its start is 0.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub block: usize,
    pub number: usize,
}

impl<'a> Order<'a> {
    pub(super) fn of(contents: &Contents<'a>) -> Self {
        let mut unplaced: BTreeMap<u16, Instruction<'a>> =
            contents.instructions().map(|instruction| (instruction.step(), instruction)).collect();
        // Every start is taken first, so that a caller does not claim the definition that it calls.
        let starts: Vec<_> = iter::once(None)
            .chain(contents.entrypoints().map(Some))
            .map(|entrypoint| (entrypoint, unplaced.remove(&entrypoint.map_or(0, |it| it.target.value))))
            .collect();
        let mut blocks: Vec<Block<'a>> = starts
            .into_iter()
            .map(|(entrypoint, start)| Block { entrypoint, instructions: follow(start, &mut unplaced) })
            .collect();
        blocks.push(Block { entrypoint: None, instructions: unplaced.into_values().collect() });
        Self { labels: labels(&blocks), blocks }
    }
}

impl<'a> Block<'a> {
    /// Each instruction, with the step of the one after it.
    pub(super) fn with_next(&self) -> impl Iterator<Item = (&Instruction<'a>, Option<u16>)> {
        let next = self.instructions.iter().skip(1).map(|next| Some(next.step()));
        self.instructions.iter().zip(next.chain([None]))
    }
}

/// The steps that can come after an instruction, and the one that it calls.
pub(super) fn targets(instruction: &Instruction<'_>) -> (Vec<u16>, Option<u16>) {
    match instruction.operation() {
        Operation::Match(operands) => (operands.successors.iter().map(|step| step.value).collect(), None),
        Operation::Call(call) => (vec![call.return_step.value], Some(call.callee.value)),
        Operation::Trampoline(step) => (vec![step.value], None),
        Operation::Return => (Vec::new(), None),
    }
}

/// Takes what `start` reaches, depth first.
fn follow<'a>(
    start: Option<Instruction<'a>>,
    unplaced: &mut BTreeMap<u16, Instruction<'a>>,
) -> Vec<Instruction<'a>> {
    let mut pending = Vec::new();
    iter::successors(start, |instruction| {
        let (successors, callee) = targets(instruction);
        pending.extend(successors.into_iter().chain(callee).rev());
        iter::from_fn(|| pending.pop()).find_map(|step| unplaced.remove(&step))
    })
    .collect()
}

fn labels(blocks: &[Block<'_>]) -> HashMap<u16, Label> {
    let mut jumped_to = HashSet::new();
    for (instruction, next) in blocks.iter().flat_map(Block::with_next) {
        let (successors, callee) = targets(instruction);
        jumped_to.extend(successors.into_iter().filter(|&step| Some(step) != next).chain(callee));
    }
    let mut labels = HashMap::new();
    for (block, Block { instructions, .. }) in blocks.iter().enumerate() {
        let mut steps = instructions.iter().map(Instruction::step);
        let named = steps.next().into_iter().chain(steps.filter(|step| jumped_to.contains(step)));
        labels.extend(named.enumerate().map(|(number, step)| (step, Label { block, number })));
    }
    labels
}
