//! The conversion of CR to LF, or the reverse. The size stays, and one of the two bytes dies out.

use super::{CR_TO_LF, Census, LF_TO_CR};
use crate::damage::search::{Search, rewrite};
use crate::damage::{Accident, Cause, Evidence};
use crate::formats::accidents::line_ends::{CR, LF, Swap, has_neighbours, lone};
use crate::formats::accidents::{Case, Pass};

/// Up to this many survivors, statistics say little and a search costs little.
const FEW_SURVIVORS: usize = 8;
/// How often the values around CR and LF must occur for the lack of one to be convincing, and to be suggestive.
const CONVINCING: usize = 16;
const SUGGESTIVE: usize = 2;

pub(super) fn prove(case: &Case<'_>, census: Census) -> Option<Cause> {
    let swap = swap_of(census)?;
    if case.is_text() {
        return case.format.spec().find_swap(case, swap).map(|evidence| cause(swap, evidence));
    }
    (swap.survivors <= FEW_SURVIVORS).then(|| search(case, swap))?
}

pub(super) fn marks(case: &Case<'_>, census: Census) -> Option<Cause> {
    // Text has one kind of line end to begin with.
    let swap = swap_of(census).filter(|_| !case.is_text())?;
    let has_its_size = case.recorded_length().is_none_or(|length| length == case.size());
    (has_its_size && has_neighbours(case.bytes, CONVINCING)).then(|| cause(swap, Evidence::Statistics))
}

pub(super) fn faint_marks(case: &Case<'_>, census: Census) -> Option<Cause> {
    let swap = swap_of(census).filter(|swap| !case.is_text() && swap.survivors > FEW_SURVIVORS)?;
    if has_neighbours(case.bytes, SUGGESTIVE) {
        Some(cause(swap, Evidence::Statistics))
    } else {
        search(case, swap)
    }
}

fn swap_of(census: Census) -> Option<Swap> {
    match (census.lone_cr, census.lone_lf) {
        (0, survivors @ 1..) => Some(Swap { from: CR, to: LF, survivors }),
        (survivors @ 1.., 0) => Some(Swap { from: LF, to: CR, survivors }),
        _ => None,
    }
}

fn cause(swap: Swap, evidence: Evidence) -> Cause {
    Cause::new(Accident::LineEndings, evidence, if swap.from == CR { CR_TO_LF } else { LF_TO_CR })
}

/// Converts back all the survivors or one, then all but one or two, and so on while the trials last.
fn search(case: &Case<'_>, swap: Swap) -> Option<Cause> {
    let (from, to): (&[u8], &[u8]) = if swap.from == CR { (b"\r", b"\n") } else { (b"\n", b"\r") };
    let mut search = Search::new(case.trial_limit());
    let orders = (0..).flat_map(|count: usize| [(count, to, from), (count.saturating_add(1), from, to)]);
    for (count, chosen, others) in orders.take(swap.survivors) {
        for choice in search.choices(swap.survivors, count)? {
            let edit = |site| if choice.contains(&site) { chosen } else { others };
            let pass = search.trial(case, |out| rewrite(case.bytes, lone(swap.to, case.bytes), 1, edit, out));
            if pass.filter(Pass::is_convincing).is_some() {
                return Some(cause(swap, Evidence::Proof));
            }
        }
    }
    None
}
