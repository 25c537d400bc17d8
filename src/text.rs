//! Shows bytes from files and file names as text that a terminal cannot mistake for commands.

use std::fmt::{self, Write};

/// Whether printing `character` could move the cursor, or hide or reorder the text around it.
pub(crate) fn is_hazardous(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
                | '\u{feff}' | '\u{fffe}' | '\u{ffff}'
        )
}

/// Bytes as one line of text: hazardous characters and invalid UTF-8 become backslash escapes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Escaped<'a>(pub &'a [u8]);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        escape(self.0, &[], out)
    }
}

/// Like [`Escaped`], in double quotes. It is cut after 64 bytes, or after the precision if one is given.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Quoted<'a>(pub &'a [u8]);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = self.0.get(..out.precision().unwrap_or(64)).unwrap_or(self.0);
        out.write_char('"')?;
        escape(shown, &['"', '\\'], out)?;
        out.write_char('"')?;
        if shown.len() < self.0.len() {
            write!(out, "... ({} bytes)", self.0.len())?;
        }
        Ok(())
    }
}

/// Bytes as spaced hexadecimal pairs: `69 24 83 79`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hex<'a>(pub &'a [u8]);

impl fmt::Display for Hex<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, byte) in self.0.iter().enumerate() {
            write!(out, "{}{byte:02x}", if index == 0 { "" } else { " " })?;
        }
        Ok(())
    }
}

pub(crate) fn escape(bytes: &[u8], also: &[char], out: &mut fmt::Formatter<'_>) -> fmt::Result {
    for chunk in bytes.utf8_chunks() {
        let mut rest = chunk.valid();
        while let Some((at, special)) =
            rest.char_indices().find(|&(_, c)| is_hazardous(c) || also.contains(&c))
        {
            out.write_str(&rest[..at])?;
            match special {
                '\n' | '\r' | '\t' | '"' | '\\' => write!(out, "{}", special.escape_default())?,
                '\0'..='\x7f' => write!(out, "\\x{:02x}", u32::from(special))?,
                _ => write!(out, "{}", special.escape_unicode())?,
            }
            rest = &rest[at + special.len_utf8()..];
        }
        out.write_str(rest)?;
        chunk.invalid().iter().try_for_each(|byte| write!(out, "\\x{byte:02x}"))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_what_a_terminal_would_act_on() {
        let shown = Escaped(b"a\x1b[2J\n\xff \xc3\xa9 \xc2\x9b\xe2\x80\xae").to_string();
        assert_eq!(shown, r"a\x1b[2J\n\xff é \u{9b}\u{202e}");
    }

    #[test]
    fn quoting_escapes_quotes_and_cuts_long_text() {
        assert_eq!(Quoted(br#"a"\"#).to_string(), r#""a\"\\""#);
        assert_eq!(format!("{:.2}", Quoted(b"abc")), r#""ab"... (3 bytes)"#);
    }
}
