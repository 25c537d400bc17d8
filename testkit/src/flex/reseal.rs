//! Makes the sizes and padding of a mutated file agree with its strings and tables.

use super::raw::MAGIC;

pub(super) fn reseal(file: &mut Vec<u8>) {
    file.resize(file.len().next_multiple_of(8), 0);
    let mut rest = &mut file[..];
    while let Some(size) = reseal_set(rest) {
        rest = &mut rest[size..];
    }
}

/// Reseals the set at the start of `bytes`, which runs to the next signature, and returns its size.
fn reseal_set(bytes: &mut [u8]) -> Option<usize> {
    let (name_end, _) = bytes.iter().enumerate().skip(14).filter(|&(_, &byte)| byte == 0).nth(1)?;
    let header_size = pad(bytes, name_end)?;
    let mut size = header_size;
    while size < bytes.len() && !bytes[size..].starts_with(&MAGIC) {
        let end = data_size(&bytes[size..]).and_then(|data| (size + 11).checked_add(data));
        size = end.and_then(|last| pad(bytes, last)).unwrap_or(bytes.len());
    }
    bytes[4..8].copy_from_slice(&(header_size as u32).to_be_bytes());
    bytes[8..12].copy_from_slice(&(size as u32).to_be_bytes());
    Some(size)
}

/// Zeroes the padding after the byte at `last`, and returns where it ends.
fn pad(bytes: &mut [u8], last: usize) -> Option<usize> {
    let end = last.checked_add(1)?.checked_next_multiple_of(8)?;
    bytes.get_mut(last + 1..end)?.fill(0);
    Some(end)
}

fn data_size(table: &[u8]) -> Option<usize> {
    let [[_, id, _, flags], rows, columns] = *table.as_chunks().0.first_chunk()?;
    let factors = [u32::from_be_bytes(rows).max(1), u32::from_be_bytes(columns), u32::from(flags & 7)];
    factors
        .into_iter()
        .try_fold(if id == 11 { 2 } else { 1 }, |size: usize, factor| size.checked_mul(factor as usize))
}
