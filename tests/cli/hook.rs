//! The installed hook, through real commits.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::*;

fn hooked(files: &[(&str, &[u8])]) -> Scratch {
    let scratch = Scratch::repository(files);
    scratch.run("hook install").exits(0).says("Installed");
    scratch
}

#[test]
fn a_first_commit_is_stopped_until_the_file_is_mended() {
    let scratch = hooked(&[("a.fsa", &damaged())]);
    scratch.try_git("commit -qm first").exits(1).says("fsa/checksum");
    scratch.write("a.fsa", sound());
    scratch.try_git("commit -qm first").exits(1);
    assert_eq!(scratch.git("commit -qam first").err, "");
}

#[test]
fn commit_all_and_a_partial_commit_are_judged_on_what_they_take() {
    let scratch = hooked(&[("sub/a", &sound()), ("sub/b", &sound())]);
    scratch.git("commit -qm first");
    scratch.write("sub/a", damaged());
    scratch.write("sub/b", dictionary(3));
    scratch.try_git("commit -qam all").exits(1).says("sub/a");
    scratch.try_git("-C sub commit -qm part a").exits(1).says("sub/a");
    scratch.git("add sub/a");
    scratch.git("-C sub commit -qm part b");
}

#[test]
fn a_deliberate_change_gets_through_but_damage_does_not() {
    let scratch = hooked(&[("a", &sound()), ("b", &sound())]);
    scratch.git("commit -qm first");
    let accepting =
        || scratch.command("git").args(["commit", "-qam", "next"]).env("FMTLINT_ACCEPT_CHANGES", "1").run();
    scratch.write("a", "now text");
    scratch.try_git("commit -qam next").exits(1).says("file/format-lost");
    accepting().exits(0);
    scratch.write("b", damaged());
    accepting().exits(1);
}

#[test]
fn a_linked_work_tree_shares_the_hook_and_has_its_own_index() {
    let scratch = hooked(&[("a", &sound())]);
    scratch.git("commit -qm first");
    scratch.git("worktree add -q ../linked");
    scratch.write("../linked/a", damaged());
    scratch.try_git("-C ../linked commit -qam next").exits(1).says("fsa/checksum");
    scratch.fmtlint("hook uninstall").current_dir(scratch.path("../linked")).run().exits(0).says("Removed");
    scratch.git("-C ../linked commit -qam next");
}

#[test]
fn core_hooks_path_is_honoured_from_a_subdirectory() {
    let scratch = Scratch::repository(&[("sub/a", &damaged())]);
    scratch.git("config core.hooksPath tools/hooks");
    for _ in 0..2 {
        scratch.fmtlint("hook install").current_dir(scratch.path("sub")).run().exits(0);
    }
    assert!(scratch.path("tools/hooks/pre-commit").exists());
    scratch.try_git("commit -qm first").exits(1).says("fsa/checksum");
}

#[test]
fn another_hook_or_an_edited_one_is_never_touched() {
    let scratch = hooked(&[]);
    let hook = ".git/hooks/pre-commit";
    for other in [[scratch.read(hook), b"make lint\n".to_vec()].concat(), b"#!/bin/sh\n".to_vec()] {
        scratch.write(hook, &other);
        scratch.run("hook install").refuses("was left as it is");
        scratch.run("hook uninstall").refuses("was left as it is");
        assert_eq!(scratch.read(hook), other);
    }
    fs::remove_file(scratch.path(hook)).unwrap();
    scratch.run("hook uninstall").exits(0).says("There is no");
}

#[test]
fn installing_again_mends_a_hook_that_may_not_run() {
    let scratch = hooked(&[("a.fsa", &damaged())]);
    fs::set_permissions(scratch.path(".git/hooks/pre-commit"), fs::Permissions::from_mode(0o644)).unwrap();
    scratch.run("hook install").exits(0);
    scratch.try_git("commit -qm first").exits(1).says("fsa/checksum");
}
