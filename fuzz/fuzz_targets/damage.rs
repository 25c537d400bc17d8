#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| fmtlint_testkit::accidents::fuzz(input));
