#![no_main]

fmtlint_fuzz::target!(TIOGA_STRUCTURED);
