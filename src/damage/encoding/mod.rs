//! Files that were read as text and saved again.

mod signs;
mod text;

use memchr::memchr;

pub(super) use self::signs::recognise;
use self::text::{Encoding, Reading};
use super::diagnosis::Diagnosis;
use super::{Accident, Cause, Confirmation};
use crate::formats::accidents::{Case, Disguise, contains};

const REPLACEMENT: &[u8] = "\u{fffd}".as_bytes();
/// Shorter UTF-16 text without a byte-order mark looks too much like text with a few stray NULs.
const SHORTEST_UNDECLARED: usize = 8;

/// Decodes the text back to bytes, and proves the accident if they pass.
pub(super) fn undo<'a>(case: &Case<'a>) -> Option<Diagnosis<'a>> {
    let Some((encoding, text)) = Encoding::declared(case.bytes) else {
        let encodings = [Encoding::Utf8, Encoding::Utf16Le, Encoding::Utf16Be];
        return encodings.into_iter().find_map(|encoding| narrow(case, encoding, case.bytes, ""));
    };
    if let Some(pass) = (encoding == Encoding::Utf8).then(|| case.judge(text)).flatten() {
        let cause =
            Cause::proven(Accident::ReEncoded, "a UTF-8 byte-order mark was put in front of the file");
        return Some(Diagnosis::restored(cause, text, pass));
    }
    narrow(case, encoding, text, " with a byte-order mark")
}

/// The marks of a change of encoding that lost bytes, or that came with other damage.
pub(super) fn marks(case: &Case<'_>) -> Option<Cause> {
    let ends = &case.ends;
    let declared = Encoding::declared(ends.head);
    let encoding = match declared {
        // Text may begin with a byte-order mark of its own.
        Some((Encoding::Utf8, _)) if case.is_text() => {
            (recognise(ends) == Some(case.format)).then_some(Encoding::Utf8)?
        }
        Some((encoding, _)) if !case.is_text() => encoding,
        Some((encoding, _)) if recognise(ends).is_some() || !contains(ends.head, &[0; 3]) => encoding,
        _ if case.format.spec().has_marks(case, Disguise::Utf8) => Encoding::Utf8,
        _ => signs::undeclared_utf16(ends).filter(|&(format, _)| format == case.format)?.1,
    };
    let is_lossy = match encoding {
        Encoding::Utf8 => contains(ends.head, REPLACEMENT),
        _ => encoding.units(ends.head).any(|unit| unit == 0xfffd),
    };
    let mark = if declared.is_some() { " with a byte-order mark" } else { "" };
    let loss = if is_lossy { ", and U+FFFD replaced the bytes that were not text" } else { "" };
    let message = format!("the file was read as text and saved as {encoding}{mark}{loss}");
    Some(Cause::likely(Accident::ReEncoded, message))
}

fn narrow<'a>(case: &Case<'a>, encoding: Encoding, text: &[u8], mark: &str) -> Option<Diagnosis<'a>> {
    if encoding == Encoding::Utf8 && text.is_ascii() {
        return None;
    }
    let (mut bytes, mut reading) = encoding.narrow(text)?;
    let mut times = "";
    let pass = match case.judge(&bytes) {
        Some(pass) => pass,
        None if is_plain_text(case, encoding, &bytes) => {
            let message = format!("plain text, or the start of a document, was saved as {encoding}{mark}");
            return Some(Diagnosis::ambiguous(Cause::likely(Accident::ReEncoded, message)));
        }
        None => {
            (bytes, reading) = Encoding::Utf8.narrow(&bytes)?;
            times = ", after an earlier conversion to UTF-8";
            case.judge(&bytes)?
        }
    };
    let message =
        format!("the file was read as {} text and saved as {encoding}{mark}{times}", reading.name());
    let cause = Cause::proven(Accident::ReEncoded, message);
    let is_certain = pass.confirmation != Confirmation::Structure || is_only_original(case, &bytes, reading);
    Some(if is_certain { Diagnosis::restored(cause, bytes, pass) } else { Diagnosis::ambiguous(cause) })
}

/// Whether UTF-16 narrowed to plain text, which is also what a converter leaves that stops early in a document.
fn is_plain_text(case: &Case<'_>, encoding: Encoding, bytes: &[u8]) -> bool {
    case.is_text()
        && encoding != Encoding::Utf8
        && (Encoding::declared(case.bytes).is_some() || case.bytes.len() >= SHORTEST_UNDECLARED)
        && memchr(0, bytes).is_none()
}

/// Whether no other file gives the same text, where no recorded length would show a lost byte.
fn is_only_original(case: &Case<'_>, bytes: &[u8], reading: Reading) -> bool {
    // A strict reader of Windows-1252 stops at a gap or drops it.
    reading.has_gap
        || reading.has_latin1
        || (!reading.has_windows && case.format.spec().shows_lost_bytes(bytes))
}
