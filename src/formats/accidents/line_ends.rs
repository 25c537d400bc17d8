//! The conversions of line ends, and tools for finding them.

use memchr::memchr_iter;

pub(crate) const CR: u8 = b'\r';
pub(crate) const LF: u8 = b'\n';

/// Bytes about as common as CR and LF in tables of numbers.
const NEIGHBOURS: [u8; 3] = [11, 12, 14];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Conversion {
    /// Once, and even where a CR came before, so that only one original is possible.
    EveryLfToCrLf,
    LfToCrLf,
    CrToCrLf,
    CrLfToLf,
    LfToCr,
    CrToLf,
    LfRemoved,
}

/// The conversion of CR to LF, or the reverse.
#[derive(Clone, Copy)]
pub(crate) struct Swap {
    /// The byte that died out, unless a converter spared it in CR LF.
    pub from: u8,
    /// The byte that stands for both.
    pub to: u8,
    /// How often that one occurs alone.
    pub survivors: usize,
}

/// Where `byte`, which is CR or LF, is no part of a CR LF.
pub(crate) fn lone(byte: u8, bytes: &[u8]) -> impl Iterator<Item = usize> {
    memchr_iter(byte, bytes).filter(move |&at| {
        let start = if byte == CR { Some(at) } else { at.checked_sub(1) };
        !start.and_then(|start| bytes.get(start..)).is_some_and(|rest| rest.starts_with(b"\r\n"))
    })
}

/// Whether the values around CR and LF each occur `least` times.
pub(crate) fn has_neighbours(bytes: &[u8], least: usize) -> bool {
    NEIGHBOURS.into_iter().all(|byte| memchr_iter(byte, bytes).take(least).count() == least)
}

pub(crate) fn set(bytes: &mut [u8], sites: &[usize], value: u8) {
    for &at in sites {
        if let Some(byte) = bytes.get_mut(at) {
            *byte = value;
        }
    }
}
