#![no_main]

fmtlint_fuzz::target!(XPAT_STREAM, reseal = xpat);
