#![no_main]

libfuzzer_sys::fuzz_target!(|entropy: &[u8]| drop((fmtlint_testkit::ptkq::KIT.structured)(entropy)));
