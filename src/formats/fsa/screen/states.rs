//! What the threads of the screen know of each state, in two bytes: first its symbols, then its count.

use std::collections::BTreeMap;
use std::hint;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU16};

use crate::formats::fsa::tables::EMPTY;
use crate::formats::parallel;

/// Added to the lowest symbol of a state that has several cells.
const SEVERAL: u16 = 0x100;
/// From here on, an entry is this plus the number of words.
const COUNTED: u16 = 0x200;
/// Defers to the map of large counts.
const LARGE: u16 = u16::MAX;
/// Bounds the map. Only the few states near `start` of a real dictionary lead to so many words.
const MOST_LARGE_COUNTS: usize = 1 << 14;
/// How many states are linked together. Their entries stay in the cache meanwhile.
const CHUNK: usize = 1 << 15;

pub(super) enum State {
    /// It is not counted yet, and has one cell with this symbol, or none if that is [`EMPTY`].
    Single(u8),
    /// It is not counted yet, and this is the lowest of its symbols.
    Several(u8),
    Counted(u16),
    Large,
}

pub(super) struct States {
    /// By state.
    entries: Vec<AtomicU16>,
    /// By cell: its owner's next higher symbol.
    following: Vec<AtomicU8>,
    large_counts: Mutex<BTreeMap<u32, u64>>,
}

impl States {
    pub(super) fn new(symbols: &[u8]) -> Self {
        // Collecting in place leaves the pages untouched, for the thread that fills them.
        let mut entries = vec![0_u16; symbols.len()];
        let following: Vec<_> = vec![EMPTY; symbols.len()].into_iter().map(AtomicU8::new).collect();
        let chunks = Mutex::new((0..).step_by(CHUNK).zip(entries.chunks_mut(CHUNK)));
        let next_chunk = || chunks.lock().ok()?.next();
        let work = || {
            while let Some((first, entries)) = next_chunk() {
                let symbols = symbols.get(first..).unwrap_or_default();
                link(entries, symbols, following.get(first..).unwrap_or_default());
            }
        };
        parallel::join(symbols.len(), work, work);
        let entries = entries.into_iter().map(AtomicU16::new).collect();
        Self { entries, following, large_counts: Mutex::default() }
    }

    #[inline]
    pub(super) fn entry(&self, state: u32) -> u16 {
        self.entries.get(state as usize).map_or(0, |entry| entry.load(Relaxed))
    }

    #[inline]
    pub(super) fn get(&self, state: u32) -> State {
        match self.entry(state) {
            entry @ ..SEVERAL => State::Single(entry as u8),
            entry @ SEVERAL..COUNTED => State::Several(entry as u8),
            entry @ COUNTED..LARGE => State::Counted(entry.wrapping_sub(COUNTED)),
            LARGE => State::Large,
        }
    }

    #[inline]
    pub(super) fn after(&self, cell: u32) -> u8 {
        self.following.get(cell as usize).map_or(EMPTY, |symbol| symbol.load(Relaxed))
    }

    #[cold]
    pub(super) fn large_count(&self, state: u32) -> Option<u64> {
        self.large_counts.lock().ok()?.get(&state).copied()
    }

    /// Records that each of `states` leads to so many `words`. Fails if too many counts are large.
    #[inline]
    pub(super) fn set_count(&self, states: &[u32], words: u64) -> Option<()> {
        let counted = words.saturating_add(COUNTED.into()).min(LARGE.into()) as u16;
        if counted == LARGE {
            self.set_large_count(states, words)?;
        }
        for &state in states {
            self.entries.get(state as usize)?.store(counted, Relaxed);
        }
        Some(())
    }

    #[cold]
    fn set_large_count(&self, states: &[u32], words: u64) -> Option<()> {
        let mut counts = self.large_counts.lock().ok()?;
        counts.extend(states.iter().map(|&state| (state, words)));
        (counts.len() <= MOST_LARGE_COUNTS).then_some(())
    }

    /// The number of states that own a cell, if all of them are counted.
    pub(super) fn count_all(self) -> Option<u32> {
        let entries = self.entries.into_iter().map(AtomicU16::into_inner);
        let (owners, counted) = entries.fold((0_u32, 0_u32), |(owners, counted), entry| {
            (owners.wrapping_add((entry != 0).into()), counted.wrapping_add((entry >= COUNTED).into()))
        });
        (owners == counted).then_some(owners)
    }
}

/// Lists the cells of a range of states. All three tables begin at the first of them.
fn link(entries: &mut [u16], symbols: &[u8], following: &[AtomicU8]) {
    // A page that is read before it is written would fault twice.
    hint::black_box(&mut *entries).fill(0);
    let symbols = symbols.get(..entries.len().saturating_add(u8::MAX.into())).unwrap_or(symbols);
    let following = following.get(..symbols.len()).unwrap_or_default();
    for (cell, (&symbol, following)) in symbols.iter().zip(following).enumerate().rev() {
        if symbol != EMPTY
            && let Some(entry) = entries.get_mut(cell.wrapping_sub(symbol.into()))
        {
            let higher = *entry as u8;
            following.store(higher, Relaxed);
            // Any symbol carries into the flag, which spares an unpredictable branch.
            *entry = u16::from(symbol) | u16::from(higher).wrapping_add(0xff) & SEVERAL;
        }
    }
}
