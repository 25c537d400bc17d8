//! The installed hook, through real commits.

use std::fs;

use crate::git::{committed, stage};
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
    set_mode(scratch.path(".git/hooks/pre-commit"), 0o644);
    scratch.run("hook install").exits(0);
    scratch.try_git("commit -qm first").exits(1).says("fsa/checksum");
}

#[test]
fn a_merge_without_conflicts_is_checked() {
    let scratch = committed(&[]);
    scratch.git("checkout -qb topic");
    stage(&scratch, "a", &damaged());
    scratch.git("commit -qm damage");
    scratch.git("checkout -q main");
    scratch.run("hook install --type pre-merge-commit").exits(0);
    scratch.try_git("merge --no-ff --no-edit topic").exits(1).says("fsa/checksum");
}

#[test]
fn flags_reach_the_hook_and_mistakes_in_them_show_at_once() {
    let scratch = Scratch::repository(&[("a.fsa", &suspect()), ("sub/lint.toml", b"deny_warnings = true")]);
    let install = |flags: &str| {
        scratch.fmtlint(&format!("hook install {flags}")).current_dir(scratch.path("sub")).run()
    };
    install("--config nowhere.toml").refuses("nowhere.toml");
    install("-- --deny").refuses("unexpected argument '--deny'");
    for flags in ["--config lint.toml", "--no-config --color always -- --deny-warnings"] {
        install(flags).exits(0);
        scratch.try_git("commit -qm first").exits(1).says("fsa/trailing-data");
    }
    scratch.try_git("commit -qm first").says("\x1b[");

    let hook = String::from_utf8(scratch.read(".git/hooks/pre-commit")).unwrap();
    scratch.write(".git/hooks/pre-commit", hook.replace("--deny-warnings", "--exit-zero"));
    scratch.run("hook uninstall").refuses("was left as it is");
}

#[test]
fn the_hook_of_the_first_release_is_still_ours() {
    let hook = "#!/bin/sh\n# Written by `fmtlint hook install`. `fmtlint hook uninstall` removes it.\n\
                fmtlint='/opt/fmtlint'\n[ -x \"$fmtlint\" ] || fmtlint=fmtlint\n\
                exec \"$fmtlint\" check --staged --quiet\n";
    let scratch = Scratch::repository(&[]);
    for (action, done) in [("install", "Installed"), ("uninstall", "Removed")] {
        scratch.write(".git/hooks/pre-commit", hook);
        scratch.run(&format!("hook {action}")).exits(0).says(done);
    }
}

#[test]
fn a_hook_for_all_repositories_is_said_to_be_one() {
    let scratch = Scratch::repository(&[]);
    assert_eq!(scratch.run("hook install").exits(0).err, "");
    scratch.git("config --global core.hooksPath ~/hooks");
    scratch.run("hook install").exits(0).says("all repositories share this hook");
    assert!(scratch.path("../hooks/pre-commit").exists());
}
