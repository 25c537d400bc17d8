//! A half-written file raises no alarm, and a finished one gets its verdict.

use std::fs::{self, File};
use std::io::Write;

use super::*;

#[test]
fn the_first_scan_comes_before_ready_and_each_change_after_it() {
    let scratch = Scratch::with(&[("data/a", &sound()), ("data/b", &damaged()), ("data/notes", b"text")]);
    let daemon = Daemon::start(&scratch, "");
    assert_eq!(daemon.first_scan, ["data/a valid", "data/b error fsa/checksum"]);
    assert_eq!(["files", "valid", "errors", "skipped"].map(|key| &daemon.ready[key]), [2, 1, 1, 1]);

    scratch.write("data/a", damaged());
    let mut event = daemon.expect(&["data/a error fsa/checksum"]);
    let extras = ["event", "previous", "time"].map(|key| event.as_object_mut().unwrap().remove(key).unwrap());
    assert_eq!(extras[..2], ["verdict", "valid"]);
    assert_eq!(event, scratch.check("data/a").record());

    scratch.write("data/c", sound());
    assert!(daemon.expect(&["data/c valid"])["previous"].is_null());
    scratch.write("data/c", dictionary(5));
    daemon.expect(&["data/c valid"]);
    scratch.write("data/c", dictionary(5));
    scratch.write("data/notes", "more text");
    daemon.expect_silence();
    daemon.stop();
}

#[test]
fn a_valid_file_does_not_wait_for_the_settle_time() {
    let scratch = Scratch::new();
    let daemon =
        Daemon::spawn(&scratch, &mut scratch.fmtlint("watch data --output-format jsonl --settle 1h"))
            .until_ready();
    scratch.write("data/a", damaged());
    scratch.write("data/b", sound());
    daemon.expect(&["data/b valid"]);
}

#[test]
fn a_writer_may_pause_with_the_file_open_for_longer_than_settle() {
    let scratch = Scratch::with(&[("data/old.fsa", &dictionary(5))]);
    let begin = |name| {
        let mut file = File::create(scratch.path(name)).unwrap();
        file.write_all(&sound()[..1000]).unwrap();
        file
    };
    let early = begin("data/early.fsa");
    let daemon = Daemon::start(&scratch, "");
    assert_eq!(daemon.first_scan, ["data/old.fsa valid"]);
    let files = [early, begin("data/new.fsa"), begin("data/old.fsa"), begin("data/shared.fsa")];
    // A second writer's close says nothing of the first.
    drop(File::options().append(true).open(scratch.path("data/shared.fsa")).unwrap());
    (0..6).for_each(|_| daemon.expect_silence());
    files.into_iter().for_each(|mut file| file.write_all(&sound()[1000..]).unwrap());
    daemon.expect(&[
        "data/early.fsa valid",
        "data/new.fsa valid",
        "data/old.fsa valid",
        "data/shared.fsa valid",
    ]);
}

#[test]
fn a_file_that_is_closed_between_appends_is_judged_when_they_stop() {
    let scratch = Scratch::new();
    let daemon =
        Daemon::spawn(&scratch, &mut scratch.fmtlint("watch data --output-format jsonl --settle 1h"))
            .until_ready();
    for piece in sound().chunks(100) {
        File::options()
            .create(true)
            .append(true)
            .open(scratch.path("data/a.fsa"))
            .unwrap()
            .write_all(piece)
            .unwrap();
    }
    daemon.expect(&["data/a.fsa valid"]);
}

#[test]
fn a_file_that_never_settles_is_reported_as_such_but_a_log_is_not() {
    let scratch = Scratch::with(&[("fmtlint.toml", b"watch.settle_limit = '500ms'")]);
    let daemon = Daemon::start(&scratch, "");
    let [mut log, mut file] =
        ["data/log", "data/a.fsa"].map(|name| File::create(scratch.path(name)).unwrap());
    log.write_all(b"a line\n").unwrap();
    file.write_all(&sound()[..1000]).unwrap();
    daemon.expect(&["data/a.fsa warning file/unsettled"]);
    drop(file);
    daemon.expect(&["data/a.fsa error fsa/truncated"]);
}

#[test]
fn a_sound_file_that_is_kept_open_is_valid_in_the_end() {
    let scratch = Scratch::with(&[("fmtlint.toml", b"watch.settle_limit = '500ms'")]);
    let daemon = Daemon::start(&scratch, "");
    let mut file = File::create(scratch.path("data/a.fsa")).unwrap();
    file.write_all(&sound()).unwrap();
    daemon.expect(&["data/a.fsa valid"]);
}

#[test]
fn changes_that_no_close_follows_are_judged() {
    let scratch = Scratch::with(&[("outside", &damaged())]);
    let daemon = Daemon::start(&scratch, "");
    fs::hard_link(scratch.path("outside"), scratch.path("data/linked")).unwrap();
    daemon.expect(&["data/linked error fsa/checksum"]);
}

#[test]
fn replacing_a_file_is_one_change_however_it_is_done() {
    let scratch = Scratch::with(&[("data/a.fsa", &sound()), ("new", &damaged())]);
    let daemon =
        Daemon::spawn(&scratch, &mut scratch.fmtlint("watch data --output-format jsonl --settle 2s"))
            .until_ready();
    scratch.rename("new", "data/a.fsa");
    assert_eq!(daemon.expect(&["data/a.fsa error fsa/checksum"])["previous"], "valid");
    fs::remove_file(scratch.path("data/a.fsa")).unwrap();
    scratch.write("data/a.fsa", sound());
    assert_eq!(daemon.expect(&["data/a.fsa valid"])["previous"], "error");
}

#[test]
fn a_huge_file_does_not_hold_up_small_ones() {
    let scratch = Scratch::new();
    ["one.rgn", "two.rgn", "three.rgn"].into_iter().for_each(|name| write_huge_file(&scratch, name));
    let daemon = Daemon::start(&scratch, "");
    ["one.rgn", "two.rgn", "three.rgn"]
        .into_iter()
        .for_each(|name| scratch.rename(name, &format!("data/{name}")));
    daemon.expect_silence();
    daemon.stop();
}

#[test]
fn transfers_raise_no_alarm_while_they_work_even_with_their_files_closed() {
    let scratch = Scratch::new();
    let daemon =
        Daemon::spawn(&scratch, &mut scratch.fmtlint(&WATCH.replace("100ms", "500ms"))).until_ready();
    let temporaries = [("data/a.fsa.part", "data/a.fsa"), ("data/.b.fsa.Ab12Cd", "data/b.fsa")];
    temporaries.iter().for_each(|(temporary, _)| scratch.write(temporary, &sound()[..1000]));
    scratch.write("data/a.fsa", "");
    File::create(scratch.path("data/c.fsa")).unwrap().set_len(sound().len() as u64).unwrap();
    daemon.expect_silence();
    for (temporary, name) in temporaries {
        scratch.write(temporary, sound());
        scratch.rename(temporary, name);
    }
    File::options().write(true).open(scratch.path("data/c.fsa")).unwrap().write_all(&damaged()).unwrap();
    daemon.expect(&["data/a.fsa valid", "data/b.fsa valid", "data/c.fsa error fsa/checksum"]);
}
