//! A single changed field is no accident, and must not be given a cause.

use fastrand::Rng;
use fmtlint::damage::{self, Accident, Cause, Refusal};
use fmtlint::{Context, Format};
use fmtlint_testkit::accidents::{cause_in, examine};
use fmtlint_testkit::{KITS, Specimen};

use crate::files::{corpus, kit_files};
use crate::generated::{generated, seed};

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
    let about_length = [
        "truncated",
        "trailing-data",
        "download-check",
        "empty",
        "empty-set",
        "stray-nul",
        "not-text",
        "file-length",
    ];
    let mut mistakes = Vec::new();
    for kit in KITS {
        for (rule, file) in (kit.damaged)() {
            if let Some(cause) = cause_of(kit.format, &file)
                // This rule is itself about an accident.
                && rule != fmtlint::catalogue::xpat::DD_ENCODING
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
    let (named, failing) = causes_after("changed", |bytes, at, round, random| {
        bytes[at] = [0, bytes[at] ^ 1 << random.u8(..8), random.u8(..)][round % 3];
    });
    assert!(named * 200 < failing);
}

#[test]
fn an_inserted_byte_is_hardly_ever_given_a_cause_and_never_repaired() {
    let (named, failing) =
        causes_after("inserted", |bytes, at, _, random| bytes.insert(at, random.alphabetic() as u8));
    assert!(named * 100 < failing);
}

#[test]
fn a_letter_deleted_from_a_document_is_not_taken_for_a_lost_cr() {
    let memo = std::fs::read("samples/tioga/memo.tioga").unwrap();
    let text = memo.iter().position(|&byte| byte == 0).unwrap();
    for at in (0..text).filter(|&at| memo[at].is_ascii_alphabetic()) {
        let edited = [&memo[..at], &memo[at + 1..]].concat();
        assert_eq!(examine(Format::Tioga, &edited, &Context::default()).0, None, "byte {at}");
    }
}

#[test]
fn two_exports_joined_have_no_cause() {
    let twice = std::fs::read("samples/xpat/paragraphs.exp").unwrap().repeat(2);
    assert_eq!(examine(Format::Xpat, &twice, &Context::default()).0, None);
}

/// How many files are given a cause, and how many fail, after `edit` at one place.
fn causes_after(what: &str, edit: fn(&mut Vec<u8>, usize, usize, &mut Rng)) -> (u32, u32) {
    let from_corpus = corpus().unwrap_or_default().into_iter().filter(|entry| entry.is_valid);
    // The figures for a seed are of its files alone.
    let from_kits = kit_files().into_iter().filter(|_| seed().is_none());
    let files = from_kits.chain(generated()).chain(from_corpus.map(|entry| (entry.format, entry.specimen)));
    let mut random = Rng::with_seed(1);
    let (mut failing, mut named, mut flips) = (0, 0, 0);
    for (format, file) in files.filter(|(_, file)| (1..32_768).contains(&file.bytes.len())) {
        for round in 0..24 {
            let mut bytes = file.bytes.clone();
            // Headers are where a change looks most like an accident.
            let at = random.usize(..if round % 4 == 0 { bytes.len().min(48) } else { bytes.len() });
            edit(&mut bytes, at, round, &mut random);
            // A byte put among a file's last zeros makes another file, with padding.
            if bytes.len() > file.bytes.len() && file.bytes[at..].iter().all(|&byte| byte == 0) {
                continue;
            }
            let outcome = file.with_context(|context| damage::repair(format, &bytes, context));
            if let Ok(repair) = &outcome {
                let is_flip = repair.cause.accident == Accident::BitFlip && repair.bytes == file.bytes;
                assert!(is_flip, "{}: byte {at} {what} was repaired", file.name);
                flips += 1;
                continue;
            }
            failing += u32::from(outcome != Err(Refusal::AlreadyValid));
            if let Some(cause) = cause_in(&outcome) {
                println!("{format} {}: byte {at} {what}: {}", file.name, cause.message);
                named += 1;
            }
        }
    }
    println!("{named} of {failing} files that fail for one {what} byte were given a cause");
    println!("{flips} more had one bit flipped, and were restored");
    (named, failing)
}

/// The cause, unless it is a flipped bit that can be undone.
fn cause_of(format: Format, file: &Specimen) -> Option<Cause> {
    let (cause, outcome) = file.with_context(|context| examine(format, &file.bytes, context));
    // A planted fault is often one bit. `examine` has checked that the repair differs by no more.
    cause.filter(|cause| cause.accident != Accident::BitFlip || outcome.is_err())
}
