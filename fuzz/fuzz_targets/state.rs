#![no_main]

use fmtlint_testkit::targets::{Target, state_seeds};

static STATE: Target = Target { run: fmtlint::cli::fuzz_state, seeds: state_seeds };

libfuzzer_sys::fuzz_target!(
    init: fmtlint_fuzz::write_seeds(&STATE),
    |input: &[u8]| fmtlint_fuzz::run(&STATE, input)
);
