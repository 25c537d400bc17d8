//! Finds runs of zeros.

use crate::damage::case::Sample;
use crate::damage::landmarks::{XPAT_HEADER_SIZE, leading_zeros, trailing_zeros};
use crate::{Format, Span};

/// A finding's span can cover a whole section, of which the start is what the decoder stumbled on.
const SIGNIFICANT: u64 = 8;

/// A run of zeros that findings lie in.
#[derive(Clone, Copy)]
pub(super) struct FaultyRun {
    pub span: Span,
    /// How many different places in it are at fault.
    pub faults: usize,
}

/// The runs that hold any of `faults`, in the file's order.
pub(super) fn holding(sample: &Sample<'_>, faults: impl Iterator<Item = Span>) -> Vec<FaultyRun> {
    let mut faults: Vec<_> = faults.collect();
    faults.sort_unstable();
    faults.dedup_by_key(|fault| fault.offset);
    let mut runs: Vec<FaultyRun> = Vec::new();
    for fault in faults {
        if runs.last().is_none_or(|run| run.span.end() <= fault.offset) {
            runs.extend(around(sample, fault.offset).map(|span| FaultyRun { span, faults: 0 }));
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
pub(super) fn all(bytes: &[u8], mut offset: u64) -> impl Iterator<Item = Span> {
    bytes.split(|&byte| byte != 0).map(move |zeros| {
        let run = Span::new(offset, zeros.len() as u64);
        offset = run.end().saturating_add(1);
        run
    })
}

/// The run that `offset` lies in. XPAT's header ends in zeros, which are no part of a run in the payload.
fn around(sample: &Sample<'_>, offset: u64) -> Option<Span> {
    let at = usize::try_from(offset.checked_sub(sample.window_at)?).ok()?;
    let (before, after) = sample.window.split_at_checked(at)?;
    let in_payload = sample.format == Format::Xpat && offset >= XPAT_HEADER_SIZE;
    let start =
        offset.saturating_sub(trailing_zeros(before)).max(if in_payload { XPAT_HEADER_SIZE } else { 0 });
    Some(Span::new(start, offset.saturating_add(leading_zeros(after)).saturating_sub(start)))
}
