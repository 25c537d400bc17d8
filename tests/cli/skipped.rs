//! What was not checked is said.

use serde_json::{Value, json};

use crate::support::*;

fn mixed() -> Scratch {
    let scratch = Scratch::with(&[
        ("a.fsa", &sound()),
        ("b.tables", &sample("flex/damaged-endless-loop.tables")),
        ("c.gz", b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x03\0\0\0\0\0\0\0\0\0"),
        ("d.txt", b"text"),
        ("e.old", &damaged()),
        ("f.old/a.fsa", &damaged()),
    ]);
    symlink("e.old", scratch.path("g.fsa")).unwrap();
    scratch
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn each_skipped_path_is_counted_and_can_be_listed_with_its_reason() {
    let (scratch, flags) = (mixed(), "--exclude *.old --select fsa");
    let counts = "skipped 6 (1 of no known format, 1 link, 1 archive, 1 excluded file, 1 excluded directory, 1 not selected): 0 errors";
    assert!(!scratch.run(&format!("check {flags}")).exits(0).says(counts).out.contains("g.fsa"));
    scratch.run(&format!("check {flags} --show-skipped")).says("skipped: g.fsa: it is a symbolic link");

    let records = scratch.check(&format!("{flags} --show-skipped")).records();
    let reasons: Vec<&str> = records.iter().filter_map(|record| record["skipped"].as_str()).collect();
    assert_eq!(
        reasons,
        ["not-selected", "archive", "unknown-format", "excluded", "excluded-directory", "link"]
    );

    let report = |format| scratch.run(&format!("check {flags} --show-skipped --output-format {format}"));
    let document: Value = serde_json::from_str(&report("json").out).unwrap();
    assert_eq!(document["skipped"][5], json!({ "path": "g.fsa", "skipped": "link" }));
    assert_eq!([&document["summary"]["skipped"], &document["summary"]["skipped_by_reason"]["link"]], [6, 1]);
    let sarif = report("sarif");
    assert!(sarif.err.contains("g.fsa") && serde_json::from_str::<Value>(&sarif.out).is_ok());
}

#[test]
fn require_files_fails_a_run_that_checked_nothing() {
    let scratch = Scratch::with(&[("docs/a.txt", b"text"), ("a.fsa", &sound())]);
    scratch.run("check docs").exits(0);
    scratch.run("check docs --require-files").exits(1).says("no file was checked");
    scratch.run("check docs --require-files --exit-zero").exits(0);
    scratch.run("check --require-files --select flex").exits(1);
    scratch.run("check --require-files").exits(0);
}

#[test]
fn selecting_or_ignoring_a_format_skips_whole_files() {
    let scratch = Scratch::with(&[
        ("a.fsa", &sound()),
        ("b.tables", &sample("flex/calculator.tables")[..99]),
        ("c.tables", b"<html>"),
    ]);
    for flags in ["--select fsa", "--select fsa/cycle,file", "--ignore flex", "--select * --ignore flex/*"] {
        scratch.check(flags).exits(0).gives(&["a.fsa valid"]);
    }
    scratch.check("b.tables --ignore flex").exits(0).gives(&[]);
    scratch.check("b.tables --ignore flex --select flex/truncated").gives(&["b.tables error flex/truncated"]);
    scratch.check("b.tables --previous a.fsa --select fsa").exits(1).says("file/format-lost");
}

#[test]
fn no_mix_of_severities_passes_a_file_whose_checks_were_cut_short() {
    let mut cut = sound()[..1000].to_vec();
    cut[4..8].fill(0x7f);
    for severities in [
        "'fsa/truncated' = 'off'\n'fsa/version' = 'warning'",
        "'fsa/*' = 'warning'",
        "'*' = 'warning'",
        "'*' = 'off'\n'file/unchecked' = 'warning'",
    ] {
        let scratch = Scratch::with(&[
            ("a.fsa", &cut),
            ("fmtlint.toml", format!("[severity]\n{severities}").as_bytes()),
        ]);
        let run = scratch.check("").exits(1).says("file/unchecked");
        assert_eq!(run.err.contains("it stays an error"), severities.contains("unchecked"), "{run:?}");
    }
    let scratch = Scratch::with(&[("a.fsa", &sound()), ("fmtlint.toml", b"[severity]\n'*' = 'warning'")]);
    scratch.check("--max-file-size 10").exits(1).gives(&["a.fsa error file/too-large"]);
}
