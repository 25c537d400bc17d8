//! Commits, ranges, pushes and the set-ups of real repositories, with real git.

mod attributes;
mod clones;
mod commits;
mod dependants;
mod managers;
mod pushes;

use std::fs;

use crate::support::*;

const NEVER_FEWER_WORDS: &str =
    "[[rule]]\nid = 'site/words'\nformat = 'fsa'\nmessage = 'm'\nrequire.words.never_decreases = true\n";

pub fn committed(files: &[(&str, &[u8])]) -> Scratch {
    let scratch = Scratch::repository(files);
    scratch.git("commit -qm first --allow-empty");
    scratch
}

pub fn stage(scratch: &Scratch, name: &str, bytes: &[u8]) {
    scratch.write(name, bytes);
    scratch.git("add -A");
}

/// Commits past any hook.
fn commit(scratch: &Scratch, name: &str, bytes: &[u8]) {
    stage(scratch, name, bytes);
    scratch.git("commit --no-verify -qm next");
}

fn run_in(scratch: &Scratch, directory: &str, arguments: &str) -> Run {
    scratch.fmtlint(arguments).current_dir(scratch.path(directory)).run()
}

fn check_in(scratch: &Scratch, directory: &str, arguments: &str) -> Run {
    run_in(scratch, directory, &format!("check --output-format jsonl {arguments}"))
}

fn write_script(scratch: &Scratch, name: &str, text: &str) {
    scratch.write(name, text);
    set_mode(scratch.path(name), 0o755);
}

fn object_id(scratch: &Scratch, revision: &str) -> String {
    scratch.git(&format!("rev-parse {revision}")).out.trim().to_owned()
}

fn object_path(scratch: &Scratch, revision: &str) -> std::path::PathBuf {
    let id = object_id(scratch, revision);
    scratch.path(format!(".git/objects/{}/{}", &id[..2], &id[2..]))
}
