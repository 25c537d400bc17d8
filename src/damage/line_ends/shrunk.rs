//! The conversion of CR LF to LF. It leaves a file a few bytes short, and must be told from a cut.

use memchr::memchr_iter;

use super::{CRLF_TO_LF, Census};
use crate::damage::search::{Search, rewrite};
use crate::damage::{Accident, Cause, Confirmation};
use crate::formats::accidents::line_ends::LF;
use crate::formats::accidents::{Case, Pass, places};

/// Puts a CR before as many LFs as there are bytes missing, in every way.
pub(super) fn prove(case: &Case<'_>, census: Census) -> Option<Cause> {
    let missing = missing(case, census)?;
    let mut search = Search::new(case.trial_limit());
    let mut choices = search.choices(census.lone_lf.saturating_add(census.pairs), missing)?;
    // Where only padding is missing, a cut is as good a proof.
    if search.trial(case, |out| pad(case.bytes, missing, out)).is_some() {
        return None;
    }
    let mut trial = |widened: &[usize], line_end: &'static [u8]| {
        let edit = |site| if widened.contains(&site) { line_end } else { b"\n" };
        search.trial(case, |out| rewrite(case.bytes, memchr_iter(LF, case.bytes), 1, edit, out))
    };
    let (widened, pass) = choices.find_map(|widened| {
        trial(&widened, b"\r\n").filter(Pass::is_convincing).map(|pass| (widened, pass))
    })?;
    let proven = Cause::proven(Accident::LineEndings, CRLF_TO_LF);
    // Lengths add up again whichever byte was lost, and wherever nearby.
    match pass.confirmation {
        Confirmation::Checksum => Some(proven),
        _ if census.pairs > 0 => None,
        // An editor takes letters out of the text, so the byte must need to be a CR.
        _ if case.is_text() => trial(&widened, b"x\n").is_none().then_some(proven),
        // Hardly anything else takes single bytes out of a table.
        _ => Some(Cause::likely(Accident::LineEndings, CRLF_TO_LF)),
    }
}

/// Bytes are missing from within, and there are so many CRs and LFs that some would be pairs by chance.
pub(super) fn marks(case: &Case<'_>, census: Census) -> Option<Cause> {
    let missing = missing(case, census)?;
    let expected_pairs = census.lone_cr.saturating_mul(census.lone_lf).checked_div(case.bytes.len())?;
    // Text with CR LF line ends loses many bytes, and leaves an LF for each.
    let was_dos_text = missing >= 8 && missing.saturating_mul(2) >= census.lone_lf;
    let is_likely = (expected_pairs >= 2 || (was_dos_text && !case.is_text()))
        && census.pairs.saturating_mul(4) <= missing;
    let is_within = || case.is_text() || lost_bytes_within(case);
    (is_likely && is_within()).then(|| Cause::likely(Accident::LineEndings, CRLF_TO_LF))
}

/// Whether a file that is a little short has faults well before its end, which a cut would not have made.
pub(in crate::damage) fn lost_bytes_within(case: &Case<'_>) -> bool {
    let missing = case.recorded_length().and_then(|recorded| recorded.checked_sub(case.size()));
    let Some(missing) = missing.filter(|&missing| missing <= case.size() / 8) else { return false };
    let mut padded = Vec::new();
    pad(case.bytes, missing as usize, &mut padded);
    let findings = case.format.decode(&padded, case.context).findings;
    places(&findings, case.format.spec().profile().local_rules).any(|fault| fault.end() <= case.size())
}

/// How many bytes the file lacks, if it has an LF for each.
fn missing(case: &Case<'_>, census: Census) -> Option<usize> {
    let missing = case.recorded_length()?.checked_sub(case.size())?;
    usize::try_from(missing)
        .ok()
        .filter(|missing| (1..=census.lone_lf.saturating_add(census.pairs)).contains(missing))
}

fn pad(bytes: &[u8], zeros: usize, out: &mut Vec<u8>) {
    let size = bytes.len().saturating_add(zeros);
    out.reserve_exact(size);
    out.extend_from_slice(bytes);
    out.resize(size, 0);
}
