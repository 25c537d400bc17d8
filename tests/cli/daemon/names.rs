//! One file under several names, the state among them.

use std::fs;
use std::os::unix::fs::symlink;

use super::*;

#[test]
fn a_write_through_one_hard_link_is_reported_under_both_names() {
    let scratch = Scratch::with(&[("data/a", &sound())]);
    let daemon = Daemon::start(&scratch, "");
    fs::hard_link(scratch.path("data/a"), scratch.path("data/b")).unwrap();
    daemon.expect(&["data/b valid"]);
    scratch.write("data/b", damaged());
    daemon.expect(&["data/a error fsa/checksum", "data/b error fsa/checksum"]);
}

#[test]
fn history_follows_the_swap_of_a_config_map_and_is_accepted_by_the_visible_name() {
    let scratch = Scratch::with(&[("data/..v1/a", &sound()), ("v2/a", b"now text")]);
    symlink("..v1", scratch.path("data/..data")).unwrap();
    symlink("..data/a", scratch.path("data/a")).unwrap();
    let daemon = Daemon::start(&scratch, "");
    scratch.rename("v2", "data/..v2");
    symlink("..v2", scratch.path("data/..tmp")).unwrap();
    scratch.rename("data/..tmp", "data/..data");
    fs::remove_dir_all(scratch.path("data/..v1")).unwrap();
    daemon.expect(&["data/..v1/a removed", "data/..v2/a error file/format-lost"]);
    scratch.run("status data/a --output-format jsonl").exits(1).gives(&["data/a error file/format-lost"]);
    scratch.run("accept data/a").exits(0);
    daemon.expect(&["data/..v2/a removed"]);
}

#[test]
fn status_does_not_pass_a_file_that_has_no_verdict() {
    let scratch = Scratch::with(&[("data/a", &sound())]);
    Daemon::start(&scratch, "").stop();
    scratch.write("data/b", damaged());
    scratch.run("status data/a").exits(0);
    scratch.run("status data/b").refuses("data/b has no verdict");
}

#[test]
fn history_follows_a_file_that_is_changed_and_renamed_at_once() {
    let scratch = Scratch::with(&[("data/a", &sound())]);
    let daemon = Daemon::spawn(&scratch, &mut scratch.fmtlint(&WATCH.replace("100ms", "2s"))).until_ready();
    scratch.write("data/a", "now text");
    scratch.rename("data/a", "data/b");
    daemon.expect(&["data/a removed", "data/b error file/format-lost"]);
}

#[test]
fn the_state_is_left_alone_under_any_name() {
    let scratch = Scratch::with(&[("real/a", &sound())]);
    symlink("real", scratch.path("data")).unwrap();
    let daemon = Daemon::start(&scratch, "--state real/s.db");
    assert_eq!(daemon.ready["skipped"], 0);
    fs::hard_link(scratch.path("real/s.db"), scratch.path("real/twin.db")).unwrap();
    symlink("real/s.db", scratch.path("link.db")).unwrap();
    for name in ["link.db", "data/s.db", "real/twin.db"] {
        scratch.run(&format!("{WATCH} --state {name}")).refuses("already watching");
    }
    scratch.run("status --state real/twin.db").refuses("under another name");

    // If the daemon had opened its state as data, it would have lost its locks, and this would delete its log.
    scratch.write("real/a", "now text");
    daemon.expect(&["data/a error file/format-lost"]);
    scratch.run("accept --state link.db data/a").exits(0);
    daemon.expect(&["data/a removed"]);
    scratch.write("real/b", damaged());
    daemon.expect(&["data/b error fsa/checksum"]);
    scratch.run("status --state link.db --output-format jsonl").gives(&["data/b error fsa/checksum"]);
    daemon.signal(Signal::TERM);
    assert!(daemon.log.iter().all(|line| !line.contains("written again")));
}

#[test]
fn a_state_whose_log_is_removed_or_whose_place_is_taken_is_written_again() {
    let scratch = Scratch::with(&[("data/a", &damaged()), ("intruder", b"someone's")]);
    let daemon = Daemon::start(&scratch, "--state s.db");
    fs::remove_file(scratch.path("s.db-wal")).unwrap();
    daemon.expect_silence();
    scratch.rename("intruder", "s.db");
    daemon.expect_silence();
    let aside = daemon.expect_log("took the state's place");
    assert_eq!(fs::read(aside.rsplit(' ').next().unwrap()).unwrap(), b"someone's");
    scratch.run("status --state s.db --output-format jsonl").gives(&["data/a error fsa/checksum"]);
}
