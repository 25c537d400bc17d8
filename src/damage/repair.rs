//! Undoes an accident, where only one original can have led to the bytes at hand.

use std::fmt;

use super::diagnosis::Original;
use super::{Cause, Confirmation, investigate};
use crate::formats::accidents::Case;
use crate::{Context, Format, Verdict};

/// A restored file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repair {
    /// The file as it was before the accident.
    pub bytes: Vec<u8>,
    /// The accident that was undone.
    pub cause: Cause,
    /// What vouches for the result.
    pub confirmation: Confirmation,
}

/// Why a file was not repaired.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// The file has no finding.
    AlreadyValid,
    /// No accident explains the findings.
    NoCause,
    /// The accident destroyed bytes.
    Irreversible(Cause),
    /// More than one file could have turned into these bytes, and nothing tells which did.
    Ambiguous(Cause),
    /// Undoing the accident leaves warnings, and no checksum shows that the original had them too.
    Unconfirmed(Cause),
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AlreadyValid => out.write_str("the file is valid, so there is nothing to repair"),
            Self::NoCause => out.write_str("no known accident explains the findings; fetch the file again"),
            Self::Irreversible(cause) => {
                write!(out, "{}; that cannot be undone, so fetch the file again", cause.message)
            }
            Self::Ambiguous(cause) => write!(
                out,
                "{}; more than one original could have led to these bytes, so fetch the file again",
                cause.message
            ),
            Self::Unconfirmed(cause) => {
                write!(out, "{}; undoing that leaves warnings, so fetch the file again", cause.message)
            }
        }
    }
}

impl std::error::Error for Refusal {}

/// Restores the file that `bytes` were before an accident.
///
/// The result has no error, and has warnings only if its checksum shows that the original had them.
///
/// # Errors
///
/// If the file is valid, or its original cannot be known.
pub fn repair(format: Format, bytes: &[u8], context: &Context<'_>) -> Result<Repair, Refusal> {
    let findings = format.decode(bytes, context).findings;
    if findings.verdict() == Verdict::Valid {
        return Err(Refusal::AlreadyValid);
    }
    let case = Case::whole(format, bytes, context, &findings);
    let diagnosis = investigate(&case).ok_or(Refusal::NoCause)?;
    let cause = diagnosis.cause;
    match diagnosis.original {
        Original::Known(bytes, confirmation) => Ok(Repair { bytes: bytes.into_owned(), cause, confirmation }),
        Original::Lost => Err(Refusal::Irreversible(cause)),
        Original::Ambiguous => Err(Refusal::Ambiguous(cause)),
        Original::Unconfirmed => Err(Refusal::Unconfirmed(cause)),
    }
}
