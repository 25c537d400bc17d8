//! What only a memory of earlier versions shows, and `accept`.

use std::fs;
use std::os::unix::fs::MetadataExt;

use super::*;

const SHRINKING: &[u8] =
    b"[[rule]]\nid = 'site/words'\nformat = 'fsa'\nmessage = 'm'\nrequire.words.max_drop_percent = 20";

#[test]
fn a_lost_format_stands_until_the_file_is_restored() {
    let memo = sample("tioga/memo.tioga");
    let scratch = Scratch::with(&[("data/memo.tioga", &memo), ("data/words", &damaged())]);
    let daemon = Daemon::start(&scratch, "");
    scratch.write("data/memo.tioga", &memo[..40]);
    scratch.write("data/words", [1; 2300]);
    daemon.expect(&["data/memo.tioga error file/format-lost", "data/words error file/format-lost"]);
    scratch.write("data/memo.tioga", "other text");
    daemon.expect(&["data/memo.tioga error file/format-lost"]);
    scratch.rename("data/words", "data/moved");
    daemon.expect(&["data/moved error file/format-lost", "data/words removed"]);
    daemon.stop();

    let daemon = Daemon::start(&scratch, "--ignore flex");
    status(&scratch)
        .exits(1)
        .gives(&["data/memo.tioga error file/format-lost", "data/moved error file/format-lost"]);
    scratch.write("data/memo.tioga", &memo);
    daemon.expect(&["data/memo.tioga valid"]);
}

#[test]
fn conditions_compare_with_the_last_accepted_version_not_the_last_seen() {
    let scratch = Scratch::with(&[("fmtlint.toml", SHRINKING), ("data/a", &dictionary(100))]);
    let daemon = Daemon::start(&scratch, "");
    for (words, result) in [(80, "valid"), (63, "error site/words"), (62, "error site/words"), (64, "valid")]
    {
        scratch.write("data/a", dictionary(words));
        daemon.expect(&[&format!("data/a {result}")]);
    }
}

#[test]
fn accept_clears_what_rests_on_history_whether_or_not_the_daemon_runs() {
    let scratch =
        Scratch::with(&[("fmtlint.toml", SHRINKING), ("data/a", &dictionary(100)), ("data/b", &sound())]);
    let daemon = Daemon::start(&scratch, "");
    scratch.write("data/a", dictionary(10));
    scratch.write("data/b", "now text");
    daemon.expect(&["data/a error site/words", "data/b error file/format-lost"]);
    scratch.run("status").says("fmtlint accept");
    scratch.run("accept data").exits(0).says("Accepted data/a\nAccepted data/b");
    status(&scratch).exits(0).gives(&[]);
    assert_eq!(daemon.expect(&["data/a valid", "data/b removed"])["previous"], "error");

    scratch.write("data/a", dictionary(7));
    daemon.expect(&["data/a error site/words"]);
    daemon.stop();
    scratch.run("accept data/a").exits(0);
    status(&scratch).exits(0);
    assert_eq!(Daemon::start(&scratch, "").first_scan, ["data/a valid"]);
}

#[test]
fn accept_does_not_excuse_damage_and_refuses_what_is_not_known() {
    let scratch = Scratch::with(&[("data/a", &damaged())]);
    scratch.run("accept data/a").refuses("no state yet");
    let _daemon = Daemon::start(&scratch, "");
    scratch.run("accept data/a").exits(0).says("still breaks fsa/checksum");
    status(&scratch).exits(1);
    scratch.run("accept data/other").refuses("has no record of it");
}

#[test]
fn the_scrub_finds_bit_rot_which_stands_until_restored_or_accepted() {
    let original = sample("xpat/paragraphs.exp");
    let mut rotten = original.clone();
    rotten[512] ^= 1;
    let scratch = Scratch::with(&[("fmtlint.toml", b"[watch]\nstate = 'state.db'\nscrub = '100ms'")]);
    let names = ["data/a", "data/b", "data/edited"];
    names.into_iter().for_each(|name| scratch.write(name, &original));
    Daemon::start(&scratch, "").stop();

    // No program can write without moving the change time, so the state is told the new times instead.
    names.into_iter().for_each(|name| scratch.write(name, &rotten));
    let state = rusqlite::Connection::open(scratch.path("state.db")).unwrap();
    for name in ["a", "b"] {
        let now = fs::metadata(scratch.path("data").join(name)).unwrap();
        let [modified, changed] = [(now.mtime(), now.mtime_nsec()), (now.ctime(), now.ctime_nsec())]
            .map(|(s, n)| s * 1_000_000_000 + n);
        state
            .execute(
                "UPDATE files SET modified = ?, changed = ? WHERE name = ?",
                (modified, changed, name.as_bytes()),
            )
            .unwrap();
    }
    drop(state);

    let daemon = Daemon::start(&scratch, "");
    assert_eq!(daemon.first_scan, ["data/edited valid"]);
    daemon.expect(&["data/a error file/bit-rot", "data/b error file/bit-rot"]);
    scratch.write("data/a", &rotten);
    daemon.expect_silence();
    scratch.write("data/a", &original);
    scratch.run("accept data/b").exits(0);
    daemon.expect(&["data/a valid", "data/b valid"]);
    daemon.expect_silence();
}

#[test]
fn history_outlasts_a_root_that_is_away_a_change_of_roots_and_a_removed_state() {
    let scratch = Scratch::with(&[("data/a", &sound()), ("data/notes", b"text"), ("more/b", &sound())]);
    let lost = ["data/notes error file/format-lost"];
    let daemon = Daemon::start(&scratch, "");
    scratch.write("data/a", "now text");
    daemon.expect(&["data/a error file/format-lost"]);
    scratch.rename("data/a", "data/notes");
    daemon.expect(&[lost[0], "data/a removed"]);

    scratch.rename("data", "away");
    daemon.expect(&["data/notes removed"]);
    status(&scratch).gives(&[]).says("is gone");
    scratch.rename("away", "data");
    daemon.expect(&lost);

    scratch.rename("../.local", "../.removed");
    scratch.write("data/c", sound());
    daemon.expect(&["data/c valid"]);
    daemon.expect_log("has been written again");
    status(&scratch).gives(&lost);
    scratch.run(WATCH).refuses("already watching");
    daemon.stop();

    assert_eq!(Daemon::start(&scratch, "more").first_scan, ["more/b valid"]);
    status(&scratch).gives(&lost);
}

#[test]
fn a_standing_finding_waits_for_its_own_file_until_it_is_accepted() {
    let scratch = Scratch::with(&[("data/sub/a", &sound()), ("fmtlint.toml", b"")]);
    let daemon = Daemon::start(&scratch, "");
    scratch.write("data/sub/a", "now text");
    daemon.expect(&["data/sub/a error file/format-lost"]);
    for (config, event) in [("exclude = ['sub']", "removed"), ("", "error file/format-lost")] {
        scratch.write("fmtlint.toml", config);
        daemon.signal(Signal::HUP);
        daemon.expect(&[&format!("data/sub/a {event}")]);
    }

    scratch.rename("data/sub", "away");
    daemon.expect(&["data/sub/a removed"]);
    scratch.write("data/sub/a", sound());
    daemon.expect(&["data/sub/a valid"]);
    scratch.rename("away", "data/back");
    daemon.expect(&["data/back/a error file/format-lost"]);
    scratch.run("accept data/back/a").exits(0);
    daemon.expect(&["data/back/a removed"]);
    scratch.rename("data/back/a", "data/accepted");
    daemon.expect_silence();
}

#[test]
fn a_new_file_does_not_get_the_history_of_a_removed_one() {
    let scratch = Scratch::with(&[("data/a", &sound())]);
    let daemon = Daemon::start(&scratch, "");
    scratch.write("data/a", "now text");
    daemon.expect(&["data/a error file/format-lost"]);
    fs::remove_file(scratch.path("data/a")).unwrap();
    daemon.expect(&["data/a removed"]);
    daemon.stop();

    let daemon = Daemon::start(&scratch, "");
    assert_eq!(daemon.ready["skipped"], 0);
    scratch.write("data/a", "other text");
    daemon.expect_silence();
}

#[test]
fn a_wider_root_takes_over_the_history_of_every_narrower_one() {
    let scratch = Scratch::with(&[("data/x/a", &sound()), ("data/y/a", &sound())]);
    for root in ["data/x", "data/y"] {
        Daemon::start_on(&scratch, root).stop();
        scratch.write(format!("{root}/a"), "now text");
    }
    let lost = ["data/x/a error file/format-lost", "data/y/a error file/format-lost"];
    assert_eq!(Daemon::start(&scratch, "").first_scan, lost);
    status(&scratch).gives(&lost);
}

#[test]
fn a_stopped_daemons_alarms_are_ended_and_its_findings_follow_a_rename() {
    let scratch =
        Scratch::with(&[("data/x/mended", &damaged()), ("data/x/lost", &sound()), ("data/y/a", &sound())]);
    let start = |root| Daemon::start_on(&scratch, root);
    let daemon = start("data/x");
    scratch.write("data/x/lost", "now text");
    daemon.expect(&["data/x/lost error file/format-lost"]);
    daemon.stop();
    start("data/y").stop();

    scratch.rename("data/x/lost", "data/x/moved");
    fs::remove_file(scratch.path("data/x/mended")).unwrap();
    let news = ["data/x/lost removed", "data/x/mended removed", "data/x/moved error file/format-lost"];
    assert_eq!(start("data").first_scan, news);
}

#[test]
fn one_daemon_split_in_two_keeps_its_findings() {
    let scratch = Scratch::with(&[("data/x/a", &sound()), ("data/y/a", &sound())]);
    let start = |root| Daemon::start_on(&scratch, root);
    let daemon = start("data");
    scratch.write("data/y/a", "now text");
    daemon.expect(&["data/y/a error file/format-lost"]);
    daemon.stop();
    let first = start("data/x");
    assert_eq!(first.first_scan, ["data/y/a removed"]);
    assert_eq!(start("data/y").first_scan, ["data/y/a error file/format-lost"]);
}

#[test]
fn a_finding_that_was_ended_after_a_rename_stays_ended() {
    let scratch = Scratch::with(&[("data/a", &sound())]);
    let daemon = Daemon::start(&scratch, "");
    scratch.write("data/a", "now text");
    daemon.expect(&["data/a error file/format-lost"]);
    scratch.rename("data/a", "data/b");
    daemon.expect(&["data/a removed", "data/b error file/format-lost"]);
    daemon.stop();
    Daemon::start(&scratch, "--ignore file/format-lost").stop();
    assert!(Daemon::start(&scratch, "").first_scan.is_empty());
}

#[test]
fn the_daemon_and_status_use_a_baseline() {
    let scratch = Scratch::with(&[("data/old.fsa", &damaged())]);
    scratch.run("check data --write-baseline known.json").exits(0);
    Daemon::start(&scratch, "").stop();
    status(&scratch).exits(1);
    scratch.run("status --baseline known.json").exits(0).says("1 in the baseline");

    let daemon = Daemon::start(&scratch, "--baseline known.json");
    status(&scratch).exits(0);
    scratch.write("data/old.fsa", [damaged(), vec![1]].concat());
    daemon.expect(&["data/old.fsa error fsa/trailing-data fsa/checksum"]);
}
