//! Shallow, partial, sparse and linked work trees.

use super::*;

fn clone(origin: &Scratch, options: &str) -> Scratch {
    origin.git("config uploadpack.allowFilter true");
    let scratch = Scratch::new();
    scratch.git(&format!("clone -q {options} file://{} .", origin.root.display()));
    scratch
}

#[test]
fn a_shallow_clone_is_told_how_to_get_the_merge_base() {
    let origin = committed(&[("a", &sound())]);
    origin.git("checkout -qb topic");
    commit(&origin, "b", &damaged());
    origin.git("checkout -q main");
    commit(&origin, "c", b"");
    let scratch = clone(&origin, "--depth 1 --no-single-branch");
    scratch.check("--range main..origin/topic").refuses("git fetch --unshallow");
    scratch.check("--range HEAD~..HEAD").refuses("fetch-depth: 0");
    scratch.git("fetch -q --unshallow");
    scratch.check("--range main..origin/topic").gives(&["b error fsa/checksum"]);
}

#[test]
fn a_partial_clone_fetches_nothing_and_passes_nothing_that_it_lacks() {
    let origin = committed(&[("a", &sound())]);
    commit(&origin, "a", &dictionary(3));
    let scratch = clone(&origin, "--filter=blob:none");
    let before = scratch.git("count-objects -v").out;
    scratch.check("--rev HEAD~").exits(2).says("never fetches").gives(&["a error file/unreadable"]);
    scratch.check("--range HEAD~..HEAD").exits(2).says("cannot read its previous version");
    scratch.check("--range HEAD~..HEAD --accept-changes").exits(0);
    assert_eq!(scratch.git("count-objects -v").out, before);
    scratch.git("diff --stat HEAD~...HEAD");
    scratch.check("--range HEAD~..HEAD").gives(&["a valid"]);
}

#[test]
fn a_sparse_clone_reads_only_what_the_commit_touches() {
    let origin = committed(&[("app/a", &sound())]);
    origin.write_database("db");
    commit(&origin, "db/.gitattributes", b"* -text");
    origin.git("checkout -qb topic");
    commit(&origin, "db/far.fsa", &dictionary(4));
    origin.git("checkout -q main");
    for index in ["--sparse-index", "--no-sparse-index"] {
        let scratch = clone(&origin, "--filter=blob:none --sparse");
        scratch.git(&format!("sparse-checkout set {index} app"));
        stage(&scratch, "app/notes.c", b"text");
        stage(&scratch, "app/a", &dictionary(2));
        assert_eq!(scratch.check("--staged").exits(0).gives(&["app/a valid"]).err, "");
        scratch.git("commit -qm ours");
        scratch.git("merge -q --no-commit origin/topic");
        scratch.check("--staged").exits(0).says("has not fetched").gives(&[]);
    }
}

#[test]
fn a_hook_that_changes_directory_works_in_a_linked_work_tree() {
    let config = b"[[rule]]\nid = 'site/few'\nformat = 'fsa'\npaths = ['data/*']\nmessage = 'm'\nrequire.words.max = 2";
    let scratch = committed(&[("sub/fmtlint.toml", config), ("sub/data/a", &dictionary(1))]);
    write_script(
        &scratch,
        ".git/hooks/pre-commit",
        &format!("#!/bin/sh\ncd sub && '{FMTLINT}' check --staged data"),
    );
    scratch.git("worktree add -q ../linked");
    for tree in [".", "../linked"] {
        scratch.write(format!("{tree}/sub/data/a"), dictionary(3));
        scratch.try_git(&format!("-C {tree} commit -qam more")).exits(1).says("site/few").says(" data/a");
        scratch.write(format!("{tree}/sub/data/a"), dictionary(2));
        scratch.git(&format!("-C {tree} commit -qam more"));
    }
}
