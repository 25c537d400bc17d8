//! `check --staged`, with real git.

use std::fs;

use crate::git::{committed, stage};
use crate::support::*;

#[test]
fn the_index_is_judged_and_not_the_work_tree() {
    let files: [(&str, &[u8]); 5] = [
        ("a", &damaged()),
        ("b", &sound()),
        ("c.txt", b"text"),
        ("skip/d", &damaged()),
        ("fmtlint.toml", b"exclude = ['skip']"),
    ];
    let scratch = Scratch::repository(&files);
    [("a", sound()), ("b", damaged()), ("untracked", damaged()), ("intended", damaged())]
        .into_iter()
        .for_each(|(name, bytes)| scratch.write(name, bytes));
    scratch.git("add --intent-to-add intended");
    scratch.check("--staged").exits(1).gives(&["a error fsa/checksum", "b valid"]);
}

#[test]
fn only_changes_are_checked_unless_files_are_named() {
    let scratch = committed(&[("old", &damaged()), ("sub/old", &damaged())]);
    scratch.check("--staged").exits(0).gives(&[]);
    stage(&scratch, "sub/new", &sound());
    stage(&scratch, "new", &sound());
    scratch.check("--staged sub old").gives(&["old error fsa/checksum", "sub/new valid"]);
    scratch.check("--staged nowhere").refuses("nowhere is not in git's index");
    scratch.git("config diff.relative true");
    let from_sub =
        scratch.fmtlint("check --staged --output-format jsonl").current_dir(scratch.path("sub")).run();
    from_sub.gives(&["../new valid", "new valid"]);
}

#[test]
fn damage_by_gits_conversion_comes_with_a_line_that_prevents_it() {
    for name in ["data/a.exp", "data/an [odd] \"name\"\n*"] {
        let scratch = Scratch::repository(&[
            (".gitattributes", b"* text eol=lf\n"),
            (name, &sample("xpat/paragraphs.exp")),
        ]);
        scratch.check("").exits(0);
        let cause = scratch.check("--staged").exits(1).record()["cause"].clone();
        let line = cause["gitattributes"].as_str().unwrap();
        assert_eq!(cause["id"], "line-endings");
        scratch.run("check --staged").says(line);
        scratch.write(".gitattributes", format!("* text eol=lf\n{line}\n"));
        scratch.git("add --renormalize .");
        scratch.check("--staged").exits(0);
    }
}

#[test]
fn head_is_the_last_accepted_version_even_through_a_rename() {
    let config =
        b"[[rule]]\nid = 'site/words'\nformat = 'fsa'\nmessage = 'm'\nrequire.words.never_decreases = true";
    let memo = sample("tioga/memo.tioga");
    let scratch = committed(&[("fmtlint.toml", config), ("a.fsa", &dictionary(100)), ("memo.tioga", &memo)]);
    scratch.git("mv a.fsa b.fsa");
    stage(&scratch, "b.fsa", &dictionary(99));
    stage(&scratch, "memo.tioga", &memo[..40]);
    let run =
        scratch.check("--staged").gives(&["b.fsa error site/words", "memo.tioga error file/format-lost"]);
    run.says("FMTLINT_ACCEPT_CHANGES=1");
    scratch.fmtlint("check --staged").env("FMTLINT_ACCEPT_CHANGES", "1").run().exits(0);
    scratch.fmtlint("check --staged").env("FMTLINT_ACCEPT_CHANGES", "0").run().exits(1);
}

#[test]
#[cfg_attr(windows, ignore = "needs Unix")]
fn deletions_links_and_submodules_are_passed_over() {
    let inner = committed(&[("bad", &damaged())]);
    let scratch = committed(&[("gone", &sound()), ("link.fsa", &sound())]);
    scratch.git("rm -q gone link.fsa");
    symlink("PTKQ", scratch.path("link.fsa")).unwrap();
    scratch.git(&format!("-c protocol.file.allow=always submodule -q add {} inner", inner.root.display()));
    scratch.git("add -A");
    scratch.check("--staged").exits(0).gives(&[]);
    stage(&inner, "new", &sound());
    inner.check("--staged").gives(&["new valid"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn any_name_will_do() {
    let scratch = Scratch::repository(&[]);
    let names: [&[u8]; 5] = [b"-", b"-dash", b"a b\nc\t", b"caf\xe9", b":(top)*"];
    names.iter().for_each(|name| scratch.write(raw_name(name), damaged()));
    scratch.git("add -A");
    for named in [&[][..], &names] {
        let run = scratch.fmtlint("check --staged --").args(named.iter().map(|name| raw_name(name))).run();
        run.exits(1).says(": 5 errors").says(r"a b\nc\t").says(r"caf\xe9");
    }
    scratch.git("commit -qm first");
    scratch.run("check --rev HEAD").exits(1).says(": 5 errors").says(r"caf\xe9");
}

#[test]
fn companions_come_from_the_index_and_their_change_rechecks_the_files() {
    let scratch = Scratch::repository(&[]);
    scratch.write_database("db");
    scratch.git("add -A");
    scratch.write("db/db.txt", "a shorter text");
    scratch.check("--staged").gives(&["db/db.dd warning xpat/missing-file", "db/db.rgn valid"]);
    scratch.git("commit -qm first");
    scratch.git("add -A");
    scratch.write_database("db");
    for arguments in ["--staged", "--staged db/db.txt"] {
        scratch
            .check(arguments)
            .gives(&["db/db.dd warning xpat/missing-file", "db/db.rgn error xpat/pointer-bounds"]);
    }
}

#[test]
fn a_blob_too_long_for_memory_is_checked_and_so_is_the_next() {
    let workloads = fmtlint_testkit::xpat::KIT.workloads;
    let long =
        workloads.iter().find(|workload| workload.name == "regions-be.exp").unwrap().specimen(5 << 20).bytes;
    let scratch = Scratch::repository(&[("a.exp", &long), ("b.bin", &vec![7; 4 << 20]), ("c", &damaged())]);
    scratch.check("--staged").gives(&["a.exp valid", "c error fsa/checksum"]);
}

#[test]
fn under_lfs_the_real_content_is_checked() {
    if !has_tool("git lfs version") {
        return;
    }
    let scratch = Scratch::repository(&[(".gitattributes", b"*.fsa filter=lfs -text\n")]);
    scratch.git("lfs install --local");
    stage(&scratch, "a.fsa", &damaged());
    stage(&scratch, "b.fsa", &sound());
    stage(&scratch, "c.fsa", lfs_pointer(9).as_bytes());
    scratch.git("cat-file blob :b.fsa").says("oid sha256:");
    scratch.write("a.fsa", sound());
    scratch.check("--staged").gives(&[
        "a.fsa error fsa/checksum",
        "b.fsa valid",
        "c.fsa error file/lfs-pointer",
    ]);
    fs::remove_dir_all(scratch.path(".git/lfs/objects")).unwrap();
    scratch.check("--staged a.fsa b.fsa").gives(&["a.fsa error file/lfs-pointer", "b.fsa valid"]);
}

#[test]
fn outside_a_repository_or_without_git_it_is_refused() {
    let scratch = Scratch::new();
    scratch.check("--staged").refuses("not a git repository");
    scratch.run("hook install").refuses("not a git repository");
    scratch.fmtlint("check --staged").env("PATH", "").run().refuses("cannot run git");
}

#[test]
fn a_change_to_a_named_dictionarys_text_rechecks_the_exports() {
    let config = b"[[override]]\npaths = ['exports']\ndictionary = 'db/db.dd'";
    let scratch =
        Scratch::repository(&[("fmtlint.toml", config), ("exports/a", &sample("xpat/paragraphs.exp"))]);
    scratch.write_database("db");
    scratch.git("add -A");
    scratch.git("commit -qm first");
    stage(&scratch, "db/db.txt", b"a shorter text");
    scratch.check("--staged").gives(&[
        "db/db.dd warning xpat/missing-file",
        "db/db.rgn error xpat/pointer-bounds",
        "exports/a error xpat/pointer-bounds",
    ]);
    scratch.git("rm -q db/db.dd");
    scratch.check("--staged").gives(&["db/db.rgn valid", "exports/a error file/unreadable"]);
}

#[test]
fn the_line_goes_into_the_nearest_attributes_file() {
    let export = sample("xpat/paragraphs.exp");
    let scratch = Scratch::repository(&[("sub/.gitattributes", b"* text eol=lf\n"), ("sub/deep/a", &export)]);
    scratch.run("check --staged").exits(1).says("`/deep/a -text` at the end of sub/.gitattributes");
    stage(&scratch, "sub/.gitattributes", b"* text eol=lf\n/deep/a -text\n");
    scratch.git("add --renormalize .");
    scratch.check("--staged").exits(0);
}

#[test]
fn a_converted_text_is_blamed_for_the_faults_of_its_regions() {
    let scratch = Scratch::repository(&[(".gitattributes", b"* text=auto\n")]);
    let built = fmtlint_testkit::xpat::Indexed::of(b"<P>One</P>\r\n<P>Two</P>\r\n");
    built
        .files()
        .iter()
        .filter(|(name, _)| *name != "db.idx")
        .for_each(|(name, bytes)| stage(&scratch, name, bytes));
    scratch.check("").exits(0);
    assert_eq!(scratch.check("--staged").exits(1).records()[1]["cause"]["gitattributes"], "/db.txt -text");

    let regions = built.regions.bytes();
    scratch.write("db.rgn", &regions[..regions.len() - 2]);
    scratch.git("add db.rgn");
    assert!(scratch.check("--staged").exits(1).records()[1]["cause"]["gitattributes"].is_null());
}

#[test]
fn a_file_that_is_only_intended_counts_as_absent() {
    let scratch = Scratch::repository(&[]);
    scratch.write_database("");
    scratch.write("a.fsa", sound());
    scratch.git("add db.dd db.rgn");
    scratch.git("add --intent-to-add db.txt a.fsa");
    scratch.check("--staged").exits(0).gives(&["db.dd warning xpat/missing-file", "db.rgn valid"]);
    scratch.check("--staged a.fsa").exits(0).gives(&[]);
}

#[test]
fn the_users_way_of_reading_pathspecs_hides_no_dictionary() {
    let scratch = Scratch::repository(&[]);
    scratch.write_database("sub");
    stage(&scratch, "sub/db.txt", b"short");
    for kind in ["LITERAL", "GLOB", "NOGLOB"] {
        scratch.fmtlint("check --staged").env(format!("GIT_{kind}_PATHSPECS"), "1").run().exits(1);
    }
}

#[test]
fn a_directory_need_not_be_on_disk_and_a_file_in_conflict_is_refused() {
    let scratch = committed(&[("gone/a", &sound()), ("b", &dictionary(1))]);
    scratch.git("branch other");
    for (branch, words) in [("other", 2), ("main", 3)] {
        scratch.git(&format!("checkout -q {branch}"));
        stage(&scratch, "b", &dictionary(words));
        scratch.git("commit -qm change");
    }
    scratch.try_git("merge other").exits(1);
    scratch.check("--staged b").refuses("b has a merge conflict");
    scratch.git("rm -qr gone");
    scratch.check("--staged gone").exits(0).gives(&[]);
}

#[test]
fn selecting_a_format_still_stops_a_file_that_lost_it() {
    let scratch = committed(&[("a", &sound())]);
    stage(&scratch, "a", &[0; 2300]);
    scratch.check("--staged --select fsa").gives(&["a error file/wrong-content file/format-lost"]);
}

#[test]
fn a_previous_version_finds_its_companions_in_its_own_commit() {
    let config = "[[rule]]\nid = 'site/order'\nformat = 'xpat'\nmessage = 'lost'\nrequire = { order_checked = { unchanged = true } }";
    let scratch = Scratch::repository(&[("fmtlint.toml", config.as_bytes())]);
    scratch.write_database("a/b");
    scratch.git("add -A");
    scratch.git("commit -qm first");
    scratch.git("rm -q a/b/db.dd");
    scratch.check("--staged").exits(0).gives(&["a/b/db.rgn valid"]);
    scratch.write("a/b/db.rgn", [sample("xpat/db.rgn"), vec![0; 8]].concat());
    scratch.git("add -A");
    scratch.check("--staged").gives(&["a/b/db.rgn error site/order"]);
}
