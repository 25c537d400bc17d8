//! What detection sees of a file, and what it concludes.

use super::Format;
use crate::reader;

/// A file's name, size and both ends: enough to tell its format without reading it all.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Probe<'a> {
    /// The last component of the path; empty for standard input.
    pub name: &'a [u8],
    /// The file's size.
    pub size: u64,
    /// The first [`Probe::WINDOW`] bytes or more, or all of a shorter file.
    pub head: &'a [u8],
    /// The last [`Probe::WINDOW`] bytes or more, or all of a shorter file.
    pub tail: &'a [u8],
}

impl<'a> Probe<'a> {
    /// How many bytes detection needs from each end.
    pub const WINDOW: usize = 4096;

    /// A probe of a file that is in memory.
    pub fn whole(name: &'a [u8], bytes: &'a [u8]) -> Self {
        Self::ends(name, bytes.len() as u64, bytes, bytes)
    }

    /// A probe of a file of `size` bytes, of which only the ends were read.
    pub fn ends(name: &'a [u8], size: u64, head: &'a [u8], tail: &'a [u8]) -> Self {
        Self { name, size, head, tail }
    }

    /// The format with the strongest claim, unless none has any. The name settles a tie.
    pub fn detect(&self) -> Option<(Format, Recognition)> {
        let claims = Format::ALL.iter().map(|&format| (format, format.recognise(self)));
        claims.filter(|&(_, claim)| claim > Recognition::No).reduce(|best, next| {
            let wins = next.1 > best.1 || next.1 == best.1 && next.0.has_customary_name(self.name);
            if wins { next } else { best }
        })
    }

    /// The file's bytes, if the probe holds them all.
    pub(crate) fn bytes(&self) -> Option<&'a [u8]> {
        (self.head.len() as u64 == self.size).then_some(self.head)
    }

    /// The `N` bytes at `offset` in the file, if either end holds them.
    pub(crate) fn array_at<const N: usize>(&self, offset: u64) -> Option<[u8; N]> {
        reader::array_at(self.head, offset).or_else(|| {
            let tail_start = self.size.checked_sub(self.tail.len() as u64)?;
            reader::array_at(self.tail, offset.checked_sub(tail_start)?)
        })
    }

    /// Whether the name ends in `suffix`, in any letter case.
    pub(crate) fn name_ends_with(&self, suffix: &str) -> bool {
        let ending = self.name.len().checked_sub(suffix.len()).and_then(|start| self.name.get(start..));
        ending.is_some_and(|ending| ending.eq_ignore_ascii_case(suffix.as_bytes()))
    }
}

/// How strongly a probe suggests a format. A stronger claim compares greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Recognition {
    /// Not this format.
    No,
    /// The name is customary and the content does not speak against it.
    Name,
    /// The ends are suggestive, and a probe of the whole file will decide.
    NeedsWholeFile,
    /// The signature is damaged or cut, but other content identifies the format.
    Remains,
    /// The signature is intact.
    Signature,
}
