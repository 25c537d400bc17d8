//! Files whose CR and LF bytes were converted, as if they ended lines.

mod grown;
mod shrunk;
mod swapped;
mod tioga;

use memchr::memchr_iter;

pub(super) use self::grown::undo;
pub(super) use self::shrunk::lost_bytes_within;

use super::case::{Case, Sample};
use super::{Accident, Cause};
use crate::Format;
use crate::catalogue::xpat;

const CR: u8 = b'\r';
const LF: u8 = b'\n';

const LF_TO_CRLF: &str = "LF was converted to CR LF, as by a text-mode transfer or git on Windows";
const CR_TO_CRLF: &str = "CR was converted to CR LF, as by a text-mode transfer";
const CRLF_TO_LF: &str = "CR LF was converted to LF, as by a text-mode transfer, dos2unix or git";
const LF_TO_CR: &str = "LF was converted to CR, as by unix2mac or a text-mode transfer";
const CR_TO_LF: &str = "CR was converted to LF, as by mac2unix or a text-mode transfer";

/// What each conversion makes of the LF CR LF in XPAT's `download_check`.
const DOWNLOAD_CHECKS: [(&[u8], &str); 9] = [
    (EVERY_LF_WIDENED, LF_TO_CRLF),
    (b"\r\r\n\r\r\r\n", LF_TO_CRLF),
    (b"\r\n\r\n", LF_TO_CRLF),
    (EVERY_CR_WIDENED, CR_TO_CRLF),
    (b"\n\n", CRLF_TO_LF),
    (b"\r\r\r", LF_TO_CR),
    (b"\r\r\n", LF_TO_CR),
    (b"\n\n\n", CR_TO_LF),
    (b"\r", "every LF was removed, as by a text-mode transfer"),
];
const EVERY_CR_WIDENED: &[u8] = b"\n\r\n\n";
const EVERY_LF_WIDENED: &[u8] = b"\r\n\r\r\n";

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

/// The conversion that XPAT's field for the purpose records.
pub(super) fn download_check(sample: &Sample<'_>) -> Option<Cause> {
    let has = |remains| sample.format == Format::Xpat && has_download_check(sample.ends.head, remains);
    // In a little-endian header, the LF that this conversion adds lands just after the field.
    let is_at_fault = |remains| sample.has(xpat::DOWNLOAD_CHECK) || remains == EVERY_CR_WIDENED;
    let &(_, message) = DOWNLOAD_CHECKS.iter().find(|&&(remains, _)| is_at_fault(remains) && has(remains))?;
    Some(Cause::likely(Accident::LineEndings, message))
}

/// Zeros surround the field in either byte order, but a line end in an earlier field moves it.
fn has_download_check(head: &[u8], remains: &[u8]) -> bool {
    head.get(26..42).is_some_and(|nearby| nearby.split(|&byte| byte == 0).any(|run| run == remains))
}

/// Where each CR LF starts.
fn pairs(bytes: &[u8]) -> impl Iterator<Item = usize> {
    memchr_iter(LF, bytes).filter_map(|at| at.checked_sub(1)).filter(|&at| bytes.get(at) == Some(&CR))
}

/// Where `byte`, which is CR or LF, is no part of a CR LF.
fn lone(byte: u8, bytes: &[u8]) -> impl Iterator<Item = usize> {
    memchr_iter(byte, bytes).filter(move |&at| {
        let start = if byte == CR { Some(at) } else { at.checked_sub(1) };
        !start.and_then(|start| bytes.get(start..)).is_some_and(|rest| rest.starts_with(b"\r\n"))
    })
}
