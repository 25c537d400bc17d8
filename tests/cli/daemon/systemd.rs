//! The service's notifications, and the files under `contrib/`.

use std::fs;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};

use super::*;

fn messages(socket: &UnixDatagram) -> impl Iterator<Item = String> {
    socket.set_read_timeout(Some(TIMEOUT)).unwrap();
    std::iter::repeat_with(|| {
        let mut message = [0; 256];
        let length = socket.recv(&mut message).unwrap();
        String::from_utf8(message[..length].to_vec()).unwrap()
    })
}

#[test]
fn the_units_command_is_ready_before_a_long_first_scan_ends() {
    let scratch = Scratch::with(&[("fmtlint.toml", b"watch.paths = ['data']")]);
    write_huge_file(&scratch, "data/huge.rgn");
    let systemd = UnixDatagram::bind(scratch.path("notify")).unwrap();
    let unit = fs::read_to_string(project().join("contrib/fmtlint.service")).unwrap();
    let arguments =
        unit.lines().find_map(|line| line.strip_prefix("ExecStart=/usr/local/bin/fmtlint")).unwrap();
    let mut command = scratch.fmtlint(&arguments.replace("/etc/fmtlint/", ""));
    let daemon = Daemon::spawn(&scratch, command.env("NOTIFY_SOCKET", scratch.path("notify")));
    assert_eq!(messages(&systemd).take(2).collect::<Vec<_>>(), ["READY=1\n", "STATUS=In the first scan\n"]);
    daemon.expect_silence();
    daemon.stop();
    status(&scratch).exits(2).says("the first scan");
}

#[test]
fn an_abstract_socket_hears_of_life_reloads_and_the_stop() {
    let scratch = Scratch::new();
    let name = format!("fmtlint-test-{}", std::process::id());
    let systemd = UnixDatagram::bind_addr(&SocketAddr::from_abstract_name(&name).unwrap()).unwrap();
    let mut command = scratch.fmtlint(WATCH);
    command.env("NOTIFY_SOCKET", format!("@{name}")).env("WATCHDOG_USEC", "1000000");
    let (daemon, mut messages) = (Daemon::spawn(&scratch, &mut command), messages(&systemd));
    let mut expect = |start| assert!(messages.any(|message| message.starts_with(start)));
    ["READY=1\n", "STATUS=Watching\n", "WATCHDOG=1\n"].into_iter().for_each(&mut expect);
    daemon.signal(Signal::HUP);
    ["RELOADING=1\nMONOTONIC_USEC=", "READY=1\n"].into_iter().for_each(&mut expect);
    daemon.signal(Signal::TERM);
    expect("STOPPING=1\n");
}

#[test]
fn the_alert_rules_name_only_metrics_that_are_served() {
    let scratch = Scratch::new();
    let metrics = Daemon::start(&scratch, "--listen 0").request("GET /metrics").1;
    let rules = fs::read_to_string(project().join("contrib/prometheus/alerts.yml")).unwrap();
    let words = rules.split(|letter: char| letter != '_' && !letter.is_ascii_lowercase());
    let named: Vec<&str> = words.filter(|word| word.starts_with("fmtlint_")).collect();
    assert!(!named.is_empty());
    named.iter().for_each(|name| assert!(metrics.contains(&format!("# TYPE {name} ")), "{name}"));
}
