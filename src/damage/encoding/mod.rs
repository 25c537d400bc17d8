//! Files that were read as text and saved again.

mod signs;
mod text;

use memchr::{memchr, memmem};

pub(super) use self::signs::recognise;
use self::text::{Encoding, Reading};
use super::case::{Case, Diagnosis, Sample};
use super::landmarks::{PTKQ_HEADER_SIZE, contains, xpat_header};
use super::{Accident, Cause, Confirmation};
use crate::Format;
use crate::catalogue::{ptkq, xpat};
use crate::formats::xpat::FileType;

const REPLACEMENT: &[u8] = "\u{fffd}".as_bytes();
const PTKQ_FIRST_STRING: &[u8] = b"Beauty will save the world";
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
pub(super) fn marks(sample: &Sample<'_>) -> Option<Cause> {
    let ends = &sample.ends;
    let declared = Encoding::declared(ends.head);
    let encoding = match declared {
        // A Tioga document may begin with any text, a byte-order mark too.
        Some((Encoding::Utf8, _)) if sample.format == Format::Tioga => {
            (recognise(ends) == Some(Format::Tioga)).then_some(Encoding::Utf8)?
        }
        Some((encoding, _)) if sample.format != Format::Tioga => encoding,
        Some((encoding, _)) if recognise(ends).is_some() || !contains(ends.head, &[0; 3]) => encoding,
        _ if has_grown_into_utf8(sample) => Encoding::Utf8,
        _ => signs::undeclared_utf16(ends).filter(|&(format, _)| format == sample.format)?.1,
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
    let is_certain = pass.confirmation != Confirmation::Structure || is_only_export(&bytes, reading);
    Some(if is_certain { Diagnosis::restored(cause, bytes, pass) } else { Diagnosis::ambiguous(cause) })
}

/// Whether UTF-16 narrowed to plain text, which is also what a converter leaves that stops early in a document.
fn is_plain_text(case: &Case<'_>, encoding: Encoding, bytes: &[u8]) -> bool {
    case.format == Format::Tioga
        && encoding != Encoding::Utf8
        && (Encoding::declared(case.bytes).is_some() || case.bytes.len() >= SHORTEST_UNDECLARED)
        && memchr(0, bytes).is_none()
}

/// Whether no other XPAT file gives the same text. It records no length that would show a lost byte.
fn is_only_export(bytes: &[u8], reading: Reading) -> bool {
    // A strict reader of Windows-1252 stops at a gap or drops it, and only whole pointers would show that.
    let has_pointers = xpat_header(bytes)
        .and_then(|header| header.kind())
        .is_some_and(|kind| !matches!(kind, FileType::FileMap | FileType::FastFind | FileType::FastRegion));
    reading.has_gap || reading.has_latin1 || (has_pointers && !reading.has_windows)
}

fn has_grown_into_utf8(sample: &Sample<'_>) -> bool {
    let ends = &sample.ends;
    match sample.format {
        Format::Flex | Format::Fsa | Format::Tioga => signs::in_utf8(ends) == Some(sample.format),
        // A small module can be UTF-8 by chance, but then everything in it is still in its place.
        Format::Ptkq => {
            let is_longer = sample.has(ptkq::TRAILING_DATA) && sample.has(ptkq::CHECKSUM);
            let has_moved =
                memmem::find(ends.head, PTKQ_FIRST_STRING).is_some_and(|at| at != PTKQ_HEADER_SIZE);
            (is_longer || has_moved) && !ends.head.is_ascii() && sample.all(is_utf8)
        }
        // Every known version number has a byte above 127, whose growth displaces the fields after it.
        Format::Xpat => {
            let displaced = [xpat::DOWNLOAD_CHECK, xpat::COMPRESSED, xpat::VERSION, xpat::VERSION_FORMAT];
            let has_grown = ends.head.get(20..32).is_some_and(|fields| !fields.is_ascii());
            has_grown && displaced.iter().any(|rule| sample.has(rule)) && sample.all(is_utf8)
        }
    }
}

/// Whether `window` is UTF-8, apart from a character cut at either end.
fn is_utf8(window: &[u8]) -> bool {
    let cut = window.iter().take(3).take_while(|&&byte| matches!(byte, 0x80..0xc0)).count();
    str::from_utf8(window.get(cut..).unwrap_or_default())
        .err()
        .is_none_or(|error| error.error_len().is_none())
}
