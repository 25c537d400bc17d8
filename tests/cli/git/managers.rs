//! The advice that `hook install` gives where another hook is in charge, followed to the letter.

use std::env;
use std::path::Path;

use super::*;

/// git or another program, with the fmtlint under test on `PATH`.
fn with_fmtlint(scratch: &Scratch, command: &str) -> Run {
    let path = env::var_os("PATH").unwrap();
    let path = Path::new(FMTLINT).parent().map(Path::to_owned).into_iter().chain(env::split_paths(&path));
    let mut words = command.split(' ');
    scratch.command(words.next().unwrap()).args(words).env("PATH", env::join_paths(path).unwrap()).run()
}

/// The block or the line that the advice says to add.
fn advised(scratch: &Scratch, arguments: &str) -> String {
    let advice = scratch.run(&format!("hook install {arguments}")).exits(2).err;
    advice
        .split_once("\n\n")
        .map_or_else(|| advice.split('`').nth(1).unwrap().to_owned() + "\n", |(_, block)| block.to_owned())
}

#[track_caller]
fn only_a_sound_commit_passes(scratch: &Scratch) {
    stage(scratch, "a.fsa", &damaged());
    with_fmtlint(scratch, "git commit -qm next").exits(1).says("fsa/checksum");
    stage(scratch, "a.fsa", &sound());
    with_fmtlint(scratch, "git commit -qm next").exits(0);
}

#[test]
fn a_shell_hook_gets_a_line_with_all_the_flags() {
    let scratch = committed(&[("it's.toml", b"deny_warnings = true")]);
    write_script(&scratch, ".git/hooks/pre-commit", "#!/bin/sh\nexit 0\n");
    let line = advised(&scratch, "--config it's.toml");
    write_script(&scratch, ".git/hooks/pre-commit", &format!("#!/bin/sh\n{line}exit 0\n"));
    only_a_sound_commit_passes(&scratch);
    stage(&scratch, "a.fsa", &suspect());
    with_fmtlint(&scratch, "git commit -qm next").exits(1).says("fsa/trailing-data");
}

#[test]
fn a_push_hook_in_any_language_still_gets_its_input() {
    for (first_line, rest) in [
        ("#!/bin/sh\n", "cat >../refs"),
        ("#!/usr/bin/awk -f\n", "BEGIN { ARGC = 1 } { print > \"../refs\" }"),
    ] {
        let scratch = committed(&[("a.fsa", &damaged())]);
        scratch.git("init -q --bare ../server");
        write_script(&scratch, ".git/hooks/pre-push", &format!("{first_line}{rest}"));
        let block = advised(&scratch, "--type pre-push");
        if block.starts_with("#!") {
            scratch.rename(".git/hooks/pre-push", ".git/hooks/pre-push.original");
            write_script(&scratch, ".git/hooks/pre-push", &block);
        } else {
            write_script(&scratch, ".git/hooks/pre-push", &format!("{first_line}{block}{rest}"));
        }
        with_fmtlint(&scratch, "git push -q ../server main").exits(1).says("fsa/checksum");
        commit(&scratch, "a.fsa", &sound());
        with_fmtlint(&scratch, "git push -q ../server main").exits(0);
        assert!(scratch.read("../refs").starts_with(b"refs/heads/main "));
    }
}

#[test]
fn husky_and_lefthook_are_pointed_to_their_own_files() {
    let scratch = committed(&[]);
    write_script(&scratch, ".git/hooks/pre-push", "#!/bin/sh\ncall_lefthook run \"pre-push\" \"$@\"\n");
    scratch.run("hook install --type pre-push").says("lefthook.yml").says("{1}").refuses("use_stdin: true");

    scratch.git("config core.hooksPath .husky/_");
    scratch.run("hook install").refuses(".husky/pre-commit");
    write_script(&scratch, ".husky/_/pre-commit", "#!/bin/sh\nexec sh -e .husky/pre-commit\n");
    scratch.write(".husky/pre-commit", advised(&scratch, ""));
    only_a_sound_commit_passes(&scratch);
}

#[test]
fn the_pre_commit_framework_gets_entries_for_its_config() {
    if !has_tool("pre-commit --version") {
        return;
    }
    let scratch = committed(&[(".pre-commit-config.yaml", b"repos: []")]);
    with_fmtlint(&scratch, "pre-commit install -t pre-commit -t pre-push").exits(0);
    let entries = ["", "--type pre-push"].map(|arguments| advised(&scratch, arguments)).concat();
    scratch.write(".pre-commit-config.yaml", format!("repos:\n{entries}"));
    only_a_sound_commit_passes(&scratch);

    scratch.git("init -q --bare ../server");
    scratch.git("remote add upstream ../server");
    with_fmtlint(&scratch, "git push -q upstream main").exits(0);
    commit(&scratch, "a.fsa", &damaged());
    with_fmtlint(&scratch, "git push -q upstream main").exits(1).says("fsa/checksum");
}
