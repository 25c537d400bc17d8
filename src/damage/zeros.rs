//! Zeros in place of a file's bytes.

use super::{Accident, Cause};
use crate::Span;
use crate::formats::accidents::{Bytes, Case, zeros};

/// No sound file starts with this many zeros.
const ZEROED_HEAD: u64 = 16;

pub(super) fn marks(case: &Case<'_>) -> Option<Cause> {
    let head = Some(Span::new(0, zeros::leading(case.ends.head))).filter(|run| run.length >= ZEROED_HEAD);
    let run = head.or_else(|| case.format.spec().zeroed_run(case))?;
    // A sample may show only part of the run.
    let zeros = format!("{} of zeros{}", Bytes(run.length), if case.is_whole() { "" } else { " or more" });
    let message = match (run.offset == 0, run.end() == case.size()) {
        (true, true) => "the file holds nothing but zeros".to_owned(),
        (true, false) => format!("the file starts with {zeros} in place of its data"),
        (false, true) => format!("the file ends in {zeros}, as padding or in place of its data"),
        (false, false) => format!("{zeros} from offset {} stand in place of data", run.offset),
    };
    Some(Cause::likely(Accident::ZeroFilled, message))
}
