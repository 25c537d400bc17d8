//! Files whose end is missing.

use super::{Accident, Cause, line_ends};
use crate::formats::accidents::{Bytes, Case, Cut};

pub(super) fn marks(case: &Case<'_>) -> Option<Cause> {
    let size = case.size();
    let lacking = |length: u64| {
        length
            .checked_sub(size)
            .filter(|&missing| missing > 0 && !line_ends::lost_bytes_within(case))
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
