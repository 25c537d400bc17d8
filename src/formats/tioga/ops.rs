//! The vocabulary of the op stream: what each byte means, and how lengths are written.

use crate::reader::Reader;

/// The long forms of the start ops. Each is followed by its short forms, from index 0 on.
pub(super) const START_NODE: u8 = 1;
pub(super) const START_LEAF: u8 = 73;
pub(super) const LAST_START: u8 = 144;
pub(super) const END_NODE: u8 = 151;
pub(super) const DATA_ROPE: u8 = 152;
pub(super) const COMMENT_ROPE: u8 = 153;
pub(super) const RUNS: u8 = 154;
/// The short form of the looks with index 0.
pub(super) const FIRST_LOOKS: u8 = 156;

/// An op outside a run. Its operands follow it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Op {
    EndOfFile,
    /// Without an `index` into the format table, the format's name follows.
    Start {
        is_leaf: bool,
        index: Option<u8>,
    },
    EndNode,
    /// An index or a name follows, and then a value.
    Property {
        is_short: bool,
    },
    Runs,
    Text {
        is_comment: bool,
    },
}

impl Op {
    #[inline(always)]
    pub(super) fn of(byte: u8) -> Option<Self> {
        Some(match byte {
            0 => Self::EndOfFile,
            START_NODE..START_LEAF => Self::Start { is_leaf: false, index: byte.checked_sub(2) },
            START_LEAF..=LAST_START => Self::Start { is_leaf: true, index: byte.checked_sub(74) },
            149 => Self::Property { is_short: false },
            150 => Self::Property { is_short: true },
            END_NODE => Self::EndNode,
            DATA_ROPE => Self::Text { is_comment: false },
            COMMENT_ROPE => Self::Text { is_comment: true },
            RUNS => Self::Runs,
            _ => return None,
        })
    }

    /// The op that `ops` would give next.
    #[inline(always)]
    pub(super) fn peek(ops: &Reader<'_>) -> Option<Self> {
        Self::of(*ops.rest().first()?)
    }
}

/// The op that starts a run, by how it gives the looks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum RunOp {
    /// All 32 flags follow.
    Flags,
    Index(u8),
    /// This many letters follow.
    Letters(u8),
}

impl RunOp {
    #[inline(always)]
    pub(super) fn of(byte: u8) -> Option<Self> {
        match byte {
            FIRST_LOOKS..=206 => Some(Self::Index(byte.wrapping_sub(FIRST_LOOKS))),
            155 => Some(Self::Flags),
            207..=209 => Some(Self::Letters(byte.wrapping_sub(206))),
            _ => None,
        }
    }
}

/// A length of 1 to 4 bytes, 7 bits in each, the low group first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Len {
    pub value: u32,
    /// Whether fewer bytes would have done.
    pub is_overlong: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum BadLen {
    Cut,
    TooLong,
}

impl Len {
    #[inline(always)]
    pub(super) fn read(ops: &mut Reader<'_>) -> Result<Self, BadLen> {
        let first = ops.u8().ok_or(BadLen::Cut)?;
        if first < 0x80 {
            return Ok(Self { value: first.into(), is_overlong: false });
        }
        let mut value = u32::from(first & 0x7f);
        for shift in [7, 14, 21] {
            let byte = ops.u8().ok_or(BadLen::Cut)?;
            value |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(Self { value, is_overlong: byte == 0 });
            }
        }
        Err(BadLen::TooLong)
    }
}

/// Reads a [`Len`] and that many bytes: a name or a value.
pub(super) fn read_text<'a>(ops: &mut Reader<'a>) -> Option<&'a [u8]> {
    let length = Len::read(ops).ok()?;
    ops.take(length.value.into())
}
