//! The flex decoder's own cases. Most alter one value of `Scanner::small`, and name every finding.

mod actions;
mod classes;
mod compressed;
mod fast;
mod full;
mod headers;
mod model;
mod real_flex;
mod recognition;
mod robustness;
mod scanner;
mod scanner_outline;
mod stale_pairs;
mod support;
mod tables;
mod walks;
