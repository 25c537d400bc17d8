//! The mutator of the raw targets.

use fastrand::Rng;
use fmtlint_testkit::Kit;

/// One mutation in this many changes a number rather than bytes.
const NUMBER_ONE_IN: u32 = 2;
/// One mutation in this many is left unsealed, so that the checksum and length rules are exercised too.
const UNSEALED_ONE_IN: u32 = 8;
/// How many places are tried in search of a byte that is not zero.
const MOST_TRIES: usize = 256;

/// Mutates the file, then usually repairs its checksums and lengths.
pub fn mutate_and_reseal(kit: &Kit, buffer: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let mut random = Rng::with_seed(seed.into());
    let changed =
        random.u32(..NUMBER_ONE_IN) == 0 && change_number(&mut buffer[..size], &mut random).is_some();
    let size = if changed { size } else { libfuzzer_sys::fuzzer_mutate(buffer, size, max_size) };
    if random.u32(..UNSEALED_ONE_IN) == 0 {
        return size;
    }
    let mut file = buffer[..size].to_vec();
    (kit.reseal)(&mut file);
    file.truncate(max_size);
    buffer[..file.len()].copy_from_slice(&file);
    file.len()
}

/// Moves a stored number to a value at which a bound may lie. libFuzzer chooses places evenly, and most bytes
/// of these files are padding, so this chooses among those that are not zero.
fn change_number(file: &mut [u8], random: &mut Rng) -> Option<()> {
    let mut places = (0..file.len().min(MOST_TRIES)).map(|_| random.usize(..file.len()));
    let used = places.find(|&at| file[at] != 0)?;
    let (width, size) = (1 << random.u32(..3), file.len() as u32);
    let at = used / width * width;
    let field = file.get_mut(at..at + width)?;

    // Most numbers are small, which shows their byte order.
    let is_big_endian = field[0] < field[width - 1];
    if is_big_endian {
        field.reverse();
    }
    let old = field.iter().rfold(0, |value, &byte| value << 8 | u32::from(byte));
    let near = match random.u32(..8) {
        0..4 => old,
        4 | 5 => random.u32(..=old.saturating_mul(2)),
        6 => size,
        _ => 1_u32.unbounded_shl(random.u32(..=8 * width as u32)),
    };
    field.copy_from_slice(&near.wrapping_add_signed(random.i32(-8..=8)).to_le_bytes()[..width]);
    if is_big_endian {
        field.reverse();
    }
    Some(())
}
