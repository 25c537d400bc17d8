//! `repair`, and the cause in reports.

use std::fs;

use crate::support::*;

fn converted() -> (Scratch, Vec<u8>) {
    let original = sample("ptkq/json-values.ptkq");
    (Scratch::with(&[("bad.ptkq", &to_crlf(&original))]), original)
}

#[test]
fn a_reversible_accident_is_named_in_every_report_and_undone_into_a_new_file() {
    let (scratch, original) = converted();
    let cause = scratch.check("").record()["cause"].clone();
    assert_eq!([&cause["id"], &cause["evidence"]], ["line-endings", "proof"]);
    for format in ["full", "concise", "json", "sarif", "junit", "github", "gitlab"] {
        scratch.run(&format!("check --output-format {format}")).says("line-endings").says("fmtlint repair");
    }
    scratch.run("repair bad.ptkq --output good.ptkq").exits(0).says("confirmed by").says("checksum");
    assert_eq!((scratch.read("good.ptkq"), scratch.read("bad.ptkq")), (original.clone(), to_crlf(&original)));
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn nothing_is_ever_overwritten() {
    let (scratch, original) = converted();
    symlink("elsewhere", scratch.path("link")).unwrap();
    for taken in ["bad.ptkq", "link", "."] {
        scratch.run(&format!("repair bad.ptkq --output {taken}")).refuses("never overwrites");
    }
    scratch.run("repair bad.ptkq --output no/such/directory").refuses("cannot write");
    assert_eq!(scratch.read("bad.ptkq"), to_crlf(&original));
    assert_eq!(fs::read_dir(&scratch.root).unwrap().count(), 2);
}

#[test]
fn what_cannot_be_undone_is_refused_and_nothing_is_written() {
    let scratch = Scratch::with(&[
        ("cut", &sound()[..1000]),
        ("field", &damaged()),
        ("fine", &sound()),
        ("text", b"hello"),
    ]);
    for name in ["cut", "field", "fine", "text"] {
        scratch.run(&format!("repair {name} --output new")).exits(1).says("was not repaired");
        assert!(!scratch.path("new").exists());
    }
    assert!(scratch.check("field").record()["cause"].is_null());
    scratch.check("cut").says("cut-short").says("1300");
}

#[test]
fn a_walk_recognises_a_signature_that_an_accident_has_changed() {
    let as_utf8: String = sample("flex/calculator.tables").iter().map(|&byte| char::from(byte)).collect();
    let record = Scratch::with(&[("unnamed", as_utf8.as_bytes())]).check("").exits(1).record();
    assert_eq!([&record["format"], &record["cause"]["id"]], ["flex", "re-encoded"]);
}

#[test]
fn a_pointer_and_standard_output_are_refused_with_the_reason() {
    let scratch = Scratch::with(&[("a.fsa", lfs_pointer(9).as_bytes())]);
    scratch.run("repair a.fsa --output new").exits(1).says("git lfs pull");
    scratch.run("repair a.fsa --output -").refuses("not standard output");
}
