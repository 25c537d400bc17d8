#![no_main]

use fmtlint_testkit::ptkq::KIT;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop((KIT.raw)(bytes)));
libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, max_size: usize, seed: u32| {
    fmtlint_fuzz::mutate_and_reseal(&KIT, bytes, size, max_size, seed)
});
