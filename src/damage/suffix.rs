//! Bytes added after the end of a file: a line end, or zero padding.

use super::diagnosis::Diagnosis;
use super::{Accident, Cause, Confirmation};
use crate::formats::accidents::zeros::is_zero;
use crate::formats::accidents::{Bytes, Case, End, Pass};

/// Editors add one line end, but a file may pass through several.
pub(super) const LONGEST_LINE_ENDS: usize = 8;

/// Cuts the file at the length that it records, and proves the accident if it then passes.
pub(super) fn undo<'a>(case: &Case<'a>) -> Option<Diagnosis<'a>> {
    let end = case.format.spec().end(case)?;
    let (End::At(offset) | End::Listed(offset) | End::UnlessZeroed(offset, _)) = end;
    let (kept, added) = case.bytes.split_at_checked(usize::try_from(offset).ok()?)?;
    let size = Bytes(added.len() as u64);
    let cause = if is_line_end(added) {
        Cause::proven(Accident::AppendedNewline, appended(added))
    } else if !added.is_empty() && is_zero(added) {
        padded(added)
    } else {
        return None;
    };
    let pass = case.judge(kept)?;
    Some(match end {
        End::At(_) => Diagnosis::restored(cause, kept, pass),
        End::Listed(_) => {
            Diagnosis::restored(cause, kept, Pass { confirmation: Confirmation::RecordedLengths, ..pass })
        }
        End::UnlessZeroed(_, part) => {
            let message = format!("{size} of zeros pad the file, or stand in place of {part}");
            Diagnosis::ambiguous(Cause::likely(Accident::ZeroFilled, message))
        }
    })
}

/// A line end after the last whole item of a file that records no length to tell it from a cut.
pub(super) fn stray_line_end(case: &Case<'_>) -> Option<Cause> {
    let item = case.format.spec().partial_item(case)?;
    matches!(item.bytes, [b'\n'] | [b'\r' | b'\n', b'\n']).then_some(())?;
    let doubt =
        if item.could_be_cut { ", unless the file was cut inside a pointer that starts so" } else { "" };
    Some(Cause::likely(Accident::AppendedNewline, format!("{}{doubt}", appended(item.bytes))))
}

pub(super) fn is_line_end(added: &[u8]) -> bool {
    (1..=LONGEST_LINE_ENDS).contains(&added.len()) && added.iter().all(|byte| matches!(byte, b'\r' | b'\n'))
}

pub(super) fn padded(zeros: &[u8]) -> Cause {
    Cause::proven(
        Accident::ZeroFilled,
        format!("the file was padded with {} of zeros", Bytes(zeros.len() as u64)),
    )
}

pub(super) fn appended(added: &[u8]) -> String {
    let names: Vec<_> = added.iter().map(|&byte| if byte == b'\r' { "CR" } else { "LF" }).collect();
    format!("a line end ({}) was appended", names.join(" "))
}
