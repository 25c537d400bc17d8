#![no_main]

fmtlint_fuzz::target!(XPAT_DICTIONARY);
