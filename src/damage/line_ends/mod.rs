//! Files whose CR and LF bytes were converted, as if they ended lines.

mod grown;
mod shrunk;
mod swapped;

use memchr::memchr_iter;

pub(super) use self::grown::undo;
pub(super) use self::shrunk::lost_bytes_within;

use super::{Accident, Cause};
use crate::formats::accidents::Case;
use crate::formats::accidents::line_ends::{CR, Conversion, LF};

pub(super) const LF_TO_CRLF_TWICE: &str = "LF was converted to CR LF twice, as by two text-mode transfers";
pub(super) const LF_TO_CRLF: &str = "LF was converted to CR LF, as by a text-mode transfer or git on Windows";
pub(super) const CR_TO_CRLF: &str = "CR was converted to CR LF, as by a text-mode transfer";
pub(super) const CRLF_TO_LF: &str = "CR LF was converted to LF, as by a text-mode transfer, dos2unix or git";
pub(super) const LF_TO_CR: &str = "LF was converted to CR, as by unix2mac or a text-mode transfer";
pub(super) const CR_TO_LF: &str = "CR was converted to LF, as by mac2unix or a text-mode transfer";

/// How many line ends of each kind a file has.
#[derive(Debug, Clone, Copy)]
struct Census {
    pairs: usize,
    lone_cr: usize,
    lone_lf: usize,
}

impl Census {
    fn of(bytes: &[u8]) -> Self {
        let pairs = pairs(bytes).count();
        let lone = |byte| memchr_iter(byte, bytes).count().saturating_sub(pairs);
        Self { pairs, lone_cr: lone(CR), lone_lf: lone(LF) }
    }
}

/// Proves a conversion that lost information, by finding an original that it could have started from.
pub(super) fn prove_loss(case: &Case<'_>) -> Option<Cause> {
    let census = Census::of(case.bytes);
    shrunk::prove(case, census).or_else(|| swapped::prove(case, census))
}

/// The marks of a conversion that no other accident leaves.
pub(super) fn marks(case: &Case<'_>) -> Option<Cause> {
    let census = Census::of(case.bytes);
    grown::marks(case, census)
        .or_else(|| shrunk::marks(case, census))
        .or_else(|| swapped::marks(case, census))
}

/// The marks of a conversion that a cut or zeros could leave too, by taking a small file's few CRs or LFs.
pub(super) fn faint_marks(case: &Case<'_>) -> Option<Cause> {
    swapped::faint_marks(case, Census::of(case.bytes))
}

/// The conversion that a field made for the purpose records.
pub(super) fn recorded(case: &Case<'_>) -> Option<Cause> {
    let message = match case.format.spec().recorded_conversion(case)? {
        Conversion::EveryLfToCrLf | Conversion::LfToCrLf => LF_TO_CRLF,
        Conversion::CrToCrLf => CR_TO_CRLF,
        Conversion::CrLfToLf => CRLF_TO_LF,
        Conversion::LfToCr => LF_TO_CR,
        Conversion::CrToLf => CR_TO_LF,
        Conversion::LfRemoved => "every LF was removed, as by a text-mode transfer",
    };
    Some(Cause::likely(Accident::LineEndings, message))
}

/// Where each CR LF starts.
fn pairs(bytes: &[u8]) -> impl Iterator<Item = usize> {
    memchr_iter(LF, bytes).filter_map(|at| at.checked_sub(1)).filter(|&at| bytes.get(at) == Some(&CR))
}
