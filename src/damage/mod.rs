//! Names the accident behind a failing file, and undoes it where that can be shown to work.
//!
//! Like the decoders this is pure and linear: it decodes a bounded number of candidate originals, and holds
//! one at a time. Each kind of accident has a module, which knows how to prove it and what marks it leaves.
//! What they need to know of a format, they ask the format.
//!
//! ```
//! use fmtlint::damage::{self, Accident};
//! use fmtlint::{Context, Format};
//!
//! let original = std::fs::read("samples/xpat/paragraphs.exp")?;
//! let saved_by_an_editor = [b"\xef\xbb\xbf".as_slice(), &original].concat();
//! let repair = damage::repair(Format::Xpat, &saved_by_an_editor, &Context::default())?;
//! assert_eq!((repair.cause.accident, repair.bytes), (Accident::ReEncoded, original));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing,
    clippy::arithmetic_side_effects
)]

mod bit_flip;
mod cause;
mod cut;
mod diagnosis;
mod encoding;
mod line_ends;
mod matching;
mod recognise;
mod repair;
mod search;
mod seven_bit;
mod suffix;
mod zeros;

pub use cause::{Accident, Cause};
pub(crate) use matching::undo_matching;
pub use recognise::recognise;
pub use repair::{Refusal, Repair, repair};

pub use crate::formats::accidents::{Confirmation, Evidence};

use self::diagnosis::Diagnosis;
use crate::formats::Probe;
use crate::formats::accidents::Case;
use crate::{Context, Findings, Format, Verdict};

/// The accident behind the `findings` that decoding `bytes` gave, if one explains them.
pub fn diagnose(format: Format, bytes: &[u8], context: &Context<'_>, findings: &Findings) -> Option<Cause> {
    investigate(&Case::whole(format, bytes, context, findings)).map(|diagnosis| diagnosis.cause)
}

/// Like [`diagnose`], for a file too large to hold: from its `ends`, and the bytes centred on its first
/// finding. Nothing can be undone on so little, so the evidence is always statistics.
pub fn diagnose_sample(
    format: Format,
    ends: &Probe<'_>,
    near_fault: &[u8],
    findings: &Findings,
) -> Option<Cause> {
    let fault = findings.kept().first()?.span?.offset;
    let length = near_fault.len() as u64;
    let offset = fault.saturating_sub(length / 2).min(ends.size.saturating_sub(length));
    let case =
        Case { format, ends: *ends, bytes: near_fault, offset, context: &Context::default(), findings };
    encoding::marks(&case)
        .or_else(|| line_ends::recorded(&case))
        .or_else(|| seven_bit::marks(&case))
        .or_else(|| suffix::stray_line_end(&case))
        .or_else(|| zeros::marks(&case))
        .or_else(|| cut::marks(&case))
}

/// Proofs come before statistics, and an accident before those that it can imitate: most change the size, and
/// so look like a cut.
fn investigate<'a>(case: &Case<'a>) -> Option<Diagnosis<'a>> {
    if case.findings.verdict() == Verdict::Valid {
        return None;
    }
    let by_conversion = || {
        encoding::marks(case)
            .or_else(|| line_ends::prove_loss(case))
            .or_else(|| line_ends::recorded(case))
            .or_else(|| seven_bit::marks(case))
    };
    let by_other_marks = || {
        line_ends::marks(case)
            .or_else(|| zeros::marks(case))
            .or_else(|| cut::marks(case))
            .or_else(|| line_ends::faint_marks(case))
    };
    undo(case)
        .or_else(|| suffix::stray_line_end(case).map(Diagnosis::ambiguous))
        .or_else(|| by_conversion().map(Diagnosis::lost))
        // A conversion can change one bit that shows, and others that no checksum covers.
        .or_else(|| bit_flip::undo(case))
        .or_else(|| by_other_marks().map(Diagnosis::lost))
}

fn undo<'a>(case: &Case<'a>) -> Option<Diagnosis<'a>> {
    // A byte inserted near the end pushes one of the file's own zeros out, which then looks like padding.
    let added = Diagnosis::either(line_ends::undo(case), suffix::undo(case));
    added.or_else(|| encoding::undo(case))
}
