//! Joins the test kit's targets to libFuzzer.

mod mutator;

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::Path;
use std::{env, fs};

use fmtlint_testkit::targets::{Seeds, Target};
pub use mutator::mutate_and_reseal;

/// Makes a fuzzer of one of [`fmtlint_testkit::targets`]. Given a format, it reseals the mutated files.
#[macro_export]
macro_rules! target {
    ($target:ident) => {
        use fmtlint_testkit::targets::$target;
        libfuzzer_sys::fuzz_target!(
            init: $crate::write_seeds(&$target),
            |input: &[u8]| $crate::run(&$target, input)
        );
    };
    ($target:ident, reseal = $format:ident) => {
        $crate::target!($target);
        libfuzzer_sys::fuzz_mutator!(|buffer: &mut [u8], size: usize, max_size: usize, seed: u32| {
            $crate::mutate_and_reseal(&fmtlint_testkit::$format::KIT, buffer, size, max_size, seed)
        });
    };
}

/// Fills the directory that `FUZZ_VALID_SEEDS` or `FUZZ_ALL_SEEDS` names, before libFuzzer reads it. A
/// separate program would need a second, uninstrumented build of everything.
pub fn write_seeds(target: &Target) {
    for (variable, seeds) in [("FUZZ_VALID_SEEDS", Seeds::Valid), ("FUZZ_ALL_SEEDS", Seeds::All)] {
        let Some(directory) = env::var_os(variable) else { continue };
        for (index, seed) in (target.seeds)(seeds).iter().enumerate() {
            fs::write(Path::new(&directory).join(index.to_string()), seed).expect("a seed can be written");
        }
    }
}

/// Runs the target, and logs each rule the first time that it is reported, for `fuzz/rules` to count.
pub fn run(target: &Target, input: &[u8]) {
    // By the address of the rule's id, since libFuzzer intercepts every comparison of text.
    thread_local!(static REACHED: RefCell<BTreeSet<*const u8>> = RefCell::default());

    let Some(findings) = (target.run)(input) else { return };
    REACHED.with_borrow_mut(|reached| {
        for finding in findings.kept() {
            if matches!(finding.rule, Cow::Borrowed(id) if reached.insert(id.as_ptr())) {
                eprintln!("REACHED {}", finding.rule);
            }
        }
    });
}
