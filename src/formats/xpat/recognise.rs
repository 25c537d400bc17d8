//! Tells an XPAT file by its content alone: `.exp`, `.idx` and `.rgn` belong to unrelated formats too.

use super::header::{DOWNLOAD_CHECK, FILE_TYPE, LINE_ENDS, MARK, RESERVED1, SWAPPED};
use super::line_ends;
use super::model::ByteOrder;
use crate::formats::{Probe, Recognition};

pub(super) fn recognise(probe: &Probe<'_>) -> Recognition {
    if line_ends::widened_type(probe.head).is_some() {
        return Recognition::Remains;
    }
    claim(probe.head, ByteOrder::Little).max(claim(probe.head, ByteOrder::Big))
}

/// Any three of four signs identify a header, so that one damaged field does not hide the file.
fn claim(head: &[u8], order: ByteOrder) -> Recognition {
    // 13 is type 10 with its LF converted to CR.
    let typed = matches!(FILE_TYPE.read(head, order), Some(0..=10 | 13));
    let marked = SWAPPED.read(head, order) == Some(MARK);
    let reserved1 = RESERVED1.read(head, order);
    let guarded = DOWNLOAD_CHECK.read(head, order) == Some(LINE_ENDS);
    match [typed, marked, reserved1 == Some(1), guarded].into_iter().filter(|&sign| sign).count() {
        3.. if marked => Recognition::Signature,
        3.. => Recognition::Remains,
        2 if reserved1.is_none() => Recognition::Remains,
        _ => Recognition::No,
    }
}
