//! Paths as people type and paste them.

use std::path::{Path, PathBuf};

use crate::paths;

pub(crate) const ESCAPE_HINT: &str =
    "in double quotes, \\n and \\t are control characters; separate names with /";

/// The text without the blanks and the quotes around it.
pub(crate) fn unquoted(text: &str) -> &str {
    let text = text.trim();
    let pairs = [('"', '"'), ('\'', '\''), ('\u{201c}', '\u{201d}')];
    pairs.into_iter().find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close)).unwrap_or(text)
}

/// The path that `text` means from the directory `base`. Blanks and quotes around it, backslashes and `~/` are
/// taken literally only if there is such a file.
pub(crate) fn path(base: &Path, text: &str) -> PathBuf {
    let bare = unquoted(text);
    let is_plain = bare.len() == text.len() && !text.contains('\\') && !text.starts_with('~');
    let exists = |path: &str| base.join(path).symlink_metadata().is_ok();
    if is_plain || exists(text) {
        return text.into();
    }
    // git puts a name in quotes if it has escaped something in it.
    if let Some(escaped) = Some(bare).filter(|_| text.starts_with('"')).and_then(unescaped)
        && base.join(&escaped).symlink_metadata().is_ok()
    {
        return escaped;
    }
    let slashed = if exists(bare) { bare.to_owned() } else { bare.replace('\\', "/") };
    let in_home = || Some(std::env::home_dir()?.join(slashed.strip_prefix("~/")?));
    in_home().unwrap_or_else(|| slashed.into())
}

/// Reads the escapes of a C string.
fn unescaped(text: &str) -> Option<PathBuf> {
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    while !rest.is_empty() {
        let (byte, length) = match rest {
            [b'\\', b'0'..=b'3', _, _, ..] => {
                (u8::from_str_radix(str::from_utf8(&rest[1..4]).ok()?, 8).ok()?, 4)
            }
            [b'\\', letter, ..] => {
                (b"\x07\x08\t\n\x0b\x0c\r\"\\"[b"abtnvfr\"\\".iter().position(|it| it == letter)?], 2)
            }
            _ => (rest[0], 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
    Some(paths::from_bytes(&bytes).into_owned())
}
