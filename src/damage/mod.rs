//! Names the accident behind a failing file, and undoes it where that can be shown to work.

#![deny(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing,
    clippy::arithmetic_side_effects
)]

mod cause;
mod repair;

pub use cause::{Accident, Cause, Evidence};
pub use repair::{Confirmation, Refusal, Repair, repair};

use crate::formats::{Probe, Recognition};
use crate::{Context, Findings, Format};

/// The format of a file whose signature an accident destroyed.
pub fn recognise(_probe: &Probe<'_>) -> Option<(Format, Recognition)> {
    None
}

/// The accident behind the `findings` on `bytes`, if one explains them.
pub fn diagnose(format: Format, bytes: &[u8], _context: &Context<'_>, findings: &Findings) -> Option<Cause> {
    diagnose_sample(format, &Probe::whole(b"", bytes), bytes, findings)
}

/// Like [`diagnose`], for a file too large to hold: from its ends, and the bytes around its first finding.
pub fn diagnose_sample(
    _format: Format,
    _ends: &Probe<'_>,
    _near_fault: &[u8],
    _findings: &Findings,
) -> Option<Cause> {
    None
}
