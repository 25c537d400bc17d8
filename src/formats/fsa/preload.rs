//! Brings what a block of cells needs into the cache, before a walk needs it.
//!
//! Neighbouring cells are walked at about the same time, but one in ten leads to a distant shared suffix.
//! Here those misses overlap, while a walk would wait for each.

use std::hint;

use super::tables::Tables;

const BLOCK: u32 = 2048;
const CACHE_LINE: usize = 64;

pub(super) struct Preloader {
    /// By block.
    is_done: Vec<bool>,
}

impl Preloader {
    pub(super) fn new(tables: &Tables<'_>) -> Self {
        Self { is_done: vec![false; tables.header.size.div_ceil(BLOCK) as usize] }
    }

    /// If `cell` is the first of its block to be met, calls `look_up` with the states that it needs.
    #[inline]
    pub(super) fn meet(&mut self, tables: &Tables<'_>, cell: u32, look_up: impl Fn(u32) -> u32) {
        if let Some(is_done @ false) = self.is_done.get_mut((cell / BLOCK) as usize) {
            *is_done = true;
            load(tables, cell / BLOCK, look_up);
        }
    }
}

#[cold]
#[inline(never)]
fn load(tables: &Tables<'_>, block: u32, look_up: impl Fn(u32) -> u32) {
    hint::black_box(part(tables.symbols, block).iter().step_by(CACHE_LINE).max());
    hint::black_box(part(tables.hash, block).as_flattened().iter().step_by(CACHE_LINE).max());
    // With the distant targets side by side, many more of their loads are under way at once.
    let (mut distant, mut count) = ([0; BLOCK as usize], 0_usize);
    let near = block.saturating_sub(1).wrapping_mul(BLOCK);
    for target in part(tables.next, block).iter().copied().map(u32::from_le_bytes) {
        if let Some(place) = distant.get_mut(count) {
            *place = target;
        }
        count = count.wrapping_add((target < near).into());
    }
    let own = (block.wrapping_mul(BLOCK)..=u32::MAX).take(BLOCK as usize).step_by(CACHE_LINE / 2);
    let states = distant.iter().copied().take(count).chain(own);
    hint::black_box(states.map(look_up).fold(0, u32::wrapping_add));
}

fn part<T>(table: &[T], block: u32) -> &[T] {
    table.chunks(BLOCK as usize).nth(block as usize).unwrap_or_default()
}
