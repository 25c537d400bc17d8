#![no_main]

fmtlint_fuzz::target!(TIOGA_RAW, reseal = tioga);
