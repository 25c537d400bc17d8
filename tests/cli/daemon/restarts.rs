//! The state: what it spares a restart, and what becomes of it when things go wrong.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::*;

#[test]
fn a_restart_reads_and_reports_only_what_changed() {
    let scratch = Scratch::with(&[("data/bad", &damaged()), ("data/notes", b"text")]);
    ["data/same", "data/changed", "data/sub/gone"].into_iter().for_each(|name| scratch.write(name, sound()));
    Daemon::start(&scratch, "").stop();
    status(&scratch).exits(1).gives(&["data/bad error fsa/checksum"]).says("no daemon is watching");

    scratch.write("data/changed", damaged());
    scratch.write("data/new", sound());
    fs::remove_dir_all(scratch.path("data/sub")).unwrap();
    let daemon = Daemon::start(&scratch, "");
    assert_eq!(
        daemon.first_scan,
        ["data/changed error fsa/checksum", "data/new valid", "data/sub/gone removed"]
    );
    assert_eq!([&daemon.ready["read"], &daemon.ready["files"]], [2, 4]);
    daemon.stop();

    scratch.write("fmtlint.toml", "exclude = ['new']\nseverity.'fsa/checksum' = 'warning'");
    let daemon = Daemon::start(&scratch, "");
    assert_eq!(
        daemon.first_scan,
        ["data/bad warning fsa/checksum", "data/changed warning fsa/checksum", "data/new removed"]
    );
    assert_eq!(daemon.ready["read"], 4);
}

#[test]
fn status_has_the_reports_and_exit_statuses_of_check_from_any_directory() {
    let scratch =
        Scratch::with(&[("data/a", &suspect()), ("data/sub/b", &damaged()), ("data/sub/c", &sound())]);
    status(&scratch).refuses("no state yet");
    let _daemon = Daemon::start(&scratch, "");
    for format in ["full", "concise", "jsonl", "sarif", "github", "gitlab"] {
        let [status, check] = ["status --all", "check data"]
            .map(|command| scratch.run(&format!("{command} -q --output-format {format}")));
        assert_eq!((status.out, status.code), (check.out, check.code));
    }
    scratch.run("status").says("Checked 3 files (3 fsa), skipped 0: 1 error, 1 warning");
    scratch.run("status data/a").exits(0);
    scratch.run("status data/a --deny-warnings").exits(1);
    scratch.run("status data/typo").refuses("nothing is known of data/typo");
    scratch.run("status ../elsewhere").refuses("has not been watched");
    let inside =
        scratch.fmtlint("status . --output-format jsonl").current_dir(scratch.path("data/sub")).run();
    inside.gives(&["b error fsa/checksum"]);
}

#[test]
fn the_state_lives_in_the_users_state_directory_which_is_never_watched() {
    let scratch = Scratch::with(&[("data/a", &sound())]);
    let mut command = scratch.fmtlint(WATCH);
    let daemon =
        Daemon::spawn(&scratch, command.env("XDG_STATE_HOME", scratch.path("data/state"))).until_ready();
    assert_eq!(daemon.ready["skipped"], 0);
    assert!(fs::read_dir(scratch.path("data/state/fmtlint")).unwrap().count() > 0);
    scratch.write("data/state/fmtlint/planted", damaged());
    daemon.expect_silence();
}

#[test]
fn a_second_daemon_on_the_same_state_is_refused() {
    let scratch = Scratch::new();
    let daemon = Daemon::start(&scratch, "");
    scratch.run(WATCH).refuses("another fmtlint is already watching");
    daemon.expect_silence();
}

#[test]
fn an_unreadable_state_is_set_aside_and_a_newer_one_is_left_alone() {
    let scratch = Scratch::with(&[("data/a", &damaged())]);
    Daemon::start(&scratch, "--state good.db").stop();
    let mut torn = scratch.read("good.db");
    torn[4096..].fill(0xa5);
    for (directory, bytes) in [("junk", vec![b'x'; 5000]), ("torn", torn)] {
        scratch.write(format!("{directory}/s.db"), &bytes);
        scratch.run(&format!("status --state {directory}/s.db")).refuses("cannot read the state");
        let daemon = Daemon::start(&scratch, &format!("--state {directory}/s.db"));
        daemon.expect_log("set aside");
        assert_eq!(daemon.first_scan, ["data/a error fsa/checksum"]);
        assert!(
            fs::read_dir(scratch.path(directory))
                .unwrap()
                .any(|entry| fs::read(entry.unwrap().path()).unwrap() == bytes)
        );
    }
    rusqlite::Connection::open(scratch.path("good.db"))
        .unwrap()
        .pragma_update(None, "user_version", 99)
        .unwrap();
    let newer = scratch.read("good.db");
    scratch.run(&format!("{WATCH} --state good.db")).refuses("version 99, from a newer fmtlint");
    assert_eq!(scratch.read("good.db"), newer);
    scratch.run(&format!("{WATCH} --state data/a")).refuses("it is a file to check");
}

/// Each fixture is a version as released. It must open whole in every later release.
#[test]
fn a_state_of_each_version_opens_with_its_violations_history_and_undelivered_events() {
    for script in [include_str!("../../fixtures/state-v1.sql"), include_str!("../../fixtures/state-v2.sql")] {
        let scratch = Scratch::with(&[("data/lost", b"now text"), ("data/bad", &damaged())]);
        let script = script.replace("/ROOT", scratch.root.to_str().unwrap());
        rusqlite::Connection::open(scratch.path("s.db")).unwrap().execute_batch(&script).unwrap();
        let violations = ["data/bad error fsa/checksum", "data/lost error file/format-lost"];
        scratch.run("status --state s.db --output-format jsonl").gives(&violations);
        scratch.run("accept --state s.db data/bad").exits(0);
        let daemon = Daemon::start(&scratch, "--state s.db");
        assert!(daemon.first_scan.contains(&"data/unprinted removed".to_owned()));
        scratch.run("status --state s.db --output-format jsonl").gives(&violations);
    }
}

#[test]
fn a_damaged_row_or_event_is_named_and_the_state_is_kept() {
    for damage in [
        "UPDATE files SET format = 'f', verdict = 'v'",
        "INSERT INTO outbox VALUES (1, 'output', x'', x'7b')",
    ] {
        let scratch = Scratch::with(&[("data/a", &damaged())]);
        Daemon::start(&scratch, "--state s.db").stop();
        rusqlite::Connection::open(scratch.path("s.db")).unwrap().execute_batch(damage).unwrap();
        let daemon = Daemon::start(&scratch, "--state s.db");
        let logged = daemon.expect_log("the state is unreadable");
        let aside = logged.split([' ', ',']).find(|word| word.contains(".unreadable-")).unwrap();
        let count = |row: &rusqlite::Row<'_>| row.get::<_, i64>(0);
        assert_eq!(
            rusqlite::Connection::open(aside).unwrap().query_row("SELECT count(*) FROM files", [], count),
            Ok(1)
        );
        assert_eq!(daemon.first_scan, ["data/a error fsa/checksum"]);
    }
}

#[test]
fn status_needs_no_write_access_and_names_valid_files_when_asked() {
    let scratch = Scratch::with(&[("data/a", &damaged()), ("data/b", &sound())]);
    Daemon::start(&scratch, "--state st?te/s.db").stop();
    let set_mode =
        |mode| fs::set_permissions(scratch.path("st?te"), fs::Permissions::from_mode(mode)).unwrap();
    set_mode(0o500);
    let run = scratch.unprivileged("status --all --state st?te/s.db").run();
    set_mode(0o700);
    run.exits(1).says("fsa/checksum").says("data/b: valid");
}

#[test]
fn an_event_that_could_not_be_printed_is_printed_by_the_next_run() {
    let scratch = Scratch::with(&[("data/a", &damaged())]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(scratch.fmtlint(WATCH).stdout(writer).output().unwrap().status.code(), Some(2));
    assert_eq!(Daemon::start(&scratch, "").first_scan, ["data/a error fsa/checksum"]);
}

#[test]
fn a_full_disk_is_logged_and_survived() {
    let scratch = Scratch::with(&[("small/mount-point", b"")]);
    let Some(mut command) = confined(&scratch, "mount -t tmpfs -o size=1m none small", "--state small/s.db")
    else {
        return;
    };
    let daemon = Daemon::spawn(&scratch, &mut command).until_ready();
    let filler = format!("/proc/{}/cwd/small/filler", daemon.child.id());
    assert!(fs::write(&filler, vec![1; 2 << 20]).is_err());
    scratch.write("data/a", sound());
    daemon.expect(&["data/a valid"]);
    daemon.expect_log("cannot save the state");
    scratch.write("data/a", "now text");
    daemon.expect(&["data/a error file/format-lost"]);

    fs::remove_file(&filler).unwrap();
    daemon.expect_log("being saved again");
    ["s.db", "s.db-wal"]
        .into_iter()
        .for_each(|name| scratch.write(name, fs::read(filler.replace("filler", name)).unwrap()));
    scratch.run("status --state s.db --output-format jsonl").gives(&["data/a error file/format-lost"]);
}
