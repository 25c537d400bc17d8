//! A single changed field is no accident, and must not be given a cause.

use fmtlint::Format;
use fmtlint::damage::{self, Accident, Cause, Refusal};
use fmtlint_testkit::accidents::{cause_in, examine};
use fmtlint_testkit::{KITS, Specimen};

use crate::files::{corpus, kit_files};

/// The corpus's damaged files that an accident made, by the start of their names.
const ACCIDENTS_IN_CORPUS: [(Accident, &[&str]); 4] = [
    (
        Accident::CutShort,
        &[
            "truncated-in",
            "truncated-at",
            "truncated-empty",
            "truncated-header",
            "truncated-tables",
            "truncated-zero",
            "truncated-co",
            "cut-",
            "no-matches",
            "stray-nul",
        ],
    ),
    (
        Accident::LineEndings,
        &[
            "file-length-crlf",
            "cr-to-lf",
            "ftp-ascii",
            "unix2dos",
            "dos2unix",
            "git-eol",
            "lf-to-cr",
            "shifted-by",
        ],
    ),
    (Accident::AppendedNewline, &["trailing-newline"]),
    (Accident::ZeroFilled, &["trailing-nuls"]),
];

#[test]
fn the_corpus_has_causes_for_its_accidents_alone() {
    let Some(corpus) = corpus() else { return };
    let mut mistakes = Vec::new();
    for entry in corpus.iter().filter(|entry| !entry.is_valid) {
        let name = &entry.specimen.name;
        let made_by =
            ACCIDENTS_IN_CORPUS.iter().find(|(_, starts)| starts.iter().any(|start| name.starts_with(start)));
        let cause = cause_of(entry.format, &entry.specimen);
        if cause.as_ref().map(|cause| cause.accident) != made_by.map(|&(accident, _)| accident) {
            mistakes.push(format!("{name}: {cause:?}"));
        }
    }
    assert!(mistakes.is_empty(), "{mistakes:#?}");
}

#[test]
fn a_fault_planted_for_a_rule_has_no_cause_unless_the_rule_is_about_length() {
    let about_length =
        ["truncated", "trailing-data", "download-check", "empty-set", "stray-nul", "file-length"];
    let mut mistakes = Vec::new();
    for kit in KITS {
        for (rule, file) in (kit.damaged)() {
            if let Some(cause) = cause_of(kit.format, &file)
                && !about_length.iter().any(|name| rule.id.ends_with(name))
            {
                mistakes.push(format!("{} in {}: {}", rule.id, file.name, cause.message));
            }
        }
    }
    assert!(mistakes.is_empty(), "{mistakes:#?}");
}

/// Some changes are exactly what an accident does, such as a file's only CR becoming LF, so a few are allowed.
#[test]
fn a_changed_byte_is_hardly_ever_given_a_cause_and_never_repaired() {
    let from_corpus = corpus().unwrap_or_default().into_iter().filter(|entry| entry.is_valid);
    let files = kit_files().into_iter().chain(from_corpus.map(|entry| (entry.format, entry.specimen)));
    let mut random = fastrand::Rng::with_seed(1);
    let (mut failing, mut named) = (0, 0);
    for (format, file) in files.filter(|(_, file)| (1..8192).contains(&file.bytes.len())) {
        for round in 0..24 {
            let mut bytes = file.bytes.clone();
            // Headers are where a change looks most like an accident.
            let at = random.usize(..if round % 4 == 0 { bytes.len().min(48) } else { bytes.len() });
            bytes[at] = [0, bytes[at] ^ 1 << random.u8(..8), random.u8(..)][round % 3];
            let outcome = file.with_context(|context| damage::repair(format, &bytes, context));
            assert!(outcome.is_err(), "{}: byte {at} set to {} was repaired", file.name, bytes[at]);
            failing += u32::from(outcome != Err(Refusal::AlreadyValid));
            if let Some(cause) = cause_in(&outcome) {
                println!("{}: byte {at} set to {}: {}", file.name, bytes[at], cause.message);
                named += 1;
            }
        }
    }
    println!("{named} of {failing} files that fail for one changed byte were given a cause");
    assert!(named * 200 < failing);
}

fn cause_of(format: Format, file: &Specimen) -> Option<Cause> {
    file.with_context(|context| examine(format, &file.bytes, context).0)
}
