//! Archives and manifests.

use std::fs;

use fmtlint_testkit::archive::zip;

use super::*;
use crate::archives::shell;

fn replace(scratch: &Scratch, name: &str, bytes: impl AsRef<[u8]>) {
    scratch.write("new", bytes);
    scratch.rename("new", name);
}

#[test]
fn each_member_has_its_own_events() {
    let (good, bad) = (&sound()[..], &damaged()[..]);
    let scratch =
        Scratch::with(&[("data/a.zip", &zip(&[(b"a.fsa", good), (b"b.fsa", bad), (b"c.txt", b"")]))]);
    assert!(Daemon::start(&scratch, "").first_scan.is_empty());
    let daemon = Daemon::start(&scratch, "--archives --listen 127.0.0.1:0");
    let violation = "data/a.zip!/b.fsa error fsa/checksum";
    assert_eq!(daemon.first_scan, ["data/a.zip!/a.fsa valid", violation]);
    status(&scratch).exits(1).gives(&[violation]);
    let violations: Vec<Value> = serde_json::from_str(&daemon.request("GET /violations").1).unwrap();
    assert_eq!(violations.iter().map(brief).collect::<Vec<_>>(), [violation]);

    let mended = zip(&[(b"a.fsa", good), (b"b.fsa", good)]);
    replace(&scratch, "data/a.zip", &mended);
    assert_eq!(daemon.expect(&["data/a.zip!/b.fsa valid"])["previous"], "error");
    replace(&scratch, "data/a.zip", &mended[..mended.len() / 2]);
    daemon.expect(&["data/a.zip error file/archive-damaged", "data/a.zip!/b.fsa removed"]);
    replace(&scratch, "data/a.zip", zip(&[(b"a.fsa", good)]));
    assert_eq!(daemon.expect(&["data/a.zip valid"])["previous"], "error");
    daemon.stop();

    let daemon = Daemon::start(&scratch, "--archives --listen 127.0.0.1:0");
    assert!(daemon.first_scan.is_empty());
    fs::remove_file(scratch.path("data/a.zip")).unwrap();
    daemon.expect(&["data/a.zip!/a.fsa removed"]);
    daemon.expect_silence();
}

#[test]
fn a_member_has_a_history_and_its_change_can_be_accepted() {
    let memo = sample("tioga/memo.tioga");
    let scratch = Scratch::with(&[("data/a.zip", &zip(&[(b"memo.tioga", &memo)]))]);
    Daemon::start(&scratch, "--archives").stop();
    scratch.write("data/a.zip", zip(&[(b"memo.tioga", &memo[..40])]));
    let daemon = Daemon::start(&scratch, "--archives");
    assert_eq!(daemon.first_scan, ["data/a.zip!/memo.tioga error file/format-lost"]);
    scratch.run("accept data/a.zip!/memo.tioga").exits(0).says("Accepted data/a.zip");
    assert_eq!(daemon.expect(&["data/a.zip!/memo.tioga valid"])["previous"], "error");
    daemon.expect_silence();
}

#[test]
fn members_are_checked_again_when_a_named_companion_changes() {
    let scratch = Scratch::with(&[("data/a.zip", &zip(&[(b"a.exp", &sample("xpat/paragraphs.exp"))]))]);
    scratch.write_database("db");
    let daemon = Daemon::start(&scratch, "--archives --dictionary db/db.dd");
    assert_eq!(daemon.first_scan, ["data/a.zip!/a.exp valid"]);
    replace(&scratch, "db/db.txt", "short");
    daemon.expect(&["data/a.zip!/a.exp error xpat/pointer-bounds"]);
}

#[test]
fn listed_files_are_held_to_the_manifest_as_it_changes() {
    let scratch = Scratch::with(&[("data/a.fsa", &sound()), ("data/d/b.txt", b"b"), ("data/e/c.txt", b"c")]);
    shell(&scratch, "sha256sum data/a.fsa data/*/* >SUMS; rm -r data/e");
    let daemon = Daemon::start(&scratch, "--manifest SUMS");
    assert_eq!(
        daemon.first_scan,
        ["data/a.fsa valid", "data/d/b.txt valid", "data/e/c.txt error file/missing"]
    );

    replace(&scratch, "data/a.fsa", dictionary(3));
    daemon.expect(&["data/a.fsa error file/digest"]);
    scratch.rename("data/d", "away");
    daemon.expect(&["data/d/b.txt error file/missing"]);
    scratch.rename("away", "data/d");
    daemon.expect(&["data/d/b.txt valid"]);
    fs::remove_file(scratch.path("data/d/b.txt")).unwrap();
    daemon.expect(&["data/d/b.txt error file/missing"]);

    shell(&scratch, "sha256sum data/a.fsa >SUMS");
    daemon.expect(&["data/a.fsa valid", "data/d/b.txt removed", "data/e/c.txt removed"]);
    daemon.expect_silence();
}
