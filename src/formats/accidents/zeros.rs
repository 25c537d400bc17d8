//! Finds runs of zeros. Sound files hold long runs too, so a run counts only where the findings lie in it, and
//! it is longer or holds more of them than one changed field accounts for.

use super::Case;
use crate::{Rule, Span};

/// Longer than a zeroed field together with the zeros of the small numbers on both sides.
pub(crate) const LONGER_THAN_A_FIELD: u64 = 12;
/// A finding's span can cover a whole section, of which the start is what the decoder stumbled on.
const SIGNIFICANT: u64 = 8;

/// A run of zeros that findings lie in.
#[derive(Clone, Copy)]
pub(crate) struct FaultyRun {
    pub span: Span,
    /// How many different places in it are at fault.
    pub faults: usize,
}

/// Where the findings lie, apart from those `about_length`, which say nothing of the bytes at their place.
pub(crate) fn faults(case: &Case<'_>, about_length: &[&Rule]) -> impl Iterator<Item = Span> {
    let kept = case.findings.kept().iter();
    kept.filter(|found| about_length.iter().all(|rule| found.rule != rule.id)).filter_map(|found| found.span)
}

/// The runs that hold any of `faults`, in the file's order.
pub(crate) fn holding(case: &Case<'_>, faults: impl Iterator<Item = Span>) -> Vec<FaultyRun> {
    let mut faults: Vec<_> = faults.collect();
    faults.sort_unstable();
    faults.dedup_by_key(|fault| fault.offset);
    let mut runs: Vec<FaultyRun> = Vec::new();
    for fault in faults {
        if runs.last().is_none_or(|run| run.span.end() <= fault.offset) {
            runs.extend(around(case, fault.offset).map(|span| FaultyRun { span, faults: 0 }));
        }
        let end = fault.offset.saturating_add(fault.length.clamp(1, SIGNIFICANT));
        if let Some(run) = runs.last_mut().filter(|run| end <= run.span.end()) {
            run.faults = run.faults.saturating_add(1);
        }
    }
    runs.retain(|run| run.faults > 0);
    runs
}

/// Every run in `bytes`, which lie at `offset` in the file.
pub(crate) fn all(bytes: &[u8], mut offset: u64) -> impl Iterator<Item = Span> {
    bytes.split(|&byte| byte != 0).map(move |zeros| {
        let run = Span::new(offset, zeros.len() as u64);
        offset = run.end().saturating_add(1);
        run
    })
}

/// The run that the file ends in.
pub(crate) fn tail(case: &Case<'_>) -> Span {
    let length = trailing(case.ends.tail);
    Span::new(case.size().saturating_sub(length), length)
}

pub(crate) fn is_zero(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0)
}

pub(crate) fn leading(bytes: &[u8]) -> u64 {
    bytes.iter().take_while(|&&byte| byte == 0).count() as u64
}

fn trailing(bytes: &[u8]) -> u64 {
    bytes.iter().rev().take_while(|&&byte| byte == 0).count() as u64
}

/// The run that `offset` lies in.
fn around(case: &Case<'_>, offset: u64) -> Option<Span> {
    let at = usize::try_from(offset.checked_sub(case.offset)?).ok()?;
    let (before, after) = case.bytes.split_at_checked(at)?;
    let start = offset.saturating_sub(trailing(before));
    Some(Span::new(start, offset.saturating_add(leading(after)).saturating_sub(start)))
}
