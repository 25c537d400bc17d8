//! Directories, links and roots that come and go, and the ways of hearing of them.

use std::collections::HashSet;
use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use super::*;

#[test]
fn trees_are_followed_in_around_and_out() {
    for flags in ["", "--poll"] {
        let scratch =
            Scratch::with(&[("tree/deep/a", &sound()), ("fmtlint.toml", b"watch.poll_interval = '50ms'")]);
        let daemon = Daemon::start(&scratch, flags);
        scratch.write("data/x/y/z/b", damaged());
        daemon.expect(&["data/x/y/z/b error fsa/checksum"]);
        scratch.rename("data/x/y/z/b", "data/b");
        daemon.expect(&["data/b error fsa/checksum", "data/x/y/z/b removed"]);
        scratch.rename("tree", "data/tree");
        daemon.expect(&["data/tree/deep/a valid"]);
        scratch.rename("data/tree", "data/renamed");
        daemon.expect(&["data/tree/deep/a removed", "data/renamed/deep/a valid"]);
        scratch.write("data/renamed/deep/a", damaged());
        daemon.expect(&["data/renamed/deep/a error fsa/checksum"]);
        scratch.rename("data/renamed", "tree");
        symlink("../tree", scratch.path("data/renamed")).unwrap();
        daemon.expect(&["data/renamed/deep/a removed"]);
        scratch.write("tree/deep/a", sound());
        daemon.expect_silence();
    }
}

#[test]
fn a_root_may_go_and_come_back_with_or_without_its_parent() {
    let scratch = Scratch::with(&[("top/root/a", &sound())]);
    let daemon = Daemon::start(&scratch, "top/root");
    for removed in ["top/root", "top"] {
        fs::remove_dir_all(scratch.path(removed)).unwrap();
        daemon.expect(&["top/root/a removed"]);
        daemon.expect_silence();
        scratch.write("top/root/a", damaged());
        daemon.expect(&["top/root/a error fsa/checksum"]);
    }
    scratch.run("watch nowhere").refuses("cannot watch nowhere");
}

#[test]
fn a_root_may_be_a_file_or_a_link_that_is_pointed_elsewhere() {
    let scratch = Scratch::with(&[("one/a", &sound()), ("two/a", &damaged()), ("file", &sound())]);
    symlink("one", scratch.path("current")).unwrap();
    let daemon = Daemon::start(&scratch, "current file");
    assert_eq!(daemon.first_scan, ["current/a valid", "file valid"]);
    symlink("two", scratch.path("next")).unwrap();
    scratch.rename("next", "current");
    daemon.expect(&["current/a error fsa/checksum"]);
    scratch.write("two/a", sound());
    scratch.write("file", damaged());
    scratch.write("neighbour", damaged());
    daemon.expect(&["current/a valid", "file error fsa/checksum"]);
    daemon.expect_silence();
}

#[test]
fn what_a_walk_passes_over_is_not_watched() {
    let scratch =
        Scratch::with(&[("fmtlint.toml", b"exclude = ['data/skip', '*.tmp']"), ("outside/a", &damaged())]);
    let daemon = Daemon::start(&scratch, "");
    ["data/skip/a", "data/.git/a", "data/a.tmp"].into_iter().for_each(|name| scratch.write(name, damaged()));
    symlink("../outside", scratch.path("data/directory")).unwrap();
    symlink("../outside/a", scratch.path("data/link")).unwrap();
    scratch.command("mkfifo").arg("data/pipe.fsa").run().exits(0);
    daemon.expect_silence();
}

#[test]
fn what_cannot_be_read_is_reported_until_it_can() {
    let scratch = Scratch::with(&[("data/a", &sound()), ("data/sub/b", &sound())]);
    let daemon = Daemon::spawn(&scratch, &mut scratch.unprivileged(WATCH)).until_ready();
    let set_mode = |mode| {
        ["data/a", "data/sub"]
            .map(|name| fs::set_permissions(scratch.path(name), Permissions::from_mode(mode)).unwrap())
    };
    set_mode(0o000);
    daemon.expect(&["data/a error file/unreadable", "data/sub error file/unreadable"]);
    set_mode(0o700);
    daemon.expect(&["data/a valid", "data/sub removed"]);
}

#[test]
fn an_xpat_file_is_checked_again_when_its_companions_change() {
    let config =
        b"watch.poll_interval = '50ms'\n[[override]]\npaths = ['*.exp']\ndictionary = 'outside/db.dd'";
    for flags in ["", "--poll"] {
        let scratch =
            Scratch::with(&[("fmtlint.toml", config), ("data/a.exp", &sample("xpat/paragraphs.exp"))]);
        ["data", "outside"].into_iter().for_each(|directory| scratch.write_database(directory));
        let daemon = Daemon::start(&scratch, flags);
        scratch.write("data/db.txt", "a shorter text");
        daemon.expect(&["data/db.rgn error xpat/pointer-bounds"]);
        scratch.rename("data/db.dd", "db.dd");
        daemon.expect(&["data/db.dd removed", "data/db.rgn valid"]);
        scratch.rename("db.dd", "data/db.dd");
        daemon.expect(&["data/db.dd warning xpat/missing-file", "data/db.rgn error xpat/pointer-bounds"]);
        scratch.write("outside/db.txt", "a shorter text");
        daemon.expect(&["data/a.exp error xpat/pointer-bounds"]);
        daemon.stop();
        scratch.write("data/db.txt", sample("xpat/db.txt"));
        assert_eq!(Daemon::start(&scratch, flags).first_scan, ["data/db.rgn valid"]);
    }
}

#[test]
fn twenty_thousand_files_written_while_it_is_stopped_are_all_found() {
    let scratch = Scratch::with(&[("data/gone", &sound())]);
    let daemon = Daemon::start(&scratch, "");
    daemon.signal(Signal::STOP);
    let (valid, cut) = (sample("tioga/memo.tioga"), b"PTKQ".to_vec());
    let mut awaited = HashSet::from(["data/gone removed".to_owned()]);
    for index in 0..20_000 {
        let (bytes, result) =
            if index % 100 == 0 { (&cut, "error ptkq/truncated") } else { (&valid, "valid") };
        fs::write(scratch.path(format!("data/{index}")), bytes).unwrap();
        awaited.insert(format!("data/{index} {result}"));
    }
    fs::remove_file(scratch.path("data/gone")).unwrap();
    daemon.signal(Signal::CONT);
    while !awaited.is_empty() {
        let event = brief(&daemon.next());
        assert!(awaited.remove(&event), "{event}");
    }
    assert_eq!(status(&scratch).records().len(), 200);
}

#[test]
fn at_the_watch_limit_it_names_the_sysctl_and_polls() {
    let scratch = Scratch::with(&[("fmtlint.toml", b"watch.poll_interval = '50ms'")]);
    (0..10).for_each(|index| scratch.write(format!("data/{index}/a"), sound()));
    let Some(mut command) = confined(&scratch, "echo 5 > /proc/sys/user/max_inotify_watches", "") else {
        return;
    };
    let daemon = Daemon::spawn(&scratch, &mut command).until_ready();
    daemon.expect_log("fs.inotify.max_user_watches");
    scratch.write("data/9/a", damaged());
    daemon.expect(&["data/9/a error fsa/checksum"]);
}

#[test]
fn reconciling_finds_a_change_that_raises_no_event() {
    let scratch = Scratch::with(&[("data/a", &sound()), ("fmtlint.toml", b"watch.reconcile = '200ms'")]);
    fs::hard_link(scratch.path("data/a"), scratch.path("../unwatched")).unwrap();
    let daemon = Daemon::start(&scratch, "");
    scratch.write("../unwatched", damaged());
    daemon.expect(&["data/a error fsa/checksum"]);
}

#[test]
fn a_change_on_the_way_to_a_root_or_a_companion_is_heard() {
    let scratch = Scratch::with(&[
        ("far/file", &sound()),
        ("v1/d/a", &sound()),
        ("v2/d/a", &damaged()),
        ("up/per/root/a", &sound()),
    ]);
    scratch.write_database("data");
    scratch.rename("data/db.txt", "far/db.txt");
    for (target, link) in
        [("far/file", "link"), ("v1", "current"), ("v2", "next"), ("../far/db.txt", "data/db.txt")]
    {
        symlink(target, scratch.path(link)).unwrap();
    }
    let daemon = Daemon::start(&scratch, "link current/d up/per/root");
    scratch.write("far/file", damaged());
    daemon.expect(&["link error fsa/checksum"]);
    scratch.rename("next", "current");
    daemon.expect(&["current/d/a error fsa/checksum"]);
    scratch.write("new/per/root/a", damaged());
    scratch.rename("up", "old");
    daemon.expect(&["up/per/root/a removed"]);
    scratch.rename("new", "up");
    daemon.expect(&["up/per/root/a error fsa/checksum"]);
    scratch.write("far/db.txt", "a shorter text");
    daemon.expect(&["data/db.rgn error xpat/pointer-bounds"]);
}

#[test]
fn a_file_that_comes_to_lie_behind_a_link_while_it_waits_is_gone() {
    let scratch = Scratch::with(&[("data/tree/a", &sound())]);
    let daemon = Daemon::spawn(&scratch, &mut scratch.fmtlint(&WATCH.replace("100ms", "3s"))).until_ready();
    scratch.write("data/tree/a", damaged());
    scratch.write("data/b", sound());
    daemon.expect(&["data/b valid"]);
    scratch.rename("data/tree", "tree");
    symlink("../tree", scratch.path("data/tree")).unwrap();
    daemon.expect(&["data/tree/a removed"]);
}
