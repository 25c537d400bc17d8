//! Baselines: known damage is passed over, and anything new is not.

use std::fs;

use crate::support::*;

fn adopted() -> Scratch {
    let scratch =
        Scratch::with(&[("data/b.fsa", &suspect()), ("data/a.fsa", &damaged()), ("fine.fsa", &sound())]);
    scratch.run("check --write-baseline known.json").exits(0).says("2 in the baseline");
    scratch
}

/// The fixture is version 1 as released. It must open in every later release.
#[test]
fn version_1_is_written_and_read() {
    let released = include_str!("../fixtures/baseline-v1.json");
    let scratch = adopted();
    assert_eq!(String::from_utf8(scratch.read("known.json")).unwrap(), released);
    scratch.write("known.json", format!("\u{feff}{}", released.replace('\n', "\r\n")));
    let run = scratch.check("data --baseline known.json --deny-warnings").exits(0);
    assert_eq!(run.records()[0]["baselined"], 1);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn entries_hold_from_any_directory_and_for_any_name() {
    let scratch = adopted();
    scratch.write(raw_name(b"data/caf\xe9\n\""), damaged());
    scratch.run("check --write-baseline known.json").exits(0);
    let mut check = scratch.fmtlint("check --baseline ../known.json --deny-warnings");
    check.current_dir(scratch.path("data")).run().exits(0).says("3 in the baseline");
}

#[test]
fn new_damage_to_a_listed_file_and_a_copy_of_it_are_reported() {
    let scratch = adopted();
    scratch.write("data/c.fsa", damaged());
    let mut worse = damaged();
    worse[9] ^= 1;
    scratch.write("data/a.fsa", worse);
    let expected = [
        "data/a.fsa error fsa/checksum",
        "data/b.fsa valid",
        "data/c.fsa error fsa/checksum",
        "known.json warning file/stale-baseline",
    ];
    scratch.check("data --baseline known.json").exits(1).gives(&expected);
}

#[test]
fn entries_for_mended_and_missing_files_are_stale_if_they_were_looked_for() {
    let scratch = adopted();
    scratch.write("data/a.fsa", sound());
    fs::remove_file(scratch.path("data/b.fsa")).unwrap();
    let run = scratch.run("check --baseline known.json").exits(0);
    run.says("fsa/checksum in data/a.fsa is stale: the file has changed")
        .says("data/b.fsa is stale: the file is gone");
    scratch.check("fine.fsa --baseline known.json --deny-warnings").exits(0);
}

#[test]
fn a_file_that_went_unchecked_cannot_be_listed() {
    let scratch = Scratch::with(&[("a.fsa", &sound())]);
    scratch
        .check("a.fsa --max-file-size 10 --write-baseline known.json")
        .exits(1)
        .gives(&["a.fsa error file/too-large"]);
}

#[test]
fn a_bad_baseline_is_refused_and_nothing_else_is_overwritten() {
    let scratch = adopted();
    for (text, refusal) in [
        ("{\n\"version\": 2, \"other\": 1}", "known.json:2:1: the baseline has version 2"),
        ("<<<<<<< HEAD", "known.json:1:1: the file holds the markers of a merge conflict"),
        ("{\"version\":1,\"entries\":[\n{\"path\":\"a\",\"rule\":\"b\",\"hash\":\"c\"}]}", "known.json:2:"),
    ] {
        scratch.write("known.json", text);
        scratch.run("check --baseline known.json").refuses(refusal);
    }
    scratch.run("check --baseline gone.json").refuses("cannot read");
    scratch.run("check --write-baseline fine.fsa").refuses("remove the file");
    assert_eq!(scratch.read("fine.fsa"), sound());
}

#[test]
fn a_run_that_could_not_check_loses_no_entry() {
    let scratch = Scratch::with(&[("data/a", &damaged())]);
    scratch.run("check data --write-baseline known.json").exits(0);
    let written = scratch.read("known.json");
    scratch.run("check dtaa --write-baseline known.json").exits(2).says("known.json was not written");
    scratch.run("check data --write-baseline known.json --max-file-size 10").exits(1);
    assert_eq!(scratch.read("known.json"), written);
    scratch.run("check data --write-baseline new.json --output-file new.json").refuses("never changed");
}

#[test]
fn a_known_file_leaves_no_note_and_standard_input_is_never_gone() {
    let cycle = sample("fsa/damaged-cycle.fsa");
    let scratch = Scratch::with(&[("a", &cycle)]);
    assert!(scratch.check("a").record()["notes"].is_array());
    scratch.fmtlint("check a - --write-baseline known.json").feed(&cycle).exits(0);
    assert!(scratch.check("--baseline known.json").gives(&["a valid"]).record()["notes"].is_null());
}

#[test]
fn a_mistake_in_the_configs_baseline_is_shown_under_its_short_path() {
    let scratch = Scratch::with(&[("known.json", b"[")]);
    scratch.write("fmtlint.toml", "baseline = \"known.json\"\n");
    scratch.run("check").exits(2).says(" known.json:1:");
}
