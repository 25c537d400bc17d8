//! What the daemon does alike on every system, with that system's events and with polling.

use std::fs::{self, File};
use std::io::Write;

use super::{Daemon, status};
use crate::support::*;

fn with_events_and_polling(scenario: impl Fn(&Scratch, &str)) {
    for flags in ["", "--poll"] {
        let config = "[watch]\npoll_interval = '100ms'\n";
        scenario(&Scratch::with(&[("data/sub/a.fsa", &sound()), ("fmtlint.toml", config.as_bytes())]), flags);
    }
}

#[test]
fn files_and_directories_come_change_move_and_go() {
    with_events_and_polling(|scratch, flags| {
        let daemon = Daemon::start(scratch, flags);
        scratch.write("data/new/deep/b.fsa", damaged());
        daemon.expect(&["data/new/deep/b.fsa error fsa/checksum"]);
        scratch.write("data/new/deep/b.fsa", sound());
        daemon.expect(&["data/new/deep/b.fsa valid"]);
        // Under Wine no event comes from inside a directory that was moved, so nothing is written there.
        scratch.rename("data/new", "data/moved");
        daemon.expect(&["data/new/deep/b.fsa removed", "data/moved/deep/b.fsa valid"]);
        fs::remove_dir_all(scratch.path("data/moved")).unwrap();
        daemon.expect(&["data/moved/deep/b.fsa removed"]);
        scratch.rename("data/sub/a.fsa", "data/sub/A.fsa");
        // Wine 8 ignores a rename that changes only the letter case.
        if fs::read_dir(scratch.path("data/sub")).unwrap().any(|entry| entry.unwrap().file_name() == "a.fsa")
        {
            return;
        }
        daemon.expect(&["data/sub/a.fsa removed", "data/sub/A.fsa valid"]);
        scratch.rename("data/sub", "data/SUB");
        daemon.expect(&["data/sub/A.fsa removed", "data/SUB/A.fsa valid"]);
    });
}

#[test]
fn status_and_accept_reach_a_running_daemon_and_its_state_outlives_it() {
    with_events_and_polling(|scratch, flags| {
        scratch.write("data/sub/notes", sound());
        let daemon = Daemon::start(scratch, flags);
        scratch.run("watch data").refuses("already watching");
        scratch.write("data/sub/notes", "plain text");
        daemon.expect(&["data/sub/notes error file/format-lost"]);
        status(scratch).exits(1).gives(&["data/sub/notes error file/format-lost"]);
        scratch.fmtlint("accept").arg(std::path::Path::new("data").join("sub")).run().exits(0);
        daemon.expect(&["data/sub/notes removed"]);
        drop(daemon);

        scratch.write("data/sub/a.fsa", damaged());
        status(scratch).exits(0).says("no daemon");
        let daemon = Daemon::start(scratch, flags);
        let (scan, ready) = (&daemon.first_scan, &daemon.ready);
        assert!(scan.contains(&"data/sub/a.fsa error fsa/checksum".into()), "{flags} {scan:?} {ready}");
        let directory = if cfg!(windows) { "../local/fmtlint" } else { "../.local/state/fmtlint" };
        assert!(scratch.path(directory).is_dir());
    });
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "macOS does not show who has a file open")]
fn a_file_that_its_writer_keeps_to_itself_waits() {
    with_events_and_polling(|scratch, flags| {
        let (daemon, bytes, mut options) = (Daemon::start(scratch, flags), sound(), File::options());
        #[cfg(windows)]
        std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, 0);
        let mut writer =
            options.write(true).create(true).truncate(true).open(scratch.path("data/b.fsa")).unwrap();
        for half in bytes.chunks(bytes.len().div_ceil(2)) {
            writer.write_all(half).unwrap();
            if half.as_ptr() == bytes.as_ptr() || cfg!(windows) {
                daemon.expect_silence();
            }
        }
        drop(writer);
        daemon.expect(&["data/b.fsa valid"]);
    });
}

#[test]
fn an_alert_needs_no_shell() {
    // The command is fmtlint, which checks the event on its input and fails in a way of its own.
    let program = std::path::absolute(FMTLINT).unwrap().display().to_string();
    let config =
        format!("[watch]\non_change = ['{program}', 'check', '-', '--as', 'fsa', '--output-file', 'alert']");
    let scratch = Scratch::with(&[("alerts.toml", config.as_bytes())]);
    let daemon = Daemon::start(&scratch, "--config alerts.toml");
    scratch.write("data/a.fsa", damaged());
    daemon.expect_log("on_change failed for data/a.fsa");
    assert!(String::from_utf8(scratch.read("alert")).unwrap().contains("JSON"));
}
