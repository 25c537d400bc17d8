//! What the formats share in writing a file's content for `git diff`.
//!
//! A heading starts at the margin and its items are indented, so that git names the heading above each change.

use std::fmt::{self, Display, Write};

use crate::text::escape;

/// Deeper levels are numbered instead, so that the output stays linear in the file's size.
const DEEPEST_INDENT: usize = 32;

/// Escaped bytes in double quotes. They are never cut, since the change may be in any of them.
pub(super) fn quoted(bytes: &[u8]) -> impl Display {
    fmt::from_fn(|out| {
        out.write_char('"')?;
        escape(bytes, &['"', '\\'], out)?;
        out.write_char('"')
    })
}

pub(super) fn indent(depth: usize) -> impl Display {
    fmt::from_fn(move |out| {
        write!(out, "{:1$}", "", depth.min(DEEPEST_INDENT).saturating_mul(2))?;
        if depth > DEEPEST_INDENT { write!(out, "[depth {depth}] ") } else { Ok(()) }
    })
}

/// A line that stands for bytes that are not shown, and changes when they do.
pub(crate) fn checksum(label: &str, bytes: &[u8], out: &mut dyn Write) -> fmt::Result {
    writeln!(out, "{label}: {} bytes, CRC-32 {:08x}", bytes.len(), crc32fast::hash(bytes))
}

/// Content that is not decoded: its lines if it has no NUL, and otherwise its checksum.
pub(crate) fn undecoded(bytes: &[u8], out: &mut dyn Write) -> fmt::Result {
    if memchr::memchr(0, bytes).is_some() {
        return checksum("binary data", bytes, out);
    }
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        let text = line.strip_suffix(b"\n");
        writeln!(out, "{}", fmt::from_fn(|out| escape(text.unwrap_or(line), &['\\'], out)))?;
        if text.is_none() {
            writeln!(out, "\\ no line end")?;
        }
    }
    Ok(())
}
