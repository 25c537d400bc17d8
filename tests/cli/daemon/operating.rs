//! Signals, logs, the `on_change` command, HTTP and systemd.

use std::fs::{self, File};
use std::io::Write;
use std::net::TcpStream;
use std::os::unix::net::UnixDatagram;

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

fn request(daemon: &Daemon, line: &str) -> (String, String) {
    let mut stream = TcpStream::connect(daemon.ready["listen"].as_str().unwrap()).unwrap();
    write!(stream, "{line} HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
    let response = std::io::read_to_string(stream).unwrap();
    (response[9..12].to_owned(), response.split_once("\r\n\r\n").unwrap().1.to_owned())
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
    assert_eq!(request(&daemon, "GET /healthz"), ("200".into(), "ok\n".into()));
    assert_eq!([request(&daemon, "POST /violations").0, request(&daemon, "GET /other").0], ["405", "404"]);
    let violations: Vec<Value> = serde_json::from_str(&request(&daemon, "GET /violations").1).unwrap();
    assert_eq!(violations, status(&scratch).records());

    // Its own reads must not wake it: two files, two checks, however long it waits.
    let metrics = request(&daemon, "GET /metrics").1;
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
    assert!(request(&daemon, "GET /metrics").1.contains("fmtlint_checks_total 3\n"));
    scratch.run(&format!("{WATCH} --state other.db --listen {address}")).refuses("cannot listen");
}

#[test]
fn systemd_is_told_when_it_is_ready_and_the_units_command_is_valid() {
    let scratch = Scratch::with(&[("fmtlint.toml", b"watch.paths = ['data']")]);
    let systemd = UnixDatagram::bind(scratch.path("notify")).unwrap();
    systemd.set_read_timeout(Some(PATIENCE)).unwrap();
    let unit = fs::read_to_string(project().join("contrib/fmtlint.service")).unwrap();
    let arguments =
        unit.lines().find_map(|line| line.strip_prefix("ExecStart=/usr/local/bin/fmtlint")).unwrap();
    let mut command = scratch.fmtlint(&arguments.replace("/etc/fmtlint/", ""));
    let _daemon = Daemon::spawn(&scratch, command.env("NOTIFY_SOCKET", scratch.path("notify"))).until_ready();
    let mut message = [0; 64];
    let length = systemd.recv(&mut message).unwrap();
    assert_eq!(&message[..length], b"READY=1\n");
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
