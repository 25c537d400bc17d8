//! The hooks on either side of a push, through real pushes.

use super::*;

/// Runs a test with each hook. The remote `origin` already has `old.fsa`, which is damaged, and `a.fsa`.
fn on_both_sides(test: impl Fn(&Scratch)) {
    for (kind, place) in [("pre-push", "."), ("pre-receive", "../server")] {
        let scratch = with_server();
        scratch.write(format!("{place}/fmtlint.toml"), NEVER_FEWER_WORDS);
        run_in(&scratch, place, &format!("hook install --type {kind}")).exits(0);
        test(&scratch);
    }
}

fn with_server() -> Scratch {
    let scratch = committed(&[("old.fsa", &damaged()), ("a.fsa", &dictionary(10))]);
    scratch.git("clone -q --bare . ../server");
    scratch.git("remote add origin ../server");
    scratch.git("fetch -q origin");
    scratch
}

/// Puts a branch on the server past both hooks.
fn force_through(scratch: &Scratch, branch: &str) {
    scratch.git(&format!("-C ../server fetch -q ../project +{branch}:{branch}"));
    scratch.git("fetch -q origin");
}

#[track_caller]
fn refused(scratch: &Scratch, arguments: &str, rule: &str) -> Run {
    let run = scratch.try_git(&format!("push -q origin {arguments}")).exits(1).says(rule);
    assert!(![&run.out, &run.err].iter().any(|text| text.contains("old.fsa")), "{run:?}");
    run
}

#[test]
fn a_push_is_judged_by_what_it_brings() {
    on_both_sides(|scratch| {
        commit(scratch, "sub/b.fsa", &damaged());
        refused(scratch, "main", "fsa/checksum").says(" sub/b.fsa").says("refs/heads/main");
        refused(scratch, "main:new", "fsa/checksum").says("refs/heads/new");
        commit(scratch, "sub/b.fsa", &sound());
        scratch.git("push -q origin main main:new");
        commit(scratch, "a.fsa", &dictionary(9));
        refused(scratch, "main", "site/words");
        scratch.git("push -q origin :new main~2:refs/heads/earlier");
    });
}

#[test]
fn old_damage_does_not_block_a_merge_or_a_rebase_that_takes_it_along() {
    on_both_sides(|scratch| {
        scratch.git("checkout -qb topic");
        commit(scratch, "ours.fsa", &sound());
        scratch.git("push -q origin topic");
        scratch.git("checkout -q main");
        stage(scratch, "theirs.fsa", &damaged());
        commit(scratch, "a.fsa", &dictionary(2));
        force_through(scratch, "main");
        scratch.git("checkout -q topic");
        scratch.git("merge -q --no-edit main");
        scratch.git("push -q origin topic");
        scratch.git("rebase -q --force-rebase main");
        commit(scratch, "ours.fsa", &damaged());
        refused(scratch, "+topic", "ours.fsa");
        scratch.git("push -q origin +topic~:topic");
    });
}

#[test]
fn a_merge_of_two_sound_branches_can_break_a_database() {
    on_both_sides(|scratch| {
        scratch.write_database("db");
        fs::remove_file(scratch.path("db/db.rgn")).unwrap();
        commit(scratch, "notes", b"");
        scratch.git("branch topic");
        commit(scratch, "db/db.txt", b"short");
        scratch.git("checkout -q topic");
        commit(scratch, "db/db.rgn", &sample("xpat/db.rgn"));
        ["main", "topic"].iter().for_each(|branch| force_through(scratch, branch));
        scratch.git("merge -q --no-edit main");
        refused(scratch, "topic", "xpat/pointer-bounds");
        refused(scratch, "topic:main", "xpat/pointer-bounds");
    });
}

#[test]
fn a_forced_push_is_compared_with_what_it_replaces() {
    on_both_sides(|scratch| {
        commit(scratch, "a.fsa", &dictionary(30));
        scratch.git("push -q origin main");
        stage(scratch, "a.fsa", &dictionary(20));
        scratch.git("commit -q --amend -m fewer");
        refused(scratch, "+main", "site/words");
    });
}

#[test]
fn every_tag_is_checked_whatever_it_leads_to() {
    on_both_sides(|scratch| {
        scratch.git("tag -a -m known known");
        scratch.git("push -q origin known");
        commit(scratch, "sub/b.fsa", &damaged());
        for (tag, object) in [("commit", "HEAD"), ("tree", "HEAD:sub"), ("blob", "HEAD:sub/b.fsa")] {
            scratch.git(&format!("tag -a -m m {tag} {object}"));
            refused(scratch, tag, "fsa/checksum").says(&format!("refs/tags/{tag}"));
        }
        commit(scratch, "sub/b.fsa", &sound());
        refused(scratch, "main commit", "refs/tags/commit");
    });
}

#[test]
fn the_first_push_to_an_empty_server_is_checked_whole() {
    let scratch = committed(&[("a", &damaged())]);
    scratch.git("init -q --bare ../server");
    run_in(&scratch, "../server", "hook install --type pre-receive").exits(0).says("the defaults apply");
    scratch.try_git("push -q ../server main").exits(1).says("fsa/checksum");
    run_in(&scratch, "../server", "hook uninstall --type pre-receive").exits(0).says("Removed");
    scratch.run("hook install --type pre-push").exits(0);
    scratch.try_git("push -q ../server main").exits(1).says("fsa/checksum");
}

#[test]
fn a_server_heeds_its_own_config_and_runs_no_filter() {
    let scratch =
        committed(&[("fmtlint.toml", b"exclude = ['*.fsa']"), (".gitattributes", b"*.fsa filter=z")]);
    scratch.git("clone -q . ../server");
    scratch.git("-C ../server config receive.denyCurrentBranch updateInstead");
    write_script(&scratch, "../filter", &format!("#!/bin/sh\ntouch '{}'", scratch.path("ran").display()));
    scratch.git(&format!("-C ../server config filter.z.smudge {}", scratch.path("../filter").display()));
    run_in(&scratch, "../server", "hook install --type pre-receive --config fmtlint.toml")
        .refuses("a push could change");
    run_in(&scratch, "../server", "hook install --type pre-receive").exits(0);
    commit(&scratch, "data/a.fsa", &damaged());
    scratch.try_git("push -q ../server main").exits(1).says(" data/a.fsa");

    scratch.write("../admin/site.toml", "exclude = ['data/*.fsa']");
    run_in(&scratch, "../server", "hook install --type pre-receive --config ../admin/site.toml").exits(0);
    scratch.git("push -q ../server main:other");
    assert!(!scratch.path("ran").exists());
}

#[test]
fn a_tree_with_a_path_that_leads_outside_is_refused() {
    let scratch = with_server();
    let entry = format!("040000 tree {}\t..\n", object_id(&scratch, "HEAD^{tree}"));
    let tree = scratch.command("git").arg("mktree").feed(entry.as_bytes()).exits(0).out;
    scratch.check(&format!("--rev {tree}")).refuses("a path that no checkout could");
}

#[test]
fn input_that_is_not_gits_is_refused() {
    let scratch = with_server();
    scratch.fmtlint("check --pre-receive").feed(b"main\n").refuses("OLD NEW REF");
    let unknown = format!("{} {} refs/heads/a\n", "0".repeat(40), "1".repeat(40));
    scratch.fmtlint("check --pre-receive").feed(unknown.as_bytes()).refuses("is missing");
}

#[test]
fn a_branch_cannot_advance_to_damage_that_another_has_mended() {
    on_both_sides(|scratch| {
        scratch.git("checkout -qb topic");
        commit(scratch, "b.fsa", &damaged());
        commit(scratch, "b.fsa", &sound());
        scratch.git("push -q origin topic");
        refused(scratch, "topic~1:main", "fsa/checksum");
        scratch.git("push -q origin topic:main");
    });
}
