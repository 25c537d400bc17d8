#![no_main]

fmtlint_fuzz::target!(XPAT_RAW, reseal = xpat);
