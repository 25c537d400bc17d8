#![no_main]

fmtlint_fuzz::target!(ORACLES);
