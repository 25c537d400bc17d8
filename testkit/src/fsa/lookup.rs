//! A reader that trusts the file, as the real ones do.

use super::file::{FINAL, sections, word};

/// The item of `key`, and its rank if there is a hash table.
///
/// # Panics
///
/// Where a real reader would read out of bounds.
pub fn lookup<'a>(bytes: &'a [u8], key: &[u8]) -> Option<(&'a [u8], Option<u32>)> {
    let [sym, next, data, hash] = sections(bytes);
    let [start, data_type, fixed_data_size] = [16, 24, 28].map(|offset| word(bytes, offset) as usize);
    let mut state = start;
    let mut rank = (!hash.is_empty()).then_some(0_u32);
    for &symbol in key {
        let cell = state + usize::from(symbol);
        rank = rank.map(|rank| rank.wrapping_add(word(hash, 4 * cell)));
        state = if sym[cell] == symbol { word(next, 4 * cell) as usize } else { 0 };
    }
    let marker = state + usize::from(FINAL);
    (sym[marker] == FINAL).then(|| {
        let offset = word(next, 4 * marker) as usize;
        let item = match data_type {
            1 => &data[offset..][..fixed_data_size],
            _ => &data[offset + 4..][..word(data, offset) as usize],
        };
        (item, rank)
    })
}
