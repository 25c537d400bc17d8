//! Finds and decodes instructions. Any bits decode to something; `check` decides whether they are legal.

use std::iter;

use super::operand::{Effect, Nav, NodeClass, Predicate, Slots};
use super::stored::{Region, Stored};
use crate::finding::Span;

/// Instructions are addressed in steps of this many bytes.
pub(super) const STEP_SIZE: u64 = 8;
/// The size in bytes of the Match with each opcode.
pub(super) const MATCH_SIZES: [u64; 6] = [8, 16, 24, 32, 48, 64];
const CALL: u8 = 6;
const RETURN: u8 = 7;
pub(super) const TRAMPOLINE: u8 = 8;

/// One instruction of the program.
#[derive(Debug, Clone, Copy)]
pub struct Instruction<'a> {
    step: u16,
    has_predicates: bool,
    pub(super) region: Region<'a>,
}

impl<'a> Instruction<'a> {
    /// The step at which it starts, by which jumps name it.
    pub fn step(&self) -> u16 {
        self.step
    }

    /// Its bytes.
    pub fn span(&self) -> Span {
        self.region.span()
    }

    /// What it does.
    // Inlined, a Match stays in registers and a caller pays only for the operands that it reads.
    #[inline(always)]
    pub fn operation(&self) -> Operation<'a> {
        let word = |at| self.region.u16(at);
        match opcode(self.region) {
            CALL => Operation::Call(Call {
                nav: Nav::decode(self.region.u8(1).value),
                field: word(2),
                return_step: word(4),
                callee: word(6),
            }),
            RETURN => Operation::Return,
            TRAMPOLINE => Operation::Trampoline(word(2)),
            _ => Operation::Match(Match::read(self.region, self.has_predicates)),
        }
    }

    /// The step just past it.
    pub(super) fn end(&self) -> u16 {
        self.step.saturating_add((self.region.len() / STEP_SIZE) as u16)
    }

    pub(super) fn is_trampoline(&self) -> bool {
        opcode(self.region) == TRAMPOLINE
    }

    /// Whether it is a Match or a Call that leaves the cursor where it is.
    pub(super) fn is_stationary(&self) -> bool {
        opcode(self.region) <= CALL && Nav::decode(self.region.u8(1).value).is_some_and(Nav::is_stationary)
    }

    /// Bits 5-4 of the first byte, which only a Match uses.
    pub(super) fn class_bits(&self) -> u8 {
        class_bits(self.region)
    }
}

/// The kinds of instruction, with their operands.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Operation<'a> {
    /// Moves, tests a node and runs effects.
    Match(Match<'a>),
    /// Moves, and calls a definition.
    Call(Call),
    /// Returns to the caller.
    Return,
    /// Calls the chosen entrypoint, which returns to this step.
    Trampoline(Stored<u16>),
}

impl Operation<'_> {
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Match(_) => "Match",
            Self::Call(_) => "Call",
            Self::Return => "Return",
            Self::Trampoline(_) => "Trampoline",
        }
    }
}

/// The operands of a Call.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The move, unless its code is undefined.
    pub nav: Option<Nav>,
    /// The field that the node must be in, or 0 for any.
    pub field: Stored<u16>,
    /// The step to go on from afterwards.
    pub return_step: Stored<u16>,
    /// The step that is called.
    pub callee: Stored<u16>,
}

/// The operands of a Match. If it counts more than it has room for, its lists are empty.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Match<'a> {
    /// The move, unless its code is undefined.
    pub nav: Option<Nav>,
    /// The class that the node must have, unless its code is undefined.
    pub class: Option<NodeClass>,
    /// The type that the node must have, or 0 for any.
    pub node_type: Stored<u16>,
    /// The field that the node must be in, or 0 for any.
    pub field: Stored<u16>,
    /// The fields that the node must not have.
    pub negated_fields: Slots<'a>,
    /// A test of the node's text.
    pub predicate: Option<Predicate>,
    /// The steps to try next, in order. With none, the whole query succeeds.
    pub successors: Slots<'a>,
    pre_effects: Slots<'a>,
    post_effects: Slots<'a>,
    /// The slots that the counts ask for.
    pub(super) slots_used: u16,
    /// The slots left over, or `None` if there are too few.
    pub(super) unused: Option<Slots<'a>>,
}

impl<'a> Match<'a> {
    /// The effects that run before the move.
    pub fn pre_effects(&self) -> impl ExactSizeIterator<Item = Effect> + use<'a> {
        self.pre_effects.iter().map(Effect)
    }

    /// The effects that run once the node has matched.
    pub fn post_effects(&self) -> impl ExactSizeIterator<Item = Effect> + use<'a> {
        self.post_effects.iter().map(Effect)
    }

    #[inline(always)]
    fn read(region: Region<'a>, has_predicates: bool) -> Self {
        let (head, payload) = region.split(STEP_SIZE);
        let last_word = head.u16(6).value;
        let (counts, mut slots) = if payload.bytes.is_empty() {
            // A Match8 keeps its one successor where the others keep their counts.
            ([0, 0, 0, 0, u16::from(last_word != 0)], Slots(head.split(6).1))
        } else {
            (unpack_counts(last_word, has_predicates), Slots(payload))
        };
        let slots_used: u16 = counts.iter().sum();
        let fits = usize::from(slots_used) <= slots.len();
        let [pre, negated, post, predicate, successors] = if fits { counts } else { [0; 5] };
        let (pre_effects, negated_fields) = (slots.take(pre), slots.take(negated));
        let (post_effects, predicate) = (slots.take(post), slots.take(predicate));
        let successors = slots.take(successors);
        let classes = [NodeClass::Any, NodeClass::Named, NodeClass::Anonymous];
        Self {
            nav: Nav::decode(head.u8(1).value),
            class: classes.get(usize::from(class_bits(head))).copied(),
            node_type: head.u16(2),
            field: head.u16(4),
            negated_fields,
            predicate: (!predicate.is_empty())
                .then(|| Predicate { head: predicate.0.u16(0), operand: predicate.0.u16(2) }),
            successors,
            pre_effects,
            post_effects,
            slots_used,
            unused: fits.then_some(slots),
        }
    }
}

/// The slots taken by pre-effects, negated fields, post-effects, the predicate and successors.
#[inline]
fn unpack_counts(counts: u16, has_predicates: bool) -> [u16; 5] {
    // Bit 1 marks a predicate, and as a number it is the two slots that one takes.
    let (predicate, successors) =
        if has_predicates { (counts & 2, (counts >> 2) & 0x1f) } else { (0, (counts >> 1) & 0x3f) };
    [counts >> 13, (counts >> 10) & 7, (counts >> 7) & 7, predicate, successors]
}

fn opcode(instruction: Region<'_>) -> u8 {
    instruction.u8(0).value & 0xf
}

fn class_bits(instruction: Region<'_>) -> u8 {
    (instruction.u8(0).value >> 4) & 3
}

/// The Transitions section.
#[derive(Debug, Clone, Copy)]
pub(super) struct Code<'a> {
    pub region: Region<'a>,
    pub has_predicates: bool,
}

/// A step at which no instruction can be decoded, so that later starts are unknown.
#[derive(Debug, Clone, Copy)]
pub(super) struct Obstacle {
    pub step: u16,
    pub span: Span,
    pub opcode: u8,
    /// The size that overruns the section, or `None` if the opcode is undefined.
    pub size: Option<u64>,
}

impl<'a> Code<'a> {
    pub fn steps(self) -> u16 {
        (self.region.len() / STEP_SIZE) as u16
    }

    /// The instructions from step 0, without filler. An obstacle is the last item.
    pub fn sweep(self) -> impl Iterator<Item = Result<Instruction<'a>, Obstacle>> + use<'a> {
        let mut next = 0;
        iter::from_fn(move || {
            let step = (next..self.steps()).find(|&step| !self.from(step).bytes.starts_with(&[0; 8]))?;
            let item = self.at(step);
            next = item.as_ref().map_or(u16::MAX, Instruction::end);
            Some(item)
        })
    }

    #[inline]
    pub fn at(self, step: u16) -> Result<Instruction<'a>, Obstacle> {
        let rest = self.from(step);
        let opcode = opcode(rest);
        let size =
            MATCH_SIZES.get(usize::from(opcode)).copied().or((opcode <= TRAMPOLINE).then_some(STEP_SIZE));
        match size.and_then(|size| rest.part(0, size)) {
            Some(region) => Ok(Instruction { step, has_predicates: self.has_predicates, region }),
            None => Err(Obstacle { step, span: rest.u8(0).span(), opcode, size }),
        }
    }

    #[inline]
    fn from(self, step: u16) -> Region<'a> {
        self.region.split(u64::from(step).saturating_mul(STEP_SIZE)).1
    }
}
