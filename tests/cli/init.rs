//! `fmtlint init`

use std::fs;

use crate::support::*;

fn project_tree() -> Scratch {
    let scratch = Scratch::with(&[
        ("words/a.fsa", &sound()),
        ("words/deep/b.fsa", &sound()),
        ("genes/contigs.fsa", b">contig\nACGT\n"),
        ("lex.yy.tables", &sample("flex/calculator.tables")),
        ("docs/memo.tioga", &sample("tioga/memo.tioga")),
        ("docs/note.tioga", b"Plain text.\n"),
        ("queries/[odd], name", &sample("ptkq/json-values.ptkq")),
        ("!bang ", &sample("ptkq/json-values.ptkq")),
    ]);
    scratch.write_database("db");
    scratch.write("db/db.idx", sample("xpat/db.idx"));
    scratch
}

#[test]
#[cfg_attr(windows, ignore = "Windows drops the blank that ends a name")]
fn the_draft_is_short_and_a_sound_tree_passes_it() {
    let scratch = project_tree();
    let before = scratch.check("--deny-warnings").exits(0).records();
    scratch.run("init").exits(0).says("Wrote fmtlint.toml").says("*.fsa -text");
    insta::assert_snapshot!(String::from_utf8(scratch.read("fmtlint.toml")).unwrap());
    let after = scratch.check("--deny-warnings").exits(0);
    assert_eq!((after.records(), &*after.err), (before, ""));
}

#[test]
fn any_later_replacement_is_caught() {
    let scratch = project_tree();
    scratch.run("init").exits(0);
    let checked = scratch.check("").records();
    for path in
        checked.iter().map(|record| record["path"].as_str().unwrap()).filter(|path| !path.contains("note"))
    {
        let sound = scratch.read(path);
        scratch.write(path, "some other text\n");
        let records = scratch.check("").exits(1).records();
        assert!(
            records.iter().any(|record| record["path"] == path && record["verdict"] == "error"),
            "{path}"
        );
        scratch.write(path, sound);
    }
    fs::remove_file(scratch.path("db/db.dd")).unwrap();
    scratch.check("").exits(1).says("db.dd is unusable");
}

#[test]
fn nothing_is_overwritten() {
    let scratch = Scratch::with(&[("a.fsa", &sound()), (".fmtlint.toml", b"# mine")]);
    scratch.run("init").refuses(".fmtlint.toml exists");
    scratch.run("init --print").exits(0).says("paths = [\"./a.fsa\"]");
    scratch.write(".gitattributes", "* text");
    scratch.run("init --gitattributes").exits(0).says("Added 1 line");
    scratch.run("init --gitattributes").exits(0).says("needs no more lines");
    assert_eq!(
        [scratch.read(".gitattributes"), scratch.read(".fmtlint.toml")],
        [&b"* text\n*.fsa -text\n"[..], b"# mine"]
    );
    assert!(!scratch.path("fmtlint.toml").exists());
}

#[test]
fn the_attributes_keep_git_from_converting_the_files_and_their_text() {
    if !has_git() {
        return;
    }
    let scratch = project_tree();
    scratch.write(".gitattributes", "* text eol=crlf\n");
    scratch.run("init --gitattributes").exits(0);
    for command in ["init -q -b main", "add -A", "commit -qm first", "clone -q . ../copy"] {
        scratch.git(command);
    }
    scratch.fmtlint("check --deny-warnings").current_dir(scratch.path("../copy")).run().exits(0);
}

#[test]
fn damaged_files_are_pinned_but_teach_no_rule_and_excluded_ones_are_left_out() {
    let scratch = Scratch::with(&[("a.fsa", &damaged()), ("target/b.tioga", &sample("tioga/memo.tioga"))]);
    scratch.run("init --exclude target").exits(0).says("findings in 1 of them");
    let config = String::from_utf8(scratch.read("fmtlint.toml")).unwrap();
    assert!(
        config.contains("format = \"fsa\"") && !config.contains("[[rule]]") && !config.contains("tioga"),
        "{config}"
    );
    scratch.check("").gives(&["a.fsa error fsa/checksum"]);
}
