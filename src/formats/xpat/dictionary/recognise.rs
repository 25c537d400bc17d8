//! Tells a data dictionary from the other files that are named `.dd`, such as disk images.

use memchr::memmem;

use super::SIZE_LIMIT;
use crate::formats::{Probe, Recognition};

pub(in crate::formats::xpat) const SUFFIX: &str = ".dd";
pub(super) const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";
/// Room for a byte-order mark, some blank lines and `<DB>`, in any encoding.
const OPENING: usize = 128;

/// `<DB>` is too common a tag to go by, so a file that has a name must be named `.dd`.
pub(in crate::formats::xpat) fn recognise(probe: &Probe<'_>) -> Recognition {
    let is_named = has_suffix(probe.name);
    let head = probe.head.get(..Probe::WINDOW).unwrap_or(probe.head);
    let tail = probe.tail.last_chunk::<{ Probe::WINDOW }>().map_or(probe.tail, |tail| tail);
    if (is_named || probe.name.is_empty()) && opens_database(head) && (is_named || names_file(head)) {
        Recognition::Signature
    } else if is_named && probe.size <= SIZE_LIMIT && (names_file(head) || names_file(tail)) {
        Recognition::Remains
    } else {
        Recognition::No
    }
}

pub(in crate::formats::xpat) fn has_suffix(name: &[u8]) -> bool {
    Probe::whole(name, &[]).name_ends_with(SUFFIX)
}

/// Whether the bytes hold a `<SysName>` tag, in any letter case and encoding.
pub(in crate::formats::xpat) fn names_file(window: &[u8]) -> bool {
    memmem::find(&fold(window), b"<sysname>").is_some()
}

/// Whether the bytes begin with `<DB>`, in any letter case and encoding.
pub(in crate::formats::xpat) fn opens_database(head: &[u8]) -> bool {
    fold(head.get(..OPENING).unwrap_or(head)).starts_with(b"<db>")
}

/// The encoding of a dictionary that has more than one byte to a character.
pub(super) fn wide_encoding(bytes: &[u8]) -> Option<&'static str> {
    let head = bytes.get(..Probe::WINDOW).unwrap_or(bytes);
    let forms: [(&[u8], _); 2] = [(b"<\0D\0B\0>", "UTF-16"), (b"<\0\0\0D\0\0\0B\0\0\0>", "UTF-32")];
    forms.into_iter().find(|(tag, _)| memmem::find(head, tag).is_some()).map(|(_, name)| name)
}

/// Drops what an editor or an encoding may have added, and the letter case.
fn fold(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().filter(|byte| byte.is_ascii_graphic()).map(u8::to_ascii_lowercase).collect()
}
