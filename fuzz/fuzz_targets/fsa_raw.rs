#![no_main]

fmtlint_fuzz::target!(FSA_RAW, reseal = fsa);
