#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| fmtlint_testkit::xpat::fuzz_dictionary(bytes));
