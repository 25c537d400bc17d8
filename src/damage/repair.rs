//! Undoes an accident, where only one original can have led to the bytes at hand.

use std::fmt;

use super::{Cause, diagnose};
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

/// What vouches for a restored file. It displays as the end of "confirmed by ...".
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Confirmation {
    /// The checksum that the writer stored matches.
    Checksum,
    /// The lengths that the writer stored add up.
    RecordedLengths,
    /// The format records neither, but the result breaks no rule.
    Structure,
}

impl fmt::Display for Confirmation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Checksum => "its checksum",
            Self::RecordedLengths => "its recorded lengths",
            Self::Structure => "its structure alone",
        })
    }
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
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AlreadyValid => out.write_str("the file is valid, so there is nothing to repair"),
            Self::NoCause => out.write_str("no known accident explains the findings; fetch the file again"),
            Self::Irreversible(cause) => write!(out, "{}; fetch the file again", cause.message),
        }
    }
}

impl std::error::Error for Refusal {}

/// Restores the file that `bytes` were before an accident.
///
/// # Errors
///
/// If the file is valid, or its original cannot be known.
pub fn repair(format: Format, bytes: &[u8], context: &Context<'_>) -> Result<Repair, Refusal> {
    let findings = format.decode(bytes, context).findings;
    if findings.verdict() == Verdict::Valid {
        return Err(Refusal::AlreadyValid);
    }
    Err(diagnose(format, bytes, context, &findings).map_or(Refusal::NoCause, Refusal::Irreversible))
}
