//! Volumes that come, go and hang. These need user namespaces.

use super::*;

impl Daemon<'_> {
    /// Runs a line of shell in the daemon's namespaces.
    fn inside(&self, script: &str) {
        let target = self.child.id().to_string();
        let mut command = self.scratch.command("nsenter");
        command.args([
            "--target",
            &target,
            "--user",
            "--mount",
            "--preserve-credentials",
            "--wd",
            "sh",
            "-c",
            script,
        ]);
        command.run().exits(0);
    }
}

#[test]
fn a_volume_is_watched_whenever_it_is_mounted_and_reported_once_while_it_is_away() {
    let scratch = Scratch::with(&[("disk/a", &sound()), ("disk/sub/b", &sound()), ("other/c", &damaged())]);
    let Some(mut command) = confined(&scratch, "true", "") else { return };
    let daemon = Daemon::spawn(&scratch, &mut command).until_ready();
    daemon.inside("mount --bind disk data");
    daemon.expect(&["data/a valid", "data/sub/b valid"]);
    daemon.inside("umount --lazy data");
    daemon.expect(&["data error file/unmounted"]);
    status(&scratch).exits(1).gives(&["data error file/unmounted"]);

    scratch.write("disk/a", "now text");
    daemon.inside("mount --bind disk data");
    daemon.expect(&["data removed", "data/a error file/format-lost"]);
    daemon.inside("mount --bind other data");
    daemon.expect(&["data/a removed", "data/sub/b removed", "data/c error fsa/checksum"]);
    scratch.write("other/c", sound());
    daemon.expect(&["data/c valid"]);
    daemon.stop();

    // Outside those namespaces it is as after a boot without the volume.
    let daemon = Daemon::start(&scratch, "");
    assert_eq!(daemon.first_scan, ["data error file/unmounted"]);
    scratch.run("accept data").exits(0);
    daemon.expect(&["data removed", "data/c removed"]);
}

#[test]
fn a_volume_that_hangs_stops_neither_the_others_nor_a_shutdown_and_fails_the_health_check() {
    // A FUSE mount whose server never answers.
    let hang =
        "exec 3<>/dev/fuse && mount -ic -t fuse -o fd=3,rootmode=40000,user_id=0,group_id=0 none data/hung";
    let scratch = Scratch::with(&[("data/hung/a", b"")]);
    if confined(&scratch, hang, "").is_none() {
        return;
    }
    let mut command = confined(&scratch, "true", "--listen 0").unwrap();
    let daemon = Daemon::spawn(&scratch, &mut command).until_ready();
    // The server's end stays open in a process that ends with the daemon.
    let keep_open = format!("tail --pid={} -f /dev/null >/dev/null 2>&1 &", daemon.child.id());
    daemon.inside(&format!("{hang} && {{ {keep_open} }}"));
    daemon.expect_silence();
    daemon.expect_log("data/hung does not answer");
    daemon.expect_silence();
    assert_eq!(daemon.request("GET /healthz"), ("503".into(), "a watched volume does not answer\n".into()));
    daemon.stop();
}
