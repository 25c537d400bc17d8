#![no_main]

fmtlint_fuzz::target!(FLEX_SCANNER);
