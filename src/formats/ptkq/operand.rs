//! The operands of instructions.

use super::stored::{Region, Stored};

/// A run of 16-bit operands.
#[derive(Debug, Clone, Copy, Default)]
pub struct Slots<'a>(pub(super) Region<'a>);

impl<'a> Slots<'a> {
    /// The operands, in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Stored<u16>> + use<'a> {
        self.0.records::<2>().map(|slot| slot.u16(0))
    }

    /// The number of operands.
    pub fn len(&self) -> usize {
        self.0.bytes.len() / 2
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.0.bytes.is_empty()
    }

    /// Removes the first `count` operands and returns them.
    #[inline]
    pub(super) fn take(&mut self, count: u16) -> Self {
        let (taken, rest) = self.0.split(u64::from(count).saturating_mul(2));
        self.0 = rest;
        Self(taken)
    }
}

/// How an instruction moves the cursor before it tests the node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Nav {
    /// No move, and no test.
    Epsilon,
    /// No move.
    Stay,
    /// No move, and no search among the siblings.
    StayExact,
    /// To a later sibling.
    Next,
    /// To the next sibling that is not trivia.
    NextSkip,
    /// To the very next sibling.
    NextExact,
    /// To a child.
    Down,
    /// To the first child that is not trivia.
    DownSkip,
    /// To the very first child.
    DownExact,
    /// Up this many levels.
    Up(u8),
    /// Up this many levels, from the last child that is not trivia.
    UpSkipTrivia(u8),
    /// Up this many levels, from the very last child.
    UpExact(u8),
}

impl Nav {
    /// Whether the cursor stays where it is.
    pub fn is_stationary(self) -> bool {
        matches!(self, Self::Epsilon | Self::Stay | Self::StayExact)
    }

    #[inline]
    pub(super) fn decode(byte: u8) -> Option<Self> {
        use Nav::*;
        const FLAT: &[Nav] =
            &[Epsilon, Stay, StayExact, Next, NextSkip, NextExact, Down, DownSkip, DownExact];
        match (byte >> 6, byte & 0x3f) {
            (0, code) => FLAT.get(usize::from(code)).copied(),
            (_, 0) => None,
            (1, levels) => Some(Up(levels)),
            (2, levels) => Some(UpSkipTrivia(levels)),
            (_, levels) => Some(UpExact(levels)),
        }
    }
}

/// The nodes that a Match accepts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeClass {
    /// Any node.
    Any,
    /// Named nodes.
    Named,
    /// Anonymous nodes, such as punctuation.
    Anonymous,
}

/// One step in building the result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Effect(pub(super) Stored<u16>);

impl Effect {
    /// What it does, unless its code is undefined.
    #[inline]
    pub fn kind(self) -> Option<EffectKind> {
        use EffectKind::*;
        #[rustfmt::skip]
        const KINDS: &[EffectKind] = &[
            Node, Arr, Push, EndArr, Obj, EndObj, Set, Enum, EndEnum, Text, Clear, Null, SuppressBegin, SuppressEnd,
        ];
        KINDS.get(usize::from(self.code())).copied()
    }

    /// For Set and Enum, an index in TypeMembers.
    pub fn argument(self) -> u16 {
        self.0.value & 0x3ff
    }

    pub(super) fn code(self) -> u16 {
        self.0.value >> 10
    }
}

/// The kinds of effect.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum EffectKind {
    /// Captures the matched node.
    Node,
    /// Opens an array.
    Arr,
    /// Appends the current value to the array.
    Push,
    /// Closes the array.
    EndArr,
    /// Opens an object.
    Obj,
    /// Closes the object.
    EndObj,
    /// Stores the current value in a field.
    Set,
    /// Opens a variant.
    Enum,
    /// Closes the variant.
    EndEnum,
    /// Captures the matched node's text.
    Text,
    /// Forgets the current value.
    Clear,
    /// Makes the current value null.
    Null,
    /// Starts ignoring effects.
    SuppressBegin,
    /// Stops ignoring effects.
    SuppressEnd,
}

/// A test of the matched node's text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Predicate {
    /// A regex id if [`is_regex`](Self::is_regex), and otherwise a string id.
    pub operand: Stored<u16>,
    pub(super) head: Stored<u16>,
}

impl Predicate {
    /// The comparison, unless its code is undefined.
    pub fn operator(self) -> Option<Operator> {
        use Operator::*;
        let operators = [Equals, Differs, StartsWith, EndsWith, Contains, Matches, DoesNotMatch];
        operators.get(usize::from(self.code())).copied()
    }

    /// Whether the operand is marked as a regex.
    pub fn is_regex(self) -> bool {
        self.head.value & 0x100 != 0
    }

    pub(super) fn code(self) -> u16 {
        self.head.value & 0xff
    }
}

/// How a predicate compares the text with its operand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// It is the string.
    Equals,
    /// It is not the string.
    Differs,
    /// It starts with the string.
    StartsWith,
    /// It ends with the string.
    EndsWith,
    /// It contains the string.
    Contains,
    /// The regex matches it.
    Matches,
    /// The regex does not match it.
    DoesNotMatch,
}
