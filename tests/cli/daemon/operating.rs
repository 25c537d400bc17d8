//! Signals, logs, the `on_change` command and HTTP.

use std::fs::{self, File};
use std::net::TcpStream;

use super::*;

/// A config whose command passes each event on to the daemon's log, and then runs `rest`.
fn alerting(rest: &str, more_settings: &str) -> Scratch {
    let script = format!("read -r event; printf 'ALERT %s %s\\n' \"$1\" \"$event\"; {rest}");
    let config = format!("[watch]\non_change = ['sh', 'alert.sh', '$(literal);']\n{more_settings}");
    Scratch::with(&[("alert.sh", script.as_bytes()), ("fmtlint.toml", config.as_bytes())])
}

fn next_alert(daemon: &Daemon) -> String {
    brief(
        &serde_json::from_str(daemon.expect_log("ALERT").strip_prefix("ALERT $(literal); ").unwrap())
            .unwrap(),
    )
}

#[test]
fn an_interrupt_stops_it_cleanly_and_logs_may_be_json() {
    let scratch = Scratch::new();
    let mut command = scratch.fmtlint(&format!("{WATCH} --log-format json"));
    let mut daemon = Daemon::spawn(&scratch, command.env("RUST_LOG", "debug")).until_ready();
    scratch.write("data/a\x1b", sound());
    let logged: Value = serde_json::from_str(&daemon.expect_log("valid")).unwrap();
    assert_eq!(
        [&logged["level"], &logged["fields"]["message"]],
        ["DEBUG", &format!(r"{}/data/a\x1b: valid", scratch.root.display())]
    );
    daemon.signal(Signal::INT);
    assert_eq!(daemon.child.wait().unwrap().code(), Some(0));
}

#[test]
fn the_default_output_is_for_people_and_the_shipped_config_watches_the_samples() {
    let scratch = Scratch::new();
    let daemon =
        Daemon::spawn(&scratch, scratch.fmtlint("watch --config config.toml").current_dir(project()));
    let text: Vec<String> =
        daemon.events.iter().take_while(|line| !line.starts_with("Ready: watching")).collect();
    assert!(text.iter().any(|line| line.contains("--> samples/fsa/damaged-cycle.fsa")), "{text:#?}");
}

#[test]
fn a_hangup_reloads_the_config_unless_it_is_bad() {
    let scratch = Scratch::with(&[("data/a", &suspect()), ("fmtlint.toml", b"")]);
    let daemon = Daemon::start(&scratch, "");
    scratch.write("fmtlint.toml", "severity.'fsa/trailing-data' = 'error'");
    daemon.signal(Signal::HUP);
    daemon.expect(&["data/a error fsa/trailing-data"]);
    scratch.write("fmtlint.toml", "severty = 1");
    daemon.signal(Signal::HUP);
    daemon.expect_log("keeping the old config: fmtlint.toml:1:1");
    scratch.write("data/b", suspect());
    daemon.expect(&["data/b error fsa/trailing-data"]);
}

#[test]
fn the_command_hears_of_violations_only_and_its_failure_harms_nothing() {
    let scratch = alerting("exit 3", "");
    let daemon = Daemon::start(&scratch, "--config fmtlint.toml");
    for (bytes, result) in [
        (sound(), "valid"),
        (damaged(), "error fsa/checksum"),
        (suspect(), "warning fsa/trailing-data"),
        (sound(), "valid"),
    ] {
        scratch.write("data/a", bytes);
        daemon.expect(&[&format!("data/a {result}")]);
    }
    assert_eq!(
        [(); 3].map(|()| next_alert(&daemon)),
        ["data/a error fsa/checksum", "data/a warning fsa/trailing-data", "data/a valid"]
    );
    daemon.expect_log("exit status: 3");
}

#[test]
fn a_config_that_was_only_found_runs_no_command() {
    let scratch = alerting("touch ran", "");
    let daemon = Daemon::start(&scratch, "");
    daemon.expect_log("on_change will not run");
    daemon.expect_silence();
    daemon.stop();
    assert!(!scratch.path("ran").exists());
}

#[test]
fn a_command_that_hangs_is_killed_before_the_next_takes_its_place() {
    let scratch = alerting("sleep 600", "on_change_timeout = '2s'\non_change_jobs = 1");
    ["data/a", "data/b"].into_iter().for_each(|name| scratch.write(name, damaged()));
    let daemon = Daemon::start(&scratch, "--config fmtlint.toml");
    let lines = daemon.log.iter().filter(|line| line.contains("ALERT") || line.contains("killed after 2s"));
    assert_eq!(
        lines.take(4).map(|line| line.contains("ALERT")).collect::<Vec<_>>(),
        [true, false, true, false]
    );
}

#[test]
fn an_alert_cut_short_by_a_kill_is_delivered_after_the_restart() {
    let scratch = alerting("test -e killed || { touch killed; kill -9 $PPID; }", "");
    scratch.write("data/a", damaged());
    let mut daemon = Daemon::spawn(&scratch, &mut scratch.fmtlint(&format!("{WATCH} --config fmtlint.toml")));
    assert_eq!(daemon.child.wait().unwrap().code(), None);
    assert_eq!(next_alert(&Daemon::start(&scratch, "--config fmtlint.toml")), "data/a error fsa/checksum");
}

#[test]
fn http_is_read_only_on_loopback_and_names_no_path_in_its_metrics() {
    let scratch = Scratch::with(&[("data/secret", &damaged()), ("data/b", &sound())]);
    let daemon = Daemon::start(&scratch, "--listen 0");
    let address = daemon.ready["listen"].as_str().unwrap();
    assert!(address.starts_with("127.0.0.1:"));
    let _silent_client = TcpStream::connect(address).unwrap();
    assert_eq!(daemon.request("GET /healthz"), ("200".into(), "ok\n".into()));
    assert_eq!([daemon.request("POST /violations").0, daemon.request("GET /other").0], ["405", "404"]);
    let violations: Vec<Value> = serde_json::from_str(&daemon.request("GET /violations").1).unwrap();
    assert_eq!(violations, status(&scratch).records());

    // Its own reads must not wake it: two files, two checks, however long it waits.
    let metrics = daemon.request("GET /metrics").1;
    assert!(
        metrics.contains("fmtlint_files{format=\"fsa\",verdict=\"error\"} 1\n")
            && !metrics.contains("secret"),
        "{metrics}"
    );
    drop(File::open(scratch.path("data/b")).unwrap());
    fs::create_dir(scratch.path("new")).unwrap();
    scratch.write("new/c", damaged());
    scratch.rename("new", "data/new");
    daemon.expect(&["data/new/c error fsa/checksum"]);
    assert!(daemon.request("GET /metrics").1.contains("fmtlint_checks_total 3\n"));
    scratch.run(&format!("{WATCH} --state other.db --listen {address}")).refuses("cannot listen");
}

#[test]
fn an_alert_whose_command_is_stopped_from_outside_is_delivered_after_the_restart() {
    let scratch = alerting("test -e stopped || { touch stopped; kill $$; }", "");
    scratch.write("data/a", damaged());
    let daemon = Daemon::start(&scratch, "--config fmtlint.toml");
    daemon.expect_log("SIGTERM");
    daemon.stop();
    assert_eq!(next_alert(&Daemon::start(&scratch, "--config fmtlint.toml")), "data/a error fsa/checksum");
}

#[test]
fn a_reload_with_a_mistyped_root_is_refused() {
    let scratch = Scratch::with(&[("fmtlint.toml", b"watch.paths = ['data']")]);
    let daemon = Daemon::spawn(&scratch, &mut scratch.fmtlint("watch --output-format jsonl")).until_ready();
    scratch.write("fmtlint.toml", "watch.paths = ['dtaa']");
    daemon.signal(Signal::HUP);
    daemon.expect_log("keeping the old config: cannot watch dtaa");
    daemon.expect_silence();
}

#[test]
fn a_root_that_is_dropped_ends_its_alarms_and_keeps_its_history() {
    let scratch = Scratch::with(&[("fmtlint.toml", b"watch.paths = ['data', 'more']"), ("more/a", &sound())]);
    let daemon = Daemon::spawn(&scratch, &mut scratch.fmtlint("watch --output-format jsonl")).until_ready();
    scratch.write("more/a", "now text");
    daemon.expect(&["more/a error file/format-lost"]);
    for (paths, event) in [("'data'", "more/a removed"), ("'data', 'more'", "more/a error file/format-lost")]
    {
        scratch.write("fmtlint.toml", format!("watch.paths = [{paths}]"));
        daemon.signal(Signal::HUP);
        daemon.expect(&[event]);
    }
}

#[test]
fn an_interrupted_alert_is_not_repeated_after_a_newer_one() {
    let scratch = alerting("test -e stopped || { touch stopped; kill $$; }", "");
    scratch.write("data/a", damaged());
    let daemon = Daemon::start(&scratch, "--config fmtlint.toml");
    daemon.expect_log("SIGTERM");
    scratch.write("data/a", sound());
    assert_eq!(next_alert(&daemon), "data/a valid");
    daemon.stop();

    let daemon = Daemon::start(&scratch, "--config fmtlint.toml");
    scratch.write("data/a", suspect());
    assert_eq!(next_alert(&daemon), "data/a warning fsa/trailing-data");
}

#[test]
fn a_start_that_fails_says_why_and_leaves_no_state() {
    let scratch = Scratch::with(&[("data/a", &sound()), ("blocked", b"")]);
    for program in ["./no-such-alert", "no-such-alert", "./blocked"] {
        scratch.write("c.toml", format!("watch.on_change = ['{program}']"));
        scratch.run("watch data --config c.toml").refuses("cannot run on_change's program");
    }
    scratch.run("watch dtaa").refuses("cannot watch dtaa");
    status(&scratch).refuses("no state yet");
    scratch.fmtlint(WATCH).env("XDG_STATE_HOME", scratch.path("blocked/state")).run().refuses("--state");
}

#[test]
fn output_and_a_log_that_nobody_reads_stop_neither_checks_nor_a_shutdown() {
    let scratch = Scratch::new();
    (0..1000).for_each(|index| scratch.write(format!("data/{index}"), b"PTKQ"));
    let (_unread, pipe) = std::io::pipe().unwrap();
    let mut command = scratch.fmtlint(WATCH);
    let child =
        command.env("RUST_LOG", "debug").stdout(pipe.try_clone().unwrap()).stderr(pipe).spawn().unwrap();
    let (events, log) = (mpsc::channel().1, mpsc::channel().1);
    let daemon = Daemon { scratch: &scratch, child, events, log, first_scan: Vec::new(), ready: Value::Null };
    for count in [1000, 1001] {
        let began = std::time::Instant::now();
        while status(&scratch).records().len() < count {
            assert!(began.elapsed() < TIMEOUT);
            thread::sleep(Duration::from_millis(200));
        }
        scratch.write("data/last", b"PTKQ");
    }
    daemon.stop();
    let mut next_run = Daemon::start(&scratch, "");
    next_run.first_scan.retain(|event| event.starts_with("data/last"));
    assert_eq!(next_run.first_scan, ["data/last error ptkq/truncated"]);
}

#[test]
fn an_alert_that_timed_out_or_asks_for_it_is_run_again() {
    for failure in ["sleep 600", "exit 75"] {
        let scratch = alerting(
            &format!("test -e failed || {{ touch failed; {failure}; }}"),
            "on_change_timeout = '2s'",
        );
        scratch.write("data/a", damaged());
        let daemon = Daemon::start(&scratch, "--config fmtlint.toml");
        daemon.expect_log("it will run again");
        daemon.stop();
        assert_eq!(
            next_alert(&Daemon::start(&scratch, "--config fmtlint.toml")),
            "data/a error fsa/checksum"
        );
    }
}

#[test]
fn the_violations_are_served_as_the_page_that_status_writes() {
    let scratch = Scratch::with(&[("data/<a>", &damaged()), ("data/b", &sound()), ("data/c", b"text")]);
    let daemon = Daemon::start(&scratch, "--listen 0");
    let (code, page) = daemon.request("GET /");
    assert_eq!((&*code, &page), ("200", &scratch.run("status data --output-format html").exits(1).out));
    let data = crate::html::data(&page);
    assert_eq!([&data["totals"]["checked"], &data["totals"]["skipped"]], [2, 1]);
    assert_eq!(data["files"][0]["path"], "data/<a>");
    assert_eq!(data["files"][0]["layout"]["sections"][1][0], "symbol table");
}
