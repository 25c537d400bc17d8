//! Replays each fuzz target on its seeds, its committed corpus and every input that once made it fail.

use std::collections::BTreeSet;
use std::fs;
use std::panic;
use std::path::{Path, PathBuf};

use fmtlint_testkit::targets::*;

/// Its body is in the daemon, which the test kit does not build.
static STATE: Target = Target { run: fmtlint::cli::fuzz_state, seeds: state_seeds };

/// Makes a test of each target, under the name that its directories have.
macro_rules! replay {
    ($($name:ident: $target:ident,)*) => {
        const NAMES: &[&str] = &[$(stringify!($name)),*];
        $(#[test]
        fn $name() {
            replay(stringify!($name), &$target);
        })*
    };
}

replay! {
    archive: ARCHIVE,
    baseline: BASELINE,
    config: CONFIG,
    damage: DAMAGE,
    detect: DETECT,
    dump: DUMP,
    flex_raw: FLEX_RAW,
    flex_scanner: FLEX_SCANNER,
    flex_structured: FLEX_STRUCTURED,
    fsa_raw: FSA_RAW,
    fsa_structured: FSA_STRUCTURED,
    git: GIT,
    linter: LINTER,
    oracles: ORACLES,
    ptkq_grammar: PTKQ_GRAMMAR,
    manifest: MANIFEST,
    ptkq_raw: PTKQ_RAW,
    ptkq_structured: PTKQ_STRUCTURED,
    state: STATE,
    tioga_raw: TIOGA_RAW,
    tioga_structured: TIOGA_STRUCTURED,
    xpat_dictionary: XPAT_DICTIONARY,
    xpat_raw: XPAT_RAW,
    xpat_stream: XPAT_STREAM,
    xpat_structured: XPAT_STRUCTURED,
}

fn replay(name: &str, target: &Target) {
    let seeds = (target.seeds)(Seeds::Valid);
    let corpus = entries(&format!("corpus/{name}"));
    assert!(!seeds.is_empty() && !corpus.is_empty(), "{name} has nothing to start from");
    for seed in seeds {
        (target.run)(&seed);
    }
    let fails = |path: &PathBuf| {
        let input = fs::read(path).unwrap();
        panic::catch_unwind(|| (target.run)(&input)).is_err()
    };
    let regressions = entries(&format!("regressions/{name}"));
    let failed: Vec<_> = corpus.into_iter().chain(regressions).filter(fails).collect();
    assert!(failed.is_empty(), "{name} fails on {failed:#?}");
}

#[test]
fn every_target_and_every_kept_input_is_replayed() {
    let stems = |directory| -> BTreeSet<String> {
        entries(directory).iter().map(|path| path.file_stem().unwrap().to_str().unwrap().into()).collect()
    };
    let replayed: BTreeSet<String> = NAMES.iter().map(|&name| name.into()).collect();
    assert_eq!(stems("fuzz_targets"), replayed);
    assert_eq!(stems("corpus"), replayed);
    assert!(stems("regressions").is_subset(&replayed));
}

#[test]
fn the_committed_corpus_stays_small() {
    let files: Vec<_> = NAMES.iter().flat_map(|name| entries(&format!("corpus/{name}"))).collect();
    let bytes: u64 = files.iter().map(|path| path.metadata().unwrap().len()).sum();
    assert!(
        files.len() <= NAMES.len() * 25 && bytes < 1_500_000,
        "{} files, {bytes} bytes: run fuzz/minimise",
        files.len()
    );
}

/// What a directory under `fuzz/` holds, if it exists.
fn entries(directory: &str) -> Vec<PathBuf> {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz").join(directory);
    if !directory.exists() {
        return Vec::new();
    }
    fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()).collect()
}
