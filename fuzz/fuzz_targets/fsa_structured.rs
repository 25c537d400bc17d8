#![no_main]

fmtlint_fuzz::target!(FSA_STRUCTURED);
