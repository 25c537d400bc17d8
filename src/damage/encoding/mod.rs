//! Files that were read as text and saved again.

mod code_pages;
mod signs;
mod text;

use self::code_pages::{Loss, Reading};
pub(super) use self::signs::recognise;
pub(super) use self::text::{Encoding, Text};
use super::diagnosis::Diagnosis;
use super::{Accident, Cause, Confirmation, line_ends};
use crate::formats::accidents::{Case, Disguise, Pass, is_utf8};
use crate::formats::{Probe, Recognition};

pub(super) const MARK_ADDED: &str = "a UTF-8 byte-order mark was put in front of the file";
pub(super) const AFTER_UTF8: &str = ", after an earlier conversion to UTF-8";
pub(super) const AS_LINES: &str = ", and its line ends were changed, as by PowerShell's `>` or an editor";
/// What a program that writes lines may have added to the last one.
pub(super) const FINAL_LINE_ENDS: [&[u8]; 3] = [b"", b"\n", b"\r\n"];

const REPLACEMENT: u32 = 0xfffd;
/// Shorter wide text without a byte-order mark looks too much like text with a few stray NULs.
const SHORTEST_UNMARKED: usize = 8;

/// Decodes the text back to bytes, and proves the accident if they pass.
pub(super) fn undo<'a>(case: &Case<'a>) -> Option<Diagnosis<'a>> {
    Text::candidates(case.bytes).find_map(|text| {
        let is_only_marked = text.is_marked && text.encoding == Encoding::Utf8;
        if let Some(pass) = is_only_marked.then(|| case.judge(text.bytes)).flatten() {
            return Some(Diagnosis::restored(
                Cause::proven(Accident::ReEncoded, MARK_ADDED),
                text.bytes,
                pass,
            ));
        }
        let mut found = None;
        for reading in
            text.readings().filter(|it| it.is_common || case.format.spec().shows_code_page(&it.bytes))
        {
            let is_common = reading.is_common;
            found = Diagnosis::either(found, undo_reading(case, text, reading));
            if is_common && found.is_some() {
                break;
            }
        }
        found
    })
}

/// The marks of a change of encoding that lost bytes, or that came with other damage.
pub(super) fn marks(case: &Case<'_>) -> Option<Cause> {
    let recognised = recognise(&case.ends).filter(|&(format, _)| format == case.format).map(|(_, text)| text);
    let text = recognised.or_else(|| Text::candidates(case.ends.head).next())?;
    let is_shown = match (text.encoding, text.is_marked) {
        (Encoding::Utf8, false) => case.format.spec().has_marks(case, Disguise::Text) && case.all(is_utf8),
        // Text may begin with a byte-order mark of its own.
        (Encoding::Utf8, true) => recognised.is_some() || !case.is_text(),
        _ => true,
    };
    is_shown.then_some(())?;
    let message = if text.encoding == Encoding::Utf8 && case.all(<[u8]>::is_ascii) {
        "the file was read as text and saved as ASCII; its other bytes were dropped or replaced by `?`"
            .to_owned()
    } else {
        let is_lossy = text.characters().any(|character| character == REPLACEMENT);
        let loss = if is_lossy { ", and U+FFFD replaced the bytes that were not text" } else { "" };
        format!("the file was read as text and saved as {text}{loss}")
    };
    Some(Cause::likely(Accident::ReEncoded, message))
}

pub(super) fn proven(code_page: &str, text: Text<'_>, more: &str) -> Cause {
    Cause::proven(
        Accident::ReEncoded,
        format!("the file was read as {code_page} text and saved as {text}{more}"),
    )
}

fn undo_reading<'a>(case: &Case<'_>, text: Text<'_>, reading: Reading) -> Option<Diagnosis<'a>> {
    let conclude = |reading: Reading, pass: Pass, more| {
        let cause = proven(reading.code_page, text, more);
        if is_complete(case, &reading.bytes, reading.loss, pass.confirmation) {
            Diagnosis::restored(cause, reading.bytes, pass)
        } else {
            Diagnosis::ambiguous(cause)
        }
    };
    if let Some(pass) = case.judge(&reading.bytes) {
        return Some(conclude(reading, pass, ""));
    }
    if is_plain_text(case, text, &reading.bytes) {
        let message = format!("plain text, or the start of a document, was saved as {text}");
        return Some(Diagnosis::ambiguous(Cause::likely(Accident::ReEncoded, message)));
    }
    if let Some(earlier) = Text::before_utf8(&reading.bytes)
        && let Some(pass) = case.judge(&earlier.bytes)
    {
        return Some(conclude(earlier, pass, AFTER_UTF8));
    }
    undo_lines(case, text, &reading)
}

/// Undoes what was done to the lines as well: a final line end, a conversion to CR LF, or both.
fn undo_lines<'a>(case: &Case<'_>, text: Text<'_>, reading: &Reading) -> Option<Diagnosis<'a>> {
    // The wrong code page spoils the signature, and is not worth a search.
    (case.format.recognise(&Probe::whole(b"", &reading.bytes)) > Recognition::No).then_some(())?;
    let cause = || proven(reading.code_page, text, AS_LINES);
    let undo = |bytes: &[u8]| {
        if let Some(pass) = case.judge(bytes) {
            // Without a recorded length, the line end may as well be what a cut left of an item.
            let is_certain = pass.confirmation != Confirmation::Structure;
            return Some(if is_certain {
                Diagnosis::restored(cause(), bytes.to_vec(), pass)
            } else {
                Diagnosis::ambiguous(cause())
            });
        }
        let findings = case.format.decode(bytes, case.context).findings;
        let inner = line_ends::undo(&Case::whole(case.format, bytes, case.context, &findings))?;
        Some(
            inner
                .blaming(cause(), |bytes, confirmation| is_complete(case, bytes, reading.loss, confirmation)),
        )
    };
    let shortened = FINAL_LINE_ENDS.into_iter().filter_map(|end| reading.bytes.strip_suffix(end));
    shortened.map(undo).fold(None, Diagnosis::either)
}

/// Whether wide text narrowed to plain text, which is also what a converter leaves that stops early in a document.
fn is_plain_text(case: &Case<'_>, text: Text<'_>, bytes: &[u8]) -> bool {
    case.is_text()
        && text.encoding != Encoding::Utf8
        && (text.is_marked || text.bytes.len() >= SHORTEST_UNMARKED)
        && !bytes.contains(&0)
}

/// Whether the converter is known to have lost no byte of the original.
fn is_complete(case: &Case<'_>, original: &[u8], loss: Loss, confirmation: Confirmation) -> bool {
    confirmation != Confirmation::Structure
        || loss == Loss::RuledOut
        || (loss == Loss::Unlikely && case.format.spec().shows_lost_bytes(original))
}
