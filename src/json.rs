//! Writes JSON that is also safe to print: what a terminal would act on is escaped, beyond what JSON demands.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use crate::text::is_hazardous;

/// Writes `value` on one line, with no line end.
pub(crate) fn write(out: impl Write, value: &impl Serialize) -> io::Result<()> {
    Ok(value.serialize(&mut Serializer::with_formatter(out, Printable))?)
}

struct Printable;

impl Formatter for Printable {
    fn write_string_fragment<W: ?Sized + Write>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        if fragment.bytes().all(|byte| byte < 0x7f) {
            return out.write_all(fragment.as_bytes());
        }
        fragment.chars().try_for_each(|character| match is_hazardous(character) {
            true => write!(out, "\\u{:04x}", u32::from(character)),
            false => write!(out, "{character}"),
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn escapes_terminal_controls_that_json_allows() {
        let mut out = Vec::new();
        super::write(&mut out, &"é\u{1b}\u{7f}\u{9b}\u{202e}").unwrap();
        assert_eq!(String::from_utf8(out).unwrap(), r#""é\u001b\u007f\u009b\u202e""#);
    }
}
