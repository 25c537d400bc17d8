//! A dictionary for `git diff`: a line for each word, with its data.

use std::fmt::{self, Write};

use super::Dictionary;
use crate::formats::textconv::{checksum, quoted};
use crate::text::Hex;

pub(super) fn textconv(dictionary: &Dictionary<'_>, bytes: &[u8], out: &mut dyn Write) -> fmt::Result {
    let header = &dictionary.header;
    writeln!(out, "version {}\nserial {}", header.version, header.serial)?;
    writeln!(out, "has_perfect_hash {}\nwords", header.has_perfect_hash)?;
    for word in dictionary.words() {
        write!(out, "  {}", quoted(&word.text))?;
        match word.data {
            // The writer's item for a word without data.
            Some([0]) => writeln!(out),
            Some([]) => writeln!(out, " -> (empty)"),
            Some([text @ .., 0]) if is_text(text) => writeln!(out, " -> {}", quoted(text)),
            Some(item) => writeln!(out, " -> {}", Hex(item)),
            None => writeln!(out, " -> (unreadable)"),
        }?;
    }
    // A cycle or a bad target hides words, although the check goes on to its end.
    let hides_words = dictionary.automaton.is_some_and(|automaton| automaton.words.is_none());
    if hides_words { checksum("not all listed", bytes, out) } else { Ok(()) }
}

/// Nothing records what an item means. The writer ends a text item with a NUL.
fn is_text(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}
