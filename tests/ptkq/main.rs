//! The PTKQ decoder: its boundaries, messages, model and limits.

mod automata;
mod envelope;
mod flow;
mod grammar;
mod instructions;
mod model;
mod real_files;
mod results;
mod robustness;
mod structure;
mod tables;

use fmtlint::formats::ptkq;
use fmtlint::{Finding, Findings};
use fmtlint_testkit::ptkq::program::Op;
use fmtlint_testkit::ptkq::{Image, Module, sample};

/// The index of the first instruction that [`with_definition`] adds, which is at step 21.
const NEW: usize = 13;

fn check(bytes: &[u8]) -> Findings {
    ptkq::decode(bytes).findings
}

/// The sample, changed.
fn edited(change: impl FnOnce(&mut Module)) -> Image {
    let mut module = sample::query();
    change(&mut module);
    module.write()
}

/// The sample with a third entrypoint, which runs these instructions.
fn with_definition(ops: impl IntoIterator<Item = Op>) -> Image {
    edited(|module| {
        module.entrypoint(NEW);
        module.program.extend(ops);
    })
}

#[track_caller]
fn assert_valid(bytes: &[u8]) {
    assert_eq!(assert_rules(bytes, &[]).skipped(), [""; 0]);
}

/// Asserts which rules are broken, in order. The ids are given without `ptkq/`.
///
/// Most tests write effects with no regard to the types, so `result-type` is left to `results`.
#[track_caller]
fn assert_rules(bytes: &[u8], rules: &[&str]) -> Findings {
    let findings = check(bytes);
    let found = findings.kept().iter().map(|finding| &finding.rule["ptkq/".len()..]);
    let found: Vec<_> = found.filter(|&rule| rule != "result-type").collect();
    assert_eq!(found, rules, "{findings:#?}");
    findings
}

/// Asserts that there is this one finding, at this offset and length, and no other.
#[track_caller]
fn assert_only(bytes: &[u8], rule: &str, place: (usize, usize), message: &str) -> Findings {
    let findings = assert_rules(bytes, &[rule]);
    let finding = &findings.kept()[0];
    assert_eq!((place_of(finding), finding.message.as_str()), (place, message));
    findings
}

fn place_of(finding: &Finding) -> (usize, usize) {
    let span = finding.span.unwrap();
    (span.offset as usize, span.length as usize)
}
