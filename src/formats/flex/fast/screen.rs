//! Proves in one pass over the records that the states are sound and can all be reached.
//!
//! flex mostly places a state after one that leads to it, so the pass follows transitions as it meets them. A
//! state that is reached only after the pass went by it is searched on its own.

use super::Records;
use crate::finding::Findings;
use crate::formats::flex::array::{Array, Cell};
use crate::formats::flex::bits::Bits;

/// A search tries every class. Beyond this many tries per record, the full check is faster.
const TRIES_PER_RECORD: i64 = 8;

/// The number of states that can be reached, or `None` if the full check must decide.
pub(super) fn count_states<C: Cell>(
    records: &Records<'_, C>,
    starts: &Array<'_>,
    rules: i64,
    findings: &mut Findings,
) -> Option<u32> {
    let [start_states, shaped, reached] = [(); 3].map(|()| Bits::up_to(records.eob));
    let tries = records.eob.saturating_mul(TRIES_PER_RECORD);
    let pending = Vec::new();
    let mut screen = Screen { records, rules, start_states, shaped, reached, pending, tries_left: tries };
    let count = screen.run(starts);
    findings.spend(tries.abs_diff(screen.tries_left));
    count
}

#[derive(Debug)]
struct Screen<'r, C> {
    records: &'r Records<'r, C>,
    rules: i64,
    start_states: Bits,
    /// The indexes so far that have the shape of a state.
    shaped: Bits,
    reached: Bits,
    /// The states that were reached behind the pass.
    pending: Vec<u32>,
    tries_left: i64,
}

impl<C: Cell> Screen<'_, C> {
    fn run(&mut self, starts: &Array<'_>) -> Option<u32> {
        (1..starts.len()).all(|index| self.start_states.insert(starts.at(index))).then_some(())?;
        self.reached.add_all(&self.start_states);
        self.pass()?;
        let Self { shaped, reached, .. } = &*self;
        let is_no_state = |index: i64| index == 1 || reached.contains(index.wrapping_add(1));
        let is_sound =
            reached.difference(shaped).next().is_none() && shaped.difference(reached).all(is_no_state);
        is_sound.then(|| reached.count())
    }

    fn pass(&mut self) -> Option<()> {
        let Records { pairs, eob, classes, .. } = *self.records;
        let last_state = eob.saturating_sub(2).saturating_sub(classes);
        let mut pairs = pairs.get(..eob.saturating_sub(1) as usize)?;
        let (mut index, mut follows_free) = (0i64, false);
        while let Some(([verify, offset], rest)) = pairs.split_first() {
            let class = i64::from(verify.value());
            // The next classes of a state often lead to the same target, and then need no more checks.
            let mut repeats = 0;
            if class != 0 {
                let same = rest.iter().zip(verify.value().wrapping_add(1)..i32::MAX);
                repeats =
                    same.take_while(|&(next, class)| next[1] == *offset && next[0].value() == class).count();
                let owner = index.wrapping_sub(class);
                let is_class = class > 0 && class.wrapping_add(repeats as i64) <= classes;
                (is_class && self.shaped.contains(owner)).then_some(())?;
                if self.reached.contains(owner) {
                    self.enter(owner.wrapping_add(offset.value().into()), index)?;
                    if !self.pending.is_empty() {
                        self.search_pending(index)?;
                    }
                }
            } else if index.wrapping_add(offset.value().into()) == eob && follows_free && index <= last_state
            {
                self.shaped.insert(index);
                (!self.reached.contains(index) || self.has_sound_rule(index)).then_some(())?;
            }
            follows_free = class == 0;
            index = index.wrapping_add(1).wrapping_add(repeats as i64);
            pairs = rest.get(repeats..)?;
        }
        Some(())
    }

    /// Follows a transition while the pass is at `position`.
    #[inline]
    fn enter(&mut self, target: i64, position: i64) -> Option<()> {
        ((0..self.records.eob).contains(&target) && !self.start_states.contains(target)).then_some(())?;
        if !self.reached.contains(target) {
            self.reached.insert(target);
            if target < position {
                self.pending.push(target as u32);
            }
        }
        Some(())
    }

    #[inline(never)]
    fn search_pending(&mut self, position: i64) -> Option<()> {
        let Records { pairs, classes, .. } = *self.records;
        while let Some(state) = self.pending.pop().map(i64::from) {
            self.tries_left = self.tries_left.wrapping_sub(classes);
            (self.tries_left >= 0 && self.has_sound_rule(state)).then_some(())?;
            let row = pairs.get(state.wrapping_add(1) as usize..)?.get(..classes as usize)?;
            for (class, [verify, offset]) in (1..).zip(row) {
                if verify.value() == class {
                    self.enter(state.wrapping_add(offset.value().into()), position)?;
                }
            }
        }
        Some(())
    }

    fn has_sound_rule(&self, state: i64) -> bool {
        (0..=self.rules).contains(&self.records.record(state.wrapping_sub(1)).1)
    }
}

#[cfg(test)]
#[allow(clippy::arithmetic_side_effects)]
mod tests {
    use super::*;
    use crate::formats::flex::array::with_cells;
    use crate::formats::flex::directory::Directory;
    use crate::formats::flex::records::rule_of;
    use crate::formats::flex::{TableId, decode};

    /// The number of states by the screen, and by the full check if that finds nothing.
    fn counts(bytes: &[u8]) -> Option<[Option<u32>; 2]> {
        let findings = &mut Findings::default();
        let directory = Directory::read(decode(bytes).model?.sets.first()?, findings)?;
        let (array, starts) = (directory.get(TableId::Transition)?, directory.get(TableId::StartStateList)?);
        with_cells!(array.cells, cells => {
            let mut records = Records::read(array, cells, findings)?;
            let (rules, findings) = (array.at(rule_of(records.eob)) - 1, &mut Findings::default());
            let screened = count_states(&records, &starts, rules, findings);
            let reached = records.check_states(&starts, rules, findings);
            records.check_reach(findings);
            Some([screened, findings.kept().is_empty().then_some(reached)])
        })
    }

    #[test]
    fn the_screen_agrees_with_the_full_check_whichever_byte_is_changed() {
        for file in [
            &include_bytes!("../../../../testkit/fixtures/flex/fast.tables")[..],
            include_bytes!("../../../../testkit/fixtures/flex/fast-unpadded.tables"),
        ] {
            assert!(matches!(counts(file), Some([Some(_), Some(_)])));
            for (offset, &byte) in file.iter().enumerate() {
                for value in [0, 1, byte.wrapping_add(1), byte.wrapping_sub(1), byte ^ 0x10, byte ^ 0x80] {
                    let mut changed = file.to_vec();
                    changed[offset] = value;
                    let [screened, checked] = counts(&changed).unwrap_or_default();
                    assert_eq!(screened, checked, "{value} at {offset}");
                }
            }
        }
    }
}
