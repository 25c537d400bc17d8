//! Unchanged files whose companions change.

use super::*;

/// Asserts that the hook, and then a range, report this rule on this file.
#[track_caller]
fn stops(scratch: &Scratch, path: &str, rule: &str) {
    scratch.git("add -A");
    let staged = scratch.check("--staged");
    scratch.git("commit -qm change");
    for run in [staged, scratch.check("--range HEAD~..HEAD")] {
        let records = run.exits(1).records();
        let record = records.iter().find(|record| record["path"] == path).map(brief);
        assert!(record.as_ref().is_some_and(|record| record.contains(rule)), "{records:?}");
    }
}

fn database() -> Scratch {
    let scratch = Scratch::repository(&[("db/db.idx", &sample("xpat/db.idx"))]);
    scratch.write_database("db");
    scratch
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn a_text_behind_a_link_in_another_directory_is_followed() {
    let scratch = database();
    scratch.write("texts/all", sample("xpat/db.txt"));
    fs::remove_file(scratch.path("db/db.txt")).unwrap();
    symlink("../texts/all", scratch.path("db/db.txt")).unwrap();
    commit(&scratch, "notes", b"");
    assert_eq!(scratch.check("--rev HEAD").exits(0).out, scratch.check("").out);
    scratch.write("texts/all", "short");
    stops(&scratch, "db/db.rgn", "xpat/pointer-bounds");
}

#[test]
fn a_text_in_another_directory_rechecks_its_database_whichever_is_named() {
    let scratch = database();
    let dictionary =
        String::from_utf8(sample("xpat/db.dd")).unwrap().replace(">db.txt<", ">../texts/db.txt<");
    scratch.git("add -A");
    scratch.git("rm -qf db/db.txt");
    stage(&scratch, "texts/db.txt", &sample("xpat/db.txt"));
    stage(&scratch, "other/notes", b"");
    commit(&scratch, "db/db.dd", dictionary.as_bytes());
    scratch.write("texts/db.txt", "short");
    stops(&scratch, "db/db.rgn", "xpat/pointer-bounds");
    for root in ["db", "texts"] {
        scratch.check(&format!("--range HEAD~..HEAD {root}")).exits(1).says("db/db.rgn");
    }
    scratch.check("--range HEAD~..HEAD other").exits(0).gives(&[]);
    scratch.git("checkout -q HEAD~");
    fs::remove_file(scratch.path("texts/db.txt")).unwrap();
    scratch.git("add -A");
    scratch.check("--staged").says("xpat/missing-file");
}

#[test]
fn a_companion_that_git_tracks_never_comes_from_the_disk() {
    let scratch = database();
    stage(&scratch, "fmtlint.toml", b"[[override]]\npaths = ['exports']\ndictionary = 'db/db.dd'");
    commit(&scratch, "exports/a", &sample("xpat/paragraphs.exp"));
    scratch.git("rm -q --cached db/db.dd");
    scratch.check("--staged").exits(1).says("is not in the commit");
    // The framework lists no deleted file.
    scratch.check("--staged --from-pre-commit").exits(1).says("exports/a");
    scratch.check("--staged --from-pre-commit fmtlint.toml").exits(1).says("exports/a");
    scratch.git("commit -qm gone");
    scratch.check("--range HEAD~..HEAD").exits(1).says("is not in the commit");
    scratch.git("clone -q --bare . ../bare");
    check_in(&scratch, "../bare", "--rev HEAD~ --dictionary db/db.dd exports").gives(&["exports/a valid"]);
    check_in(&scratch, "../bare", "--rev HEAD --dictionary db/db.dd").refuses("db.dd is unusable");
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn a_changed_scanner_rechecks_its_tables_and_other_sources_read_nothing() {
    if !has_tool("flex --version") {
        return;
    }
    let scratch = committed(&[]);
    let generate = |rules: &str, tables: &str| {
        scratch.write("src/lex.l", format!("%option noyywrap\n%%\n{rules}"));
        let arguments = [&format!("--tables-file={tables}"), "-o", "lex.c", "lex.l"];
        scratch.command("flex").args(arguments).current_dir(scratch.path("src")).run().exits(0);
    };
    generate("a ;\n", "lex.tables");
    commit(&scratch, "src/old.fsa", &damaged());
    generate("a ;\nbc ;\n", "/dev/null");
    stops(&scratch, "src/lex.tables", "flex/scanner-");

    for unrelated in ["lex.c", "lex.tables", "old.fsa"] {
        fs::remove_file(object_path(&scratch, &format!("HEAD:src/{unrelated}"))).unwrap();
    }
    scratch.write("src/main.c", "int main;");
    scratch.git("add src/main.c");
    scratch.check("--staged").exits(0).gives(&[]);
}

#[test]
fn a_companion_whose_blob_is_missing_is_reported() {
    let scratch = database();
    commit(&scratch, "notes", b"");
    fs::remove_file(object_path(&scratch, "HEAD:db/db.txt")).unwrap();
    scratch.check("--rev HEAD db/db.rgn").exits(2).says("cannot read a companion");
}
