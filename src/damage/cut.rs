//! Files whose end is missing.

use super::{Accident, Cause, line_ends};
use crate::formats::accidents::{Bytes, Case, Cut};

/// Length fields lie within this many bytes of the start.
const HEAD: usize = 48;

pub(super) fn marks(case: &Case<'_>) -> Option<Cause> {
    let size = case.size();
    let lacking = |length: u64| {
        length
            .checked_sub(size)
            .filter(|&missing| missing > 0 && !is_misread(case) && !line_ends::lost_bytes_within(case))
            .map(Bytes)
    };
    let message = match case.format.spec().cut(case)? {
        Cut::Described(message) => message,
        _ if size == 0 => "the file is empty".to_owned(),
        Cut::Exactly(length) => {
            format!("the file has {size} of its {length} bytes, and lacks the last {}", lacking(length)?)
        }
        Cut::AtLeast(length) => {
            format!("the file ends after {}, and lacks at least {}", Bytes(size), lacking(length)?)
        }
    };
    Some(Cause::likely(Accident::CutShort, message))
}

/// Whether the length is only misread, because a byte was inserted or lost before its field, or an LF in it became CR.
fn is_misread(case: &Case<'_>) -> bool {
    let Some(head) = case.bytes.get(..HEAD) else { return false };
    let misread = case.format.promised_length(head);
    let promises = |parts: [&[u8]; 3], size| {
        case.format
            .promised_length(&parts.concat())
            .is_some_and(|length| Some(length) == size && Some(length) != misread)
    };
    let unswapped: Vec<_> = head.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect();
    promises([&unswapped, &[], &[]], Some(case.size()))
        || (0..HEAD).filter_map(|at| head.split_at_checked(at)).any(|(before, rest)| {
            promises([before, &[], rest.get(1..).unwrap_or_default()], case.size().checked_sub(1))
                || promises([before, &[0], rest], case.size().checked_add(1))
        })
}
