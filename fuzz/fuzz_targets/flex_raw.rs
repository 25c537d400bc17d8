#![no_main]

fmtlint_fuzz::target!(FLEX_RAW, reseal = flex);
