#![no_main]

fmtlint_fuzz::target!(PTKQ_RAW, reseal = ptkq);
