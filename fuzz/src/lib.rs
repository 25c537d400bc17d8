//! The mutator of the raw targets.

use fmtlint_testkit::Kit;

/// One mutation in this many is left unsealed, so that the checksum and length rules are exercised too.
const UNSEALED_ONE_IN: u32 = 8;

/// Mutates the file as libFuzzer would, then usually repairs its checksums and lengths.
pub fn mutate_and_reseal(kit: &Kit, buffer: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let size = libfuzzer_sys::fuzzer_mutate(buffer, size, max_size);
    if seed.is_multiple_of(UNSEALED_ONE_IN) {
        return size;
    }
    let mut file = buffer[..size].to_vec();
    (kit.reseal)(&mut file);
    file.truncate(max_size);
    buffer[..file.len()].copy_from_slice(&file);
    file.len()
}
