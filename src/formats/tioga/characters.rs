//! `CharSets` and `CharProps`: the properties whose values describe a node's characters, stretch by stretch.

use crate::finding::Span;
use crate::reader::Reader;

const LARGEST_COUNT: u64 = (1 << 31) - 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum CharProperty {
    /// Each stretch has one character-set byte.
    Sets,
    /// Each stretch has a list of names and values.
    Props,
}

/// Why a value does not parse, and the bytes at fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Malformed {
    pub span: Span,
    pub reason: &'static str,
}

impl CharProperty {
    #[inline]
    pub(super) fn named(name: &[u8]) -> Option<Self> {
        match name {
            b"CharSets" => Some(Self::Sets),
            b"CharProps" => Some(Self::Props),
            _ => None,
        }
    }

    /// How many characters `value` describes.
    pub(super) fn total(self, mut value: Reader<'_>) -> Result<u64, Malformed> {
        let mut total = 0_u64;
        while !value.is_empty() {
            total = total.saturating_add(read_count(&mut value)?);
            match self {
                Self::Sets => skip(&mut value, 1, "ends where a character set must follow")?,
                Self::Props => skip_pairs(&mut value)?,
            }
        }
        Ok(total)
    }
}

pub(super) fn skip_pairs(value: &mut Reader<'_>) -> Result<(), Malformed> {
    for _ in 0..read_count(value)? {
        for reason in ["ends inside the name of a pair", "ends inside the value of a pair"] {
            let length = read_count(value)?;
            skip(value, length, reason)?;
        }
    }
    Ok(())
}

fn skip(value: &mut Reader<'_>, length: u64, reason: &'static str) -> Result<(), Malformed> {
    let span = Span::new(value.position(), value.rest().len() as u64);
    value.take(length).map(drop).ok_or(Malformed { span, reason })
}

/// Reads 7 bits a byte, the high group first.
pub(super) fn read_count(value: &mut Reader<'_>) -> Result<u64, Malformed> {
    let start = value.position();
    let mut count = 0_u64;
    let reason = loop {
        let Some(byte) = value.u8() else { break "ends where a Count must follow or go on" };
        count = (count << 7).wrapping_add((byte & 0x7f).into());
        if count > LARGEST_COUNT {
            break "has a Count of 2^31 or more";
        }
        if byte < 0x80 {
            return Ok(count);
        }
    };
    Err(Malformed { span: Span::new(start, value.position().saturating_sub(start)), reason })
}
