#![no_main]

fmtlint_fuzz::target!(PTKQ_GRAMMAR);
