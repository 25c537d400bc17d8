//! The conversion of CR to LF, or the reverse. The size stays, and one of the two bytes dies out.

use memchr::memchr_iter;

use super::{CR, CR_TO_LF, Census, LF, LF_TO_CR, lone, tioga};
use crate::Format;
use crate::damage::case::{Case, Pass};
use crate::damage::landmarks::recorded_length;
use crate::damage::search::{Search, rewrite};
use crate::damage::{Accident, Cause};

/// Up to this many survivors, statistics say little and a search costs little.
const FEW_SURVIVORS: usize = 8;
/// Bytes about as common as CR and LF in tables of numbers.
const NEIGHBOURS: [u8; 3] = [11, 12, 14];
/// How often each must occur for the lack of CR or LF to be convincing, and to be suggestive.
const CONVINCING: usize = 16;
const SUGGESTIVE: usize = 2;

/// The direction of a conversion.
#[derive(Clone, Copy)]
pub(super) struct Swap {
    /// The byte that died out, unless a converter spared it in CR LF.
    pub from: u8,
    /// The byte that stands for both.
    pub to: u8,
    pub message: &'static str,
    survivors: usize,
}

impl Swap {
    fn of(census: Census) -> Option<Self> {
        match (census.lone_cr, census.lone_lf) {
            (0, survivors @ 1..) => Some(Self { from: CR, to: LF, message: CR_TO_LF, survivors }),
            (survivors @ 1.., 0) => Some(Self { from: LF, to: CR, message: LF_TO_CR, survivors }),
            _ => None,
        }
    }

    pub fn likely(self) -> Cause {
        Cause::likely(Accident::LineEndings, self.message)
    }
}

pub(super) fn prove(case: &Case<'_>, census: Census) -> Option<Cause> {
    let swap = Swap::of(census)?;
    match case.format {
        Format::Tioga => tioga::convert_back(case, swap),
        _ if swap.survivors <= FEW_SURVIVORS => search(case, swap),
        _ => None,
    }
}

pub(super) fn marks(case: &Case<'_>, census: Census) -> Option<Cause> {
    // Tioga is mostly text, which has one kind of line end to begin with.
    let swap = Swap::of(census).filter(|_| case.format != Format::Tioga)?;
    let has_its_size = recorded_length(case.format, case.bytes).is_none_or(|length| length == case.size());
    (has_its_size && has_neighbours(case.bytes, CONVINCING)).then(|| swap.likely())
}

pub(super) fn faint_marks(case: &Case<'_>, census: Census) -> Option<Cause> {
    let swap =
        Swap::of(census).filter(|swap| case.format != Format::Tioga && swap.survivors > FEW_SURVIVORS)?;
    if has_neighbours(case.bytes, SUGGESTIVE) { Some(swap.likely()) } else { search(case, swap) }
}

/// Whether the values around the byte that died out each occur `least` times.
pub(super) fn has_neighbours(bytes: &[u8], least: usize) -> bool {
    NEIGHBOURS.into_iter().all(|byte| memchr_iter(byte, bytes).take(least).count() == least)
}

/// Converts back all the survivors or one, then all but one or two, and so on while the trials last.
fn search(case: &Case<'_>, swap: Swap) -> Option<Cause> {
    let (from, to): (&[u8], &[u8]) = if swap.from == CR { (b"\r", b"\n") } else { (b"\n", b"\r") };
    let mut search = Search::new(case);
    let orders = (0..).flat_map(|count: usize| [(count, to, from), (count.saturating_add(1), from, to)]);
    for (count, chosen, others) in orders.take(swap.survivors) {
        for choice in search.choices(swap.survivors, count)? {
            let edit = |site| if choice.contains(&site) { chosen } else { others };
            let pass = search.trial(|out| rewrite(case.bytes, lone(swap.to, case.bytes), 1, edit, out));
            if pass.filter(Pass::is_convincing).is_some() {
                return Some(Cause::proven(Accident::LineEndings, swap.message));
            }
        }
    }
    None
}

pub(super) fn set(bytes: &mut [u8], sites: &[usize], value: u8) {
    for &at in sites {
        if let Some(byte) = bytes.get_mut(at) {
            *byte = value;
        }
    }
}
