//! The layout of `fmtlint dump`: one line per item, with its offset, indented by depth.

use std::fmt;

/// Deeper levels are numbered instead, so that the output stays linear in the file's size.
const DEEPEST_INDENT: usize = 32;

/// What a dump includes.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct DumpOptions {
    /// List a dictionary's words with their data.
    pub words: bool,
    /// The most words or pointers to list. A few kilobytes can hold 2^90 words.
    pub limit: u64,
}

impl Default for DumpOptions {
    fn default() -> Self {
        Self { words: false, limit: 1000 }
    }
}

/// Where a dump is written.
pub struct Outline<'a> {
    out: &'a mut dyn fmt::Write,
    pub(crate) options: DumpOptions,
}

impl<'a> Outline<'a> {
    /// An outline that writes to `out`.
    pub fn new(out: &'a mut dyn fmt::Write, options: DumpOptions) -> Self {
        Self { out, options }
    }

    /// Writes one item. Text from the file must already be escaped.
    pub(crate) fn line(
        &mut self,
        depth: usize,
        offset: impl Into<Option<u64>>,
        text: fmt::Arguments<'_>,
    ) -> fmt::Result {
        match offset.into() {
            Some(offset) => write!(self.out, "{offset:08x}  ")?,
            None => write!(self.out, "{:10}", "")?,
        }
        write!(self.out, "{:1$}", "", depth.min(DEEPEST_INDENT).saturating_mul(2))?;
        if depth > DEEPEST_INDENT {
            write!(self.out, "[depth {depth}] ")?;
        }
        writeln!(self.out, "{text}")
    }
}

impl fmt::Debug for Outline<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Outline").field("options", &self.options).finish_non_exhaustive()
    }
}
