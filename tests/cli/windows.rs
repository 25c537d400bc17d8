//! What only Windows has: drives, shares, backslashes, wildcards that no shell expands, and files in use.

use std::ffi::OsString;
use std::fs::{self, File};
use std::os::windows::ffi::OsStringExt;
use std::os::windows::fs::OpenOptionsExt;

use crate::support::*;

fn two_files() -> Scratch {
    Scratch::with(&[("data/a.fsa", &sound()), ("data/old/b.fsa", &damaged())])
}

#[test]
fn arguments_may_have_backslashes_and_reports_never_do() {
    let scratch = two_files();
    scratch
        .check(r"data\old .\data\a.fsa")
        .gives(&["data/old/b.fsa error fsa/checksum", "./data/a.fsa valid"]);
    scratch.check(r"--exclude data\old").exits(0).gives(&["data/a.fsa valid"]);
    for format in ["full", "concise", "json", "sarif", "junit", "github", "gitlab"] {
        scratch.run(&format!(r"check data\old --output-format {format}")).exits(1).says("data/old/b.fsa");
    }
    scratch.run("check --write-baseline known.json").exits(0);
    assert!(String::from_utf8(scratch.read("known.json")).unwrap().contains(r#""data/old/b.fsa""#));
}

#[test]
fn every_spelling_of_a_path_meets_its_baseline_entry_and_its_globs() {
    let scratch = two_files();
    scratch.run("check --write-baseline known.json").exits(0);
    let root = scratch.root.to_str().unwrap();
    let (drive, rest) = root.split_at(2);
    for file in [
        format!(r"{root}\data\old\b.fsa"),
        format!(r"\\?\{root}\data\old\b.fsa"),
        format!("{}{}/data/old/b.fsa", drive.to_lowercase(), rest.replace('\\', "/")),
        format!(r"{rest}\data\old\b.fsa"),
        format!(r"{drive}data\old\b.fsa"),
    ] {
        scratch.fmtlint("check --baseline known.json").arg(&file).run().exits(0).says("1 in the baseline");
        scratch.fmtlint("check --force-exclude --exclude data/old/*").arg(&file).run().exits(0);
    }
    scratch.fmtlint("check --exclude").arg(format!(r"{root}\data\old")).run().exits(0).says("Checked 1 file");
}

#[test]
fn a_name_in_another_case_is_the_same_file() {
    let scratch = two_files();
    scratch.run("check --write-baseline known.json").exits(0);
    scratch.check(r"DATA\Old\B.FSA data\old --baseline known.json").exits(0).gives(&["data/old/b.fsa valid"]);
    let mut inside = scratch.fmtlint(r"check --baseline ..\known.json");
    inside.current_dir(scratch.path("DATA")).run().exits(0).says("1 in the baseline");
    scratch.check(r"--output-file DATA\A.FSA").refuses("never changed");
}

#[test]
fn a_file_outside_the_repository_has_a_uri_with_its_drive() {
    let (scratch, other) = (Scratch::new(), two_files());
    let drive = &other.root.to_str().unwrap()[..2];
    scratch.fmtlint("check --output-format sarif").arg(&other.root).run().says(&format!("file:///{drive}/"));
}

#[test]
fn wildcards_are_expanded_in_paths_and_left_alone_in_globs() {
    let scratch = two_files();
    scratch.check(r"data\*.FSA */*/?.fsa").gives(&["data/a.fsa valid", "data/old/b.fsa error fsa/checksum"]);
    scratch.check("--exclude */old").exits(0).gives(&["data/a.fsa valid"]);
    scratch.check("*.fsa").refuses("no file matches *.fsa");
}

#[test]
fn a_path_may_be_longer_than_260_characters() {
    let (deep, original) = (vec!["d".repeat(60); 6].join("/"), sample("ptkq/json-values.ptkq"));
    let scratch = Scratch::with(&[(&format!("{deep}/bad.ptkq"), &to_crlf(&original))]);
    scratch.check(&format!("--output-file {deep}/report")).exits(1);
    assert!(String::from_utf8(scratch.read(format!("{deep}/report"))).unwrap().contains(&deep));
    scratch.run(&format!("repair {deep}/bad.ptkq --output {deep}/good.ptkq")).exits(0);
    assert_eq!(scratch.read(format!("{deep}/good.ptkq")), original);
}

#[test]
fn a_name_need_not_be_unicode() {
    let scratch = Scratch::new();
    if fs::write(scratch.path(OsString::from_wide(&[0x61, 0xd800])), damaged()).is_err() {
        return eprintln!("skipped, since the file system refuses the name");
    }
    assert_eq!(scratch.check("").record()["path_bytes"], "Ye2ggA==");
    scratch.run("check --write-baseline known.json").exits(0);
    scratch.run("check --baseline known.json").exits(0).says("1 in the baseline");
}

#[test]
fn a_writer_that_shares_its_file_is_no_obstacle_and_one_that_does_not_is_named() {
    let scratch = two_files();
    let open =
        |sharing| File::options().write(true).share_mode(sharing).open(scratch.path("data/a.fsa")).unwrap();
    let only_with_readers = open(1);
    scratch.check("data/a.fsa").exits(0);
    drop(only_with_readers);
    let _with_nobody = open(0);
    scratch
        .check("data/a.fsa")
        .exits(2)
        .gives(&["data/a.fsa error file/unreadable"])
        .says("may still be writing");
}

#[test]
fn a_report_can_go_to_the_null_device() {
    two_files().run("check --output-file NUL").exits(1);
}

#[test]
fn a_manifest_and_a_drafted_config_have_forward_slashes() {
    let scratch = Scratch::with(&[("data/new/a.fsa", &sound())]);
    scratch.run(r"check data\new --write-manifest SUMS").exits(0);
    assert!(scratch.read("SUMS").ends_with(b"  data/new/a.fsa\n"));
    scratch.write("data/new/a.fsa", dictionary(3));
    scratch.check("data --manifest SUMS").gives(&["data/new/a.fsa error file/digest"]);
    scratch.run("init").exits(0);
    assert!(String::from_utf8(scratch.read("fmtlint.toml")).unwrap().contains("data/"));
}
