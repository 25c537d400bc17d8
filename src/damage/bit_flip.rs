//! One flipped bit. The format says which changes its checksum allows, and exactly one of them must pass.

use super::diagnosis::Diagnosis;
use super::{Accident, Cause};
use crate::formats::accidents::Case;
use crate::formats::accidents::bits::{Change, Suspects};

pub(super) fn undo<'a>(case: &Case<'a>) -> Option<Diagnosis<'a>> {
    let (changes, is_located) = match case.format.spec().suspect_bits(case)? {
        Suspects::Located(change) => (vec![change], true),
        Suspects::Among(changes) => (changes, false),
    };
    let (flips, wider): (Vec<_>, Vec<_>) =
        changes.into_iter().partition(|change| change.mask.is_power_of_two());
    let trials_left = case.trial_limit().checked_sub(flips.len()).filter(|_| !flips.is_empty())?;
    let mut bytes = case.bytes.to_vec();
    let mut trial = |change: Change| {
        change.apply(&mut bytes);
        let pass = case.judge(&bytes);
        change.apply(&mut bytes);
        // Many a flip turns an error into a warning.
        pass.filter(|pass| is_located || !pass.has_warnings).map(|pass| (change, pass))
    };
    let mut passing = flips.into_iter().filter_map(&mut trial);
    let (Some((flip, pass)), None) = (passing.next(), passing.next()) else { return None };
    // If the byte could have had yet another value, more than a bit of it may have changed.
    let rivals: Vec<_> = wider.into_iter().filter(|change| change.offset == flip.offset).collect();
    if rivals.len() > trials_left || rivals.into_iter().find_map(trial).is_some() {
        return None;
    }
    let found = *bytes.get(flip.offset)?;
    let message = format!(
        "bit {} of the byte at offset {} was flipped: {:#04x} became {found:#04x}",
        flip.mask.trailing_zeros(),
        flip.offset,
        found ^ flip.mask
    );
    flip.apply(&mut bytes);
    Some(Diagnosis::restored(Cause::proven(Accident::BitFlip, message), bytes, pass))
}
