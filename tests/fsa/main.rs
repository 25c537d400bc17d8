//! The Vespa FSA decoder: boundaries, exact findings, the model and worst-case shapes.

mod dump;
mod graph;
mod hash;
mod header;
mod model;
mod reach;
mod recognition;
mod robustness;
mod spelling;
mod store;

use fmtlint::formats::fsa::decode;
use fmtlint::{Context, Finding, Findings, Format};
use fmtlint_testkit::fsa::{FINAL, File};
use fmtlint_testkit::properties;

/// The words a ("x"), ab ("yz") and b ("x"), laid out as `vespa-makefsa -t -p` does it. The symbols begin at
/// byte 256, `next` at 516, the data store at 1556 and `hash` at 1569; the file ends at 2609.
fn example() -> File {
    let mut file = File { start: 4, data: b"\x03\0\0\0yz\0\x02\0\0\0x\0".into(), ..File::empty(true) };
    file.resize(260);
    for (state, symbol, next, rank) in [
        (2, b'b', 1, 1),
        (4, b'a', 2, 0),
        (4, b'b', 3, 2),
        (1, FINAL, 0, 0),
        (2, FINAL, 7, 0),
        (3, FINAL, 7, 0),
    ] {
        let cell = file.put(state, symbol, next);
        hash(&mut file)[cell] = rank;
    }
    file
}

/// The example without its hash table.
fn unranked() -> File {
    File { has_perfect_hash: 0, hash: None, ..example() }
}

fn changed(mut file: File, change: impl FnOnce(&mut File)) -> File {
    change(&mut file);
    file
}

fn hash(file: &mut File) -> &mut [u32] {
    file.hash.as_mut().unwrap()
}

fn check(file: &File) -> Findings {
    properties::check(Format::Fsa, &file.to_bytes(), &Context::default())
}

fn words(file: &File) -> Option<u64> {
    decode(&file.to_bytes()).model?.automaton?.words
}

/// The rules that the file breaks, without their prefix.
fn rules(file: &File) -> Vec<String> {
    check(file).kept().iter().map(|finding| finding.rule.replace("fsa/", "")).collect()
}

/// Asserts all that is said of the file: `rule offset+length field: message`, then `skipped part`.
#[track_caller]
fn assert_report(file: &File, expected: &[&str]) {
    assert_eq!(report(&check(file)), expected);
}

fn report(findings: &Findings) -> Vec<String> {
    let line = |finding: &Finding| {
        let (span, field) = (finding.span.unwrap(), finding.field.as_ref().unwrap());
        let rule = finding.rule.replace("fsa/", "");
        format!("{rule} {}+{} {field}: {}", span.offset, span.length, finding.message)
    };
    let skipped = findings.skipped().iter().map(|part| format!("skipped {part}"));
    findings.kept().iter().map(line).chain(skipped).collect()
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/testkit/fixtures/fsa/{name}.fsa", env!("CARGO_MANIFEST_DIR"))).unwrap()
}
